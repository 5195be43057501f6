package io.rangecube.index.log;

import java.util.LinkedHashMap;
import java.util.Map;

/** How often each shape of query occurs. Similar shapes are merged as need be, so any log fits. Not thread-safe. */
public final class QueryMix {
    private static final int MAX_SHAPES = 1024;
    private static final double FINEST_BASE = 1.1;

    /** At this base only which dimensions have a condition is left, and merging can do no more. */
    private static final double COARSEST_BASE = 1e40;

    private Map<QueryShape, Long> counts = new LinkedHashMap<>();
    private double base = 1;
    private long queries;

    /** Counts so many more queries of one shape. */
    public void add(QueryShape shape, long count) {
        queries += count;
        counts.merge(base == 1 ? shape : shape.rounded(base), count, Long::sum);
        while (counts.size() > MAX_SHAPES && base < COARSEST_BASE) {
            base = Math.max(FINEST_BASE, base * base);
            Map<QueryShape, Long> merged = new LinkedHashMap<>();
            counts.forEach((known, times) -> merged.merge(known.rounded(base), times, Long::sum));
            counts = merged;
        }
    }

    public long queries() {
        return queries;
    }

    public Map<QueryShape, Long> counts() {
        return counts;
    }
}
