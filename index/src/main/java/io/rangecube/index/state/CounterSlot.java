package io.rangecube.index.state;

/** The slots of the store's counters; see {@link io.rangecube.Counters}. */
public enum CounterSlot {
    ACCEPTED(0),
    VISIBLE(1),
    DURABLE(2),
    REFUSED(3),
    DUPLICATES(4),
    BATCHES(5),
    LAST_BATCH_SIZE(6),
    LARGEST_BATCH_SIZE(7);

    private final int slot;

    CounterSlot(int slot) {
        this.slot = slot;
    }

    public int slot() {
        return slot;
    }
}
