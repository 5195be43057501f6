package io.rangecube.index.series;

/** The references from which a cube's events are reached. They lie side by side in a longer array, such as that of its root. */
public final class SeriesRoots {
    /** The directories of the events and of their ids: tries from a member to the entry of its series. */
    static final int EVENTS = 0;

    static final int IDS = 1;

    /** A trie with the value 1 at each bucket in which a {@link RollUp} may still have the extreme of an event that is gone. */
    static final int STALE = 2;

    /** The directory of the events that overwrites have replaced. */
    static final int REPLACED = 3;

    private final long[] longs;
    private final int start;

    /** For events that belong to no cube. */
    public SeriesRoots() {
        this(new long[REPLACED + 1], 0);
    }

    public SeriesRoots(long[] longs, int start) {
        this.longs = longs;
        this.start = start;
    }

    long get(int which) {
        return longs[start + which];
    }

    void set(int which, long ref) {
        longs[start + which] = ref;
    }
}
