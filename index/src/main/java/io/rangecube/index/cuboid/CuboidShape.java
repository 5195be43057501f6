package io.rangecube.index.cuboid;

import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.dense.DenseLayout;
import io.rangecube.index.format1.ClockTimeline;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.sparse.SparseLayout;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A cuboid in the engine's terms: a directory over its passive dimensions, leading to series over its active ones.
 *
 * <p>The directory is a trie for each passive dimension, in the schema's order. Its values are the root of the next
 * trie or, in the last, a series' entry. With no passive dimension it is one trie with the single key 0. Immutable.
 */
public final class CuboidShape {
    /** The format that this release writes. */
    public static final int NEWEST_FORMAT = 3;

    private final Cuboid cuboid;
    private final int mask;
    private final SeriesLayout layout;

    /** The passive dimensions, then the active ones: the order in which cells are stored. */
    final int[] order;

    final int passiveCount;
    final CompiledSchema schema;

    private final boolean ofEvents;
    private final boolean inSeries;

    private CuboidShape(CompiledSchema schema, Cuboid cuboid, int format) {
        this.schema = schema;
        this.cuboid = cuboid;
        mask = PlanRules.mask(schema, cuboid);
        List<Axis> axes = PlanRules.axes(schema, cuboid);
        int[] active = axes.stream().mapToInt(Axis::dimension).toArray();
        IntStream passive =
                IntStream.range(0, schema.dimensionCount()).filter(d -> has(d) && Arrays.binarySearch(active, d) < 0);
        order = IntStream.concat(passive, Arrays.stream(active)).toArray();
        passiveCount = order.length - active.length;
        layout = switch (cuboid.layout()) {
            case TIMELINE, AUTO ->
                format == 1
                        ? new ClockTimeline(schema.lanes(), !axes.isEmpty())
                        : new Timeline(schema, !axes.isEmpty());
            case DENSE -> new DenseLayout(schema.lanes(), schema.dimensionCount(), axes);
            case SPARSE -> new SparseLayout(schema.lanes(), schema.dimensionCount(), axes);
        };
        ofEvents = hasSeries(schema, format);
        inSeries = ofEvents && runsAlongTime() && !rollsUpSeries();
    }

    /** Whether a cube of some format has its events in series. Format 2 has them in a log beside its cells. */
    public static boolean hasSeries(CompiledSchema schema, int format) {
        return schema.keepsEvents() && format >= NEWEST_FORMAT;
    }

    /** The cuboids of a plan, as a format stores them. */
    public static List<CuboidShape> of(CompiledSchema schema, IndexPlan plan, int format) {
        PlanRules.check(schema, plan);
        return plan.cuboids().stream()
                .map(cuboid -> new CuboidShape(schema, cuboid, format))
                .toList();
    }

    /** One cuboid of a plan that has been checked, as this release would write it. */
    public static CuboidShape of(CompiledSchema schema, Cuboid cuboid) {
        return new CuboidShape(schema, cuboid, NEWEST_FORMAT);
    }

    /** Whether it has no cells of its own, since the cube's series of events answer for it. Its directory is then that of its sums by blocks. */
    public boolean isInSeries() {
        return inSeries;
    }

    /** Whether a cube of events may leave an extreme that is gone in one of its buckets, since every series has a part in them. */
    public boolean mayBeStale() {
        return schema.hasTime() && has(CompiledSchema.TIME) && rollsUpSeries();
    }

    private boolean rollsUpSeries() {
        return schema.firstCategory() >= 0 && !has(schema.firstCategory());
    }

    /** The dimensions in the order in which cells are stored. */
    public int[] order() {
        return order.clone();
    }

    public Cuboid cuboid() {
        return cuboid;
    }

    /** A bit for each dimension kept. */
    public int mask() {
        return mask;
    }

    public boolean has(int dimension) {
        return (mask >> dimension & 1) != 0;
    }

    public boolean covers(int dimensions) {
        return (dimensions & ~mask) == 0;
    }

    private boolean isTimeline() {
        return cuboid.layout() == Layout.TIMELINE;
    }

    /** Whether it is stored in a way that this release only reads, and so has to be built again. */
    public boolean isOutdated() {
        return layout instanceof ClockTimeline;
    }

    /** A writer with buffers of its own. */
    public CuboidWriter newWriter(BlockWriter store) {
        return newWriter(store, new CuboidWriter.Scratch(schema));
    }

    public CuboidWriter newWriter(BlockWriter store, CuboidWriter.Scratch scratch) {
        return layout instanceof Timeline timeline
                ? new TimelineCuboidWriter(this, timeline, ofEvents, store, scratch)
                : new CuboidWriter(this, layout.newWriter(), store, scratch);
    }

    /** Whether this is a timeline whose series have time as their axis. */
    boolean runsAlongTime() {
        return layout instanceof Timeline timeline && timeline.timed();
    }

    /** The category of a timeline that has one series for each of its members and no others, or else -1. */
    public int onlyCategory() {
        return isTimeline() && passiveCount == 1 && order.length == 2 && schema.isCategory(order[0]) ? order[0] : -1;
    }

    /** A dimension along which parts of the cuboid take about as much space apart as together, or else -1. */
    public int separableDimension() {
        return passiveCount > 0 || runsAlongTime() ? order[0] : -1;
    }

    SeriesLayout layout() {
        return layout;
    }

    /** A cursor for each trie on the way to a series. */
    Trie[] newTries() {
        Trie[] tries = new Trie[Math.max(1, passiveCount)];
        Arrays.setAll(tries, depth -> new Trie(depth + 1 < tries.length ? 1 : layout.entryLongs()));
        return tries;
    }

    /** Whether this is at least as cheap as another cuboid for every query that both can answer. */
    boolean dominates(CuboidShape other) {
        return isTimeline()
                && other.isTimeline()
                && other.covers(mask)
                && mask != other.mask
                && (order.length > passiveCount || other.order.length == other.passiveCount || !has(0));
    }
}
