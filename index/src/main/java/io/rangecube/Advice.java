package io.rangecube;

import io.rangecube.index.advisor.Advisor;
import io.rangecube.index.log.LogFormat;
import io.rangecube.index.query.MappedCube;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;

/**
 * Indexes chosen for a query log and a space budget, to pass to the writer's {@code reindex}. A read is one stored cell,
 * prefix sum or tree node. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param plan the indexes to build
 * @param predictedBytes what {@link CubeInfo#usedBytes} would be with them
 * @param queries the number of queries in the log
 * @param currentReads the reads that those queries take in all now, by the same estimate
 * @param predictedReads the reads that they would take
 */
public record Advice(IndexPlan plan, long predictedBytes, long queries, double currentReads, double predictedReads) {
    /**
     * Chooses indexes for the queries that a {@link QueryLog} wrote to a file. It reads every cell of the cube, and
     * builds the new indexes that it considers in private memory to measure them, so it can take as long as a few
     * reindexes. The same cube, log and budget give the same advice.
     *
     * @param budgetBytes the most that the cube may have in use with the plan, cells, names and kept events included
     * @throws IllegalArgumentException if the log is damaged or has no query for this cube, or if the cells alone exceed
     *     the budget; the message then gives their size
     * @throws UncheckedIOException if the log cannot be read
     */
    public static Advice of(Cube cube, Path queryLog, long budgetBytes) {
        try {
            return Advisor.advise((MappedCube) cube, LogFormat.read(queryLog, cube.schema()), budgetBytes);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read the query log " + queryLog, e);
        }
    }

    /** How many times fewer reads the plan is predicted to take. */
    public double gain() {
        return predictedReads > 0 ? currentReads / predictedReads : 1;
    }
}
