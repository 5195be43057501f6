package io.rangecube.storage;

import io.rangecube.storage.file.FileOps;
import java.time.Duration;

/**
 * How a {@link StoreWriter} runs.
 *
 * @param checkpointInterval the longest time from a change to the start of a checkpoint
 * @param checkpointJournalBytes the growth of the journal that starts a checkpoint
 * @param journalRetentionBytes the journal kept beyond what recovery needs
 * @param pinnedBytesCap the space that pins may hold back before the oldest expires
 * @param syncInterval how often the journal is synced unasked, or zero for never
 * @param files what every change to a file passes through
 */
public record StoreOptions(
        Duration checkpointInterval,
        long checkpointJournalBytes,
        long journalRetentionBytes,
        long pinnedBytesCap,
        Duration syncInterval,
        FileOps files) {}
