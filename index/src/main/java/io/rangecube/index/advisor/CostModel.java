package io.rangecube.index.advisor;

import io.rangecube.Cuboid;
import io.rangecube.Layout;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.dense.DenseLayout;
import io.rangecube.index.log.QueryMix;
import io.rangecube.index.log.QueryShape;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.series.BlockSumsWriter;
import io.rangecube.index.sparse.SparseLayout;
import io.rangecube.index.timeline.Timeline;
import java.util.Arrays;
import java.util.List;

/** Predicts what a cuboid would take in space, and in reads for a mix of queries, from the layouts' own formulas. */
final class CostModel {
    /** A series' entry in the directory, and the headers and rounding of its first blocks. */
    private static final double SERIES_BYTES = 128;

    /** A trie with few keys, and its place in the one above. */
    private static final double TRIE_BYTES = 96;

    /** A timeline keeps each column of a row in as few bits as it needs; this is a cautious mean. */
    private static final double TIMELINE_COLUMN_BYTES = 2.5;

    /** A cautious mean of the rows in a leaf, and what each column takes in its header. */
    private static final double TIMELINE_LEAF_ROWS = 40;

    private static final double TIMELINE_HEADER_BYTES = 12;

    final List<QueryShape> shapes;

    /** By shape: the rows of all its queries, each of which is one question to the index. */
    final double[] weights;

    private final CompiledSchema schema;
    private final Lanes lanes;
    private final CellCensus census;
    private final List<Accumulator> wanted;

    CostModel(CompiledSchema schema, CellCensus census, QueryMix mix) {
        this.schema = schema;
        this.census = census;
        lanes = schema.lanes();
        shapes = List.copyOf(mix.counts().keySet());
        weights = mix.counts().entrySet().stream()
                .mapToDouble(entry -> (double) entry.getValue()
                        * (double) Math.max(1, entry.getKey().rows()))
                .toArray();
        wanted = shapes.stream().map(this::wantedBy).toList();
    }

    private Accumulator wantedBy(QueryShape shape) {
        boolean extremes = shape.extremes() && lanes.selectors() > 0;
        return new Accumulator(
                lanes, shape.sums() || !extremes ? new int[] {Lanes.ROWS} : new int[0], new int[extremes ? 1 : 0]);
    }

    /** The coordinates of a dimension that a query covers, in a cuboid that keeps it. Of time, only those in use count. */
    double length(QueryShape shape, int dimension) {
        double inUse = census.cells(1 << dimension);
        long length = shape.lengths().get(dimension);
        if (length == 0) {
            return inUse;
        }
        double share = schema.isTime(dimension) ? inUse / (double) census.span(dimension) : 1;
        return Math.clamp(
                (double) length * share, 1, schema.isRange(dimension) ? (double) schema.extent(dimension) : inUse);
    }

    Candidate evaluate(Cuboid cuboid) {
        int mask = PlanRules.mask(schema, cuboid);
        List<Axis> axes = PlanRules.axes(schema, cuboid);
        int passive =
                mask & ~axes.stream().mapToInt(axis -> 1 << axis.dimension()).sum();
        double series = census.cells(passive);
        double cells = Math.max(1, census.cells(mask) / series);
        double planes = (mask & ~passive & 1) != 0 && schema.hasTime()
                ? Math.clamp(census.cells(passive | 1) / series, 1, cells)
                : 1;
        SeriesLayout layout = cuboid.layout() == Layout.DENSE
                ? new DenseLayout(lanes, schema.dimensionCount(), axes)
                : new Timeline(schema, !axes.isEmpty());
        boolean inSeries = CuboidShape.of(schema, cuboid).isInSeries();
        int ofSeries = schema.firstCategory() < 0 ? 0 : 1 << schema.firstCategory();
        double[] reads = new double[shapes.size()];
        Arrays.setAll(reads, q -> {
            if ((shapes.get(q).mask() & ~mask) != 0) {
                return Double.POSITIVE_INFINITY;
            }
            double each = cuboid.layout() == Layout.SPARSE ? sparseReads(q, axes, cells) : reads(q, layout, axes);
            if (!inSeries) {
                return weights[q] * seriesVisited(shapes.get(q), passive, series) * each;
            }
            double members = seriesVisited(shapes.get(q), ofSeries, census.cells(ofSeries));
            double combinations = seriesVisited(shapes.get(q), passive, series);
            boolean filters = (shapes.get(q).mask() & passive & ~ofSeries) != 0;
            // The two edges of a window each filter a quarter of a block.
            double edges = Math.min((double) census.events(), series * BlockSumsWriter.EVENTS_A_ROW)
                    / census.cells(ofSeries)
                    / 2;
            return weights[q] * (filters ? combinations * each + members * edges : members * each);
        });
        if (inSeries) {
            double rows = passive == ofSeries ? 0 : (double) census.events() / BlockSumsWriter.EVENTS_A_ROW;
            return new Candidate(cuboid, mask, rows * (SERIES_BYTES / 2 + (double) lanes.count() * Long.BYTES), reads);
        }
        double bytes = switch (cuboid.layout()) {
            case DENSE -> DenseLayout.estimateBytes(lanes, axes, planes, cells);
            case SPARSE -> SparseLayout.estimateBytes(lanes, axes.size(), cells);
            case TIMELINE, AUTO -> timelineBytes(cells, (double) census.events() / series);
        };
        return new Candidate(cuboid, mask, directoryBytes(passive) + series * (SERIES_BYTES + bytes), reads);
    }

