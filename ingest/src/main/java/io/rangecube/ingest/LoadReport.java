package io.rangecube.ingest;

import java.nio.file.Path;
import java.util.Optional;

/**
 * What became of the rows that a {@link Loader} read. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param loaded rows that went into the cube, cancels and overwrites included
 * @param filtered rows that a filter dropped
 * @param skipped bad rows that were left out
 * @param withMissingValues loaded rows that lack a number or a member
 * @param duplicates rows that were dropped because their source had sent them before, or as repeats under {@link Loader#unique}
 * @param badRows the CSV file that holds the skipped rows with their reasons, if there are any
 */
public record LoadReport(
        long loaded, long filtered, long skipped, long withMissingValues, long duplicates, Optional<Path> badRows) {}
