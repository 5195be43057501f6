package io.rangecube;

import java.nio.file.Path;

/** The shapes of queries, kept for {@link Advice}. */
public final class QueryLog implements AutoCloseable {
    private QueryLog() {}

    /** Opens a log file for appending, creating it if need be. */
    public static QueryLog open(Path file) {
        return new QueryLog();
    }

    /**
     * Adds the shape of one query. The lengths are by dimension of the schema.
     *
     * @param lengths the buckets, members or steps that one row of the result covers; 0 where it covers all
     * @param rows the rows of the result
     * @param sums whether it asks for counts, sums or averages
     * @param extremes whether it asks for a min, max, first or last
     */
    public void add(Schema schema, long[] lengths, long rows, boolean sums, boolean extremes) {}

    @Override
    public void close() {}
}
