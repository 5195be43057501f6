package io.rangecube;

import java.time.Instant;
import java.util.Map;
import java.util.Optional;

/**
 * One state of a cube, described. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param plan the indexes
 * @param rows the events that count now: those added, less those cancelled, overwritten or trimmed
 * @param start the start of the first non-empty time bucket, if there is one
 * @param end the end of the last non-empty time bucket, exclusive
 * @param sources the last sequence number applied, by source
 * @param notes the texts stored with the cube by whoever wrote it
 * @param usedBytes the space that the cells, indexes and names take
 * @param dataBytes the size of the data file, free space included
 * @param journalBytes the size of the journal
 * @param kernels the loops that this JVM uses: the Vector API's if it runs with {@code --add-modules
 *     jdk.incubator.vector}, plain ones otherwise
 */
public record CubeInfo(
        IndexPlan plan,
        long rows,
        Optional<Instant> start,
        Optional<Instant> end,
        Map<String, Long> sources,
        Map<String, String> notes,
        long usedBytes,
        long dataBytes,
        long journalBytes,
        String kernels) {}
