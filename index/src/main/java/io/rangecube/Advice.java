package io.rangecube;

import java.nio.file.Path;

/**
 * Indexes chosen for a query log and a space budget. Immutable.
 *
 * @param plan the indexes to build
 * @param predictedBytes their size
 * @param currentReads the reads that the logged queries take now
 * @param predictedReads the reads that they would take
 */
public record Advice(IndexPlan plan, long predictedBytes, double currentReads, double predictedReads) {
    /** Chooses indexes for the queries that a {@link QueryLog} wrote to a file. */
    public static Advice of(Cube cube, Path queryLog, long budgetBytes) {
        throw new UnsupportedOperationException();
    }
}