    /** There is a trie for each combination of the passive dimensions before the last. */
    private double directoryBytes(int passive) {
        double bytes = 0;
        for (int before = passive; before != 0; ) {
            before ^= Integer.highestOneBit(before);
            bytes += census.cells(before) * TRIE_BYTES;
        }
        return bytes;
    }

    private double seriesVisited(QueryShape shape, int passive, double series) {
        double share = 1;
        for (int rest = passive; rest != 0; rest &= rest - 1) {
            int dimension = Integer.numberOfTrailingZeros(rest);
            share *= Math.min(1, length(shape, dimension) / census.cells(1 << dimension));
        }
        return Math.max(1, series * share);
    }

    /** Asks the layout about a box of the query's lengths that lies away from the edges. */
    private double reads(int query, SeriesLayout layout, List<Axis> axes) {
        QueryShape shape = shapes.get(query);
        long[] lo = new long[schema.dimensionCount()];
        long[] hi = new long[lo.length];
        for (Axis axis : axes) {
            int d = axis.dimension();
            boolean all = shape.lengths().get(d) == 0;
            long length = all ? census.span(d) : shape.lengths().get(d);
            if (layout instanceof DenseLayout) {
                length = all && !axis.isOpen() ? axis.extent() : Math.round(length(shape, d));
            }
            lo[d] = all || length >= axis.extent() ? 0 : 1;
            hi[d] = lo[d] + Math.min(length, axis.extent());
        }
        return layout.predictReads(lo, hi, wanted.get(query));
    }

    private double sparseReads(int query, List<Axis> axes, double cells) {
        QueryShape shape = shapes.get(query);
        double[] shares = axes.stream()
                .filter(axis -> shape.lengths().get(axis.dimension()) > 0)
                .mapToDouble(axis -> Math.min(
                        1, (double) shape.lengths().get(axis.dimension()) / (double) census.span(axis.dimension())))
                .toArray();
        return SparseLayout.predictReads(
                cells,
                axes.size(),
                shares.length,
                Arrays.stream(shares).average().orElse(1),
                wanted.get(query));
    }

    /** A series keeps events or cells, whichever are smaller. Each leaf also has a row of whole longs in its parent. */
    private double timelineBytes(double cells, double events) {
        int eventColumns = new Timeline(schema, true).eventColumns();
        int cellColumns = 1 + lanes.count();
        boolean combined = cells * cellColumns <= events * eventColumns;
        double rows = combined ? cells : Math.max(cells, events);
        double columns = combined ? cellColumns : eventColumns;
        double leaves = rows / TIMELINE_LEAF_ROWS;
        return rows * columns * TIMELINE_COLUMN_BYTES
                + (1 + leaves) * columns * TIMELINE_HEADER_BYTES
                + leaves * (SERIES_BYTES / 2 + (double) cellColumns * Long.BYTES);
    }
}
