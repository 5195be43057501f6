package io.rangecube.index.event;

import io.rangecube.index.schema.FoldPlan;

/** What one pass over two inputs finds, from which the usual measures of price and size all follow. A flyweight. */
public final class PairSummary {
    /** What the caller will read. The rest may be left out. */
    public boolean wantsSums;

    public boolean wantsExtremes;

    /** Whether both inputs are present in every row. If not, the rest has no meaning. */
    public boolean complete;

    /** False only if every row counts for selectors. */
    public boolean anyVolumeOnly;

    public int rows;
    public long sumX;
    public long sumY;
    public long sumXy;
    public long minX;
    public long maxX;

    /** What the rows add to a lane that follows from this pair, or from their number. */
    long sum(FoldPlan.Step lane) {
        FoldPlan.Source source = lane.source();
        return lane.coefficient()
                * (source == FoldPlan.Source.XY
                        ? sumXy
                        : source == FoldPlan.Source.Y ? sumY : source == FoldPlan.Source.X ? sumX : rows);
    }
}
