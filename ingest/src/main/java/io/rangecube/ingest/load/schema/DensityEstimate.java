package io.rangecube.ingest.load.schema;

import io.rangecube.Schema;
import io.rangecube.ingest.load.row.ParsedRows;
import java.util.BitSet;

/**
 * Counts rows, and estimates the distinct combinations of time bucket and members by linear counting: each sets one bit
 * of a fixed table, and the share of bits left clear gives their number. Not thread-safe.
 */
public final class DensityEstimate {
    private static final int LOG_BITS = 23;
    private static final double BITS = 1 << LOG_BITS;
    private static final long MIX = 0x9e3779b97f4a7c15L;

    private final BitSet seen = new BitSet();
    private final long bucketNanos;
    private long rowCount;

    public DensityEstimate(Schema schema) {
        bucketNanos = schema.time().map(time -> time.bucket().toNanos()).orElse(Long.MAX_VALUE);
    }

    public void add(ParsedRows rows) {
        rowCount += rows.count;
        for (int row = 0; row < rows.count; row++) {
            long hash = Math.floorDiv(rows.times[row], bucketNanos) * MIX;
            for (int i = 0; i < rows.memberCount; i++) {
                hash = (Long.rotateLeft(hash, 29) + rows.members[row * rows.memberCount + i].hash) * MIX;
            }
            seen.set((int) (((hash ^ hash >>> 32) * MIX) >>> (Long.SIZE - LOG_BITS)));
        }
    }

    public long rows() {
        return rowCount;
    }

    public long planes() {
        return Math.min(rowCount, Math.round(-BITS * Math.log1p(-seen.cardinality() / BITS)));
    }
}
