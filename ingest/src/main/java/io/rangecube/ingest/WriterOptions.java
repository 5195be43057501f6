package io.rangecube.ingest;

import java.time.Duration;
import java.util.function.Consumer;

/** How a {@link CubeWriter} runs. None of it is stored with the cube. Immutable: each {@code with} makes a copy. */
public final class WriterOptions {
    private static final long MIB = 1 << 20;

    private WaitStrategy waitStrategy = WaitStrategy.BLOCKING;
    private boolean singleProducer = false;
    private int ringSize = 1 << 17;
    private Duration syncInterval = Duration.ofMillis(500);
    private Duration checkpointInterval = Duration.ofSeconds(30);
    private long checkpointJournalBytes = 256 * MIB;
    private long journalRetentionBytes = 1024 * MIB;
    private long pinnedBytesCap = 1024 * MIB;

    private WriterListener listener = new WriterListener() {};

    private WriterOptions() {}

    /** The defaults, which each {@code with} method states. */
    public static WriterOptions defaults() {
        return new WriterOptions();
    }

    private WriterOptions with(Consumer<WriterOptions> change) {
        WriterOptions copy = new WriterOptions();
        copy.waitStrategy = waitStrategy;
        copy.singleProducer = singleProducer;
        copy.ringSize = ringSize;
        copy.syncInterval = syncInterval;
        copy.checkpointInterval = checkpointInterval;
        copy.checkpointJournalBytes = checkpointJournalBytes;
        copy.journalRetentionBytes = journalRetentionBytes;
        copy.pinnedBytesCap = pinnedBytesCap;
        copy.listener = listener;
        change.accept(copy);
        return copy;
    }

    private static void require(boolean condition, String rule, Object value) {
        if (!condition) {
            throw new IllegalArgumentException(rule + ", not " + value);
        }
    }

    /** How the writer's thread idles; {@link WaitStrategy#BLOCKING} by default. */
    public WriterOptions withWaitStrategy(WaitStrategy strategy) {
        return with(copy -> copy.waitStrategy = strategy);
    }

    /** Allows only one {@link Appender}, which makes appending cheaper; off by default. */
    public WriterOptions withSingleProducer(boolean single) {
        return with(copy -> copy.singleProducer = single);
    }

    /** The events that the ring holds, a power of two; no batch is larger. 131,072 by default. */
    public WriterOptions withRingSize(int events) {
        require(
                Integer.bitCount(events) == 1 && events >= 4 && events <= 1 << 22,
                "the ring size is a power of two from 4 to 4194304",
                events);
        return with(copy -> copy.ringSize = events);
    }

    /** The pause between syncs of the journal in the background; half a second by default. With zero, it is synced only at checkpoints and when someone waits for it. */
    public WriterOptions withSyncInterval(Duration interval) {
        require(!interval.isNegative(), "the sync interval is zero or more", interval);
        return with(copy -> copy.syncInterval = interval);
    }

    /** The longest time from a change to a checkpoint; 30 seconds by default. */
    public WriterOptions withCheckpointInterval(Duration interval) {
        require(interval.isPositive(), "the checkpoint interval is positive", interval);
        return with(copy -> copy.checkpointInterval = interval);
    }

    /** The growth of the journal that starts a checkpoint, which bounds recovery time; 256 MiB by default. */
    public WriterOptions withCheckpointJournalBytes(long bytes) {
        require(bytes > 0, "the journal bytes between checkpoints are positive", bytes);
        return with(copy -> copy.checkpointJournalBytes = bytes);
    }

    /** The journal kept beyond what recovery needs, so that a cube of aggregates only can cancel events; 1 GiB by default. */
    public WriterOptions withJournalRetentionBytes(long bytes) {
        require(bytes >= 0, "the journal bytes kept are zero or more", bytes);
        return with(copy -> copy.journalRetentionBytes = bytes);
    }

    /** The space that snapshots may hold back before the oldest expires; 1 GiB by default. */
    public WriterOptions withPinnedBytesCap(long bytes) {
        require(bytes >= 0, "the cap on pinned bytes is zero or more", bytes);
        return with(copy -> copy.pinnedBytesCap = bytes);
    }

    /** Who learns of duplicates and of refusals. By default nobody does, and the next wait throws a refusal. */
    public WriterOptions withListener(WriterListener newListener) {
        return with(copy -> copy.listener = newListener);
    }

    /** See {@link #withListener}. */
    public WriterListener listener() {
        return listener;
    }

    /** See {@link #withWaitStrategy}. */
    public WaitStrategy waitStrategy() {
        return waitStrategy;
    }

    /** See {@link #withSingleProducer}. */
    public boolean singleProducer() {
        return singleProducer;
    }

    /** See {@link #withRingSize}. */
    public int ringSize() {
        return ringSize;
    }

    /** See {@link #withSyncInterval}. */
    public Duration syncInterval() {
        return syncInterval;
    }

    /** See {@link #withCheckpointInterval}. */
    public Duration checkpointInterval() {
        return checkpointInterval;
    }

    /** See {@link #withCheckpointJournalBytes}. */
    public long checkpointJournalBytes() {
        return checkpointJournalBytes;
    }

    /** See {@link #withJournalRetentionBytes}. */
    public long journalRetentionBytes() {
        return journalRetentionBytes;
    }

    /** See {@link #withPinnedBytesCap}. */
    public long pinnedBytesCap() {
        return pinnedBytesCap;
    }
}
