package io.rangecube.index.advisor;

import io.rangecube.Cuboid;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.query.MappedCube;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.BlockSumsWriter;
import io.rangecube.index.series.SeriesShape;
import io.rangecube.index.slice.SliceBuilder;
import io.rangecube.index.slice.SliceWriter;
import io.rangecube.index.slice.Slices;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockCounter;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.ArrayList;
import java.util.List;

/**
 * Measures what a cuboid would take after a reindex. How tightly rows pack depends on their values, which no formula
 * sees. So a cuboid that the cube has is walked, and any other is built in private memory, a part at a time.
 */
final class IndexSizes {
    /** What one part should take. A cuboid keeps its estimate if one of its parts would take more than twice that. */
    static final long PART_BYTES = 256L << 20;

    private final MappedCube cube;
    private final CompiledSchema schema;
    private final long partBytes;

    IndexSizes(MappedCube cube, long partBytes) {
        this.cube = cube;
        this.partBytes = partBytes;
        schema = cube.compiled();
    }

    /** The bytes in use that belong to no index: names, notes and kept events. */
    long besideIndexes() {
        return cube.read(state -> {
            long bytes = cube.info().usedBytes();
            for (int i = 0; i < state.planner().cuboidCount(); i++) {
                bytes -= stored(state, i) + storedSlices(state, i);
            }
            return Math.max(0, bytes);
        });
    }

    /** The bytes of a cuboid and its slices. */
    double of(Cuboid cuboid, double estimate) {
        CuboidShape shape = CuboidShape.of(schema, cuboid);
        return cube.read(state -> {
            int same = state.plan().cuboids().indexOf(cuboid);
            CuboidReader source =
                    same < 0 ? state.planner().finest() : state.planner().cuboid(same);
            // A writer converts a cube of an earlier format before it builds anything.
            boolean kept = same >= 0
                    && !source.shape().isOutdated()
                    && shape.isInSeries() == source.shape().isInSeries();
            double bytes;
            if (kept) {
                bytes = (double) stored(state, same);
            } else if (shape.isInSeries()) {
                bytes = state.hasSeries() ? (double) builtSums(state, shape) : estimate;
            } else {
                bytes = built(state.planner(), shape, source, estimate);
            }
            return bytes + (double) builtSlices(state, shape, source);
        });
    }

    private static long stored(State state, int cuboid) {
        BlockCounter counter = new BlockCounter(state.blocks());
        CuboidShape shape = state.planner().cuboid(cuboid).shape();
        if (shape.isInSeries()) {
            sums(state, shape, counter).free(state.root().directory(cuboid));
        } else {
            shape.newWriter(counter).free(state.root().directory(cuboid));
        }
        return counter.bytes();
    }

    private static BlockSumsWriter sums(State state, CuboidShape shape, BlockWriter store) {
        return new BlockSumsWriter(SeriesShape.of(state.schema()), shape, store, state.blocks());
    }

    private static long builtSums(State state, CuboidShape shape) {
        try (ScratchBlocks scratch = new ScratchBlocks()) {
            long _ = sums(state, shape, scratch).build(state.root().series());
            return scratch.liveBytes();
        }
    }

    private long storedSlices(State state, int cuboid) {
        int category = state.planner().cuboid(cuboid).shape().onlyCategory();
        BlockCounter counter = new BlockCounter(state.blocks());
        if (state.root().slices(cuboid) != Blocks.NONE) {
            new SliceWriter(schema, category, counter).free(state.root().slices(cuboid));
        }
        return counter.bytes();
    }

    private double built(Planner planner, CuboidShape shape, CuboidReader source, double estimate) {
        List<Selection> parts =
                parts(planner, shape.separableDimension(), (long) Math.ceil(estimate / (double) partBytes));
        long events = Math.max(1, planner.rows(new Selection(schema)));
        long largest = parts.stream().mapToLong(planner::rows).max().orElseThrow();
        if (estimate * (double) largest / (double) events > 2.0 * (double) partBytes) {
            return estimate;
        }
        long bytes = 0;
        for (Selection part : parts) {
            try (ScratchBlocks scratch = new ScratchBlocks()) {
                shape.newWriter(scratch).build(Blocks.NONE, source, part);
                bytes += scratch.liveBytes();
            }
        }
        return (double) bytes;
    }

    /** Cuts the cube along a dimension, if there is one, into at most so many parts with about as many events each. */
    private List<Selection> parts(Planner planner, int dimension, long count) {
        if (dimension < 0 || count <= 1) {
            return List.of(new Selection(schema));
        }
        long share = Math.ceilDiv(planner.rows(new Selection(schema)), count);
        List<Selection> parts = new ArrayList<>();
        for (long from = 0, extent = schema.extent(dimension); from < extent; ) {
            Selection part = new Selection(schema);
            long tooEarly = from;
            long enough = extent;
            while (parts.size() < count - 1 && enough - tooEarly > 1) {
                long middle = (tooEarly + enough) >>> 1;
                part.window(dimension, from, middle);
                if (planner.rows(part) < share) {
                    tooEarly = middle;
                } else {
                    enough = middle;
                }
            }
            part.window(dimension, from, enough);
            parts.add(part);
            from = enough;
        }
        return parts;
    }

    private long builtSlices(State state, CuboidShape shape, CuboidReader source) {
        int category = shape.onlyCategory();
        int members = category < 0 ? 0 : state.root().nameCount(category);
        if (members < Slices.MIN_MEMBERS) {
            return 0;
        }
        try (ScratchBlocks scratch = new ScratchBlocks()) {
            new SliceBuilder(new SliceWriter(schema, category, scratch), state, source, members).buildAll();
            return scratch.liveBytes();
        }
    }
}
