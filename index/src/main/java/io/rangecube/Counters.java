package io.rangecube;

import java.time.Instant;

/**
 * The activity of the current or last writer since it opened the cube. The figures are read one by one, not at one
 * instant. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param writerPid the writer's process, or 0 if none is alive
 * @param accepted events that entered the ring; the excess over {@code visible} is the lag
 * @param visible events journaled and published, which survive the death of the process
 * @param durable events synced, which survive power loss
 * @param refused events refused
 * @param duplicates events, counted in the stages too, that were dropped because their source had sent them before
 * @param batches batches published
 * @param lastBatchSize events in the latest batch
 * @param largestBatchSize events in the largest batch
 * @param lastCheckpoint when the latest checkpoint was made
 */
public record Counters(
        long writerPid,
        long accepted,
        long visible,
        long durable,
        long refused,
        long duplicates,
        long batches,
        long lastBatchSize,
        long largestBatchSize,
        Instant lastCheckpoint) {}
