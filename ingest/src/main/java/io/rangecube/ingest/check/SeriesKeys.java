package io.rangecube.ingest.check;

/** Hashes the members of a series to 64 bits. Cubes store these keys, so the arithmetic must not change. */
public final class SeriesKeys {
    private SeriesKeys() {}

    public static long of(String member) {
        return member.chars().asLongStream().reduce(1, SeriesKeys::with);
    }

    /** The key of a sequence that goes on with one more part. */
    public static long with(long key, long part) {
        long mixed = (key + part) * 0x9e3779b97f4a7c15L;
        mixed = (mixed ^ mixed >>> 32) * 0xbf58476d1ce4e5b9L;
        return mixed ^ mixed >>> 29;
    }
}
