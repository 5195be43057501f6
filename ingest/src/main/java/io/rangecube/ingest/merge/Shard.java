package io.rangecube.ingest.merge;

import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.zip.CRC32;

/**
 * One cube of a folder.
 *
 * @param key the rows that belong in it
 * @param path its folder, relative to the manifest's
 * @param startMillis the start of its first bucket that has events, or 0 without time
 * @param endMillis the end of its last such bucket, or 0
 */
public record Shard(Key key, String path, long startMillis, long endMillis) implements Serializable {
    /**
     * Which rows belong in a shard.
     *
     * @param period the first day of their period, counted from 1970-01-01, or 0 without time
     * @param part the {@link #partOf part} of their first category's member, or 0 without one
     */
    public record Key(long period, int part) implements Serializable, Comparable<Key> {
        private static final Comparator<Key> ORDER =
                Comparator.comparingLong(Key::period).thenComparingInt(Key::part);

        @Override
        public int compareTo(Key other) {
            return ORDER.compare(this, other);
        }
    }

    /** The same as Spark's {@code crc32(member) % parts}. */
    public static int partOf(String member, int parts) {
        CRC32 hash = new CRC32();
        hash.update(member.getBytes(StandardCharsets.UTF_8));
        return (int) (hash.getValue() % parts);
    }
}
