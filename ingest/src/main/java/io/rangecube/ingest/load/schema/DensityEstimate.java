package io.rangecube.ingest.load.schema;

import io.rangecube.Schema;
import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.row.ParsedRows;
import java.util.BitSet;

/**
 * Counts rows, and estimates the distinct combinations of time bucket and members by linear counting: each sets one bit
 * of a fixed table, and the share of bits left clear gives their number. Not thread-safe.
 */
public final class DensityEstimate {
    private static final int LOG_BITS = 23;
    private static final double BITS = 1 << LOG_BITS;

    private final BitSet seen = new BitSet();
    private final long bucketNanos;
    private long rowCount;

    public DensityEstimate(Schema schema) {
        bucketNanos = schema.time().map(time -> time.bucket().toNanos()).orElse(Long.MAX_VALUE);
    }

    public void add(ParsedRows rows) {
        rowCount += rows.count;
        for (int row = 0; row < rows.count; row++) {
            long hash =
                    SeriesKeys.with(rows.series(row, rows.memberCount), Math.floorDiv(rows.times[row], bucketNanos));
            seen.set((int) (hash >>> (Long.SIZE - LOG_BITS)));
        }
    }

    public long rows() {
        return rowCount;
    }

    public long planes() {
        return Math.min(rowCount, Math.round(-BITS * Math.log1p(-seen.cardinality() / BITS)));
    }
}
