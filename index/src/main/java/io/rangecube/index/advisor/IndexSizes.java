package io.rangecube.index.advisor;

import io.rangecube.Cuboid;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.CuboidWriter;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.query.MappedCube;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.slice.SliceWriter;
import io.rangecube.index.slice.Slices;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockCounter;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;

/**
 * Measures what a cuboid would take after a reindex. How tightly rows pack depends on their values, which no formula
 * sees. So a cuboid that the cube has is walked, and any other is built in private memory, a part at a time.
 */
final class IndexSizes {
    /** What one part should take. A cuboid that cannot be cut into such parts keeps its estimate. */
    static final long PART_BYTES = 256L << 20;

    private final MappedCube cube;
    private final CompiledSchema schema;
    private final CellCensus census;
    private final long partBytes;

    IndexSizes(MappedCube cube, CellCensus census, long partBytes) {
        this.cube = cube;
        this.census = census;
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
            CuboidReader source = state.planner().cuboid(Math.max(0, same));
            boolean kept = same >= 0 && !(state.root().format() == 1 && shape.isTimeline());
            return (kept ? (double) stored(state, same) : built(shape, source, estimate))
                    + (double) builtSlices(state, shape, source);
        });
    }

    private static long stored(State state, int cuboid) {
        BlockCounter counter = new BlockCounter(state.blocks());
        new CuboidWriter(state.planner().cuboid(cuboid).shape(), counter)
                .free(state.root().directory(cuboid));
        return counter.bytes();
    }

    private long storedSlices(State state, int cuboid) {
        int category = state.planner().cuboid(cuboid).shape().onlyCategory();
        BlockCounter counter = new BlockCounter(state.blocks());
        if (state.root().slices(cuboid) != Blocks.NONE) {
            new SliceWriter(schema, category, counter).free(state.root().slices(cuboid));
        }
        return counter.bytes();
    }

    private double built(CuboidShape shape, CuboidReader source, double estimate) {
        int dimension = shape.separableDimension();
        long parts = Math.max(1, (long) Math.ceil(estimate / (double) partBytes));
        if (parts > 1 && (dimension < 0 || parts > census.span(dimension))) {
            return estimate;
        }
        long bytes = 0;
        for (long part = 0; part < parts; part++) {
            Selection selection = new Selection(schema);
            if (parts > 1) {
                long width = Math.ceilDiv(census.span(dimension), parts);
                long from = census.lowest(dimension) + part * width;
                selection.window(dimension, from, from + width);
            }
            try (ScratchBlocks scratch = new ScratchBlocks()) {
                new CuboidWriter(shape, scratch).build(source, selection);
                bytes += scratch.liveBytes();
            }
        }
        return (double) bytes;
    }

    private long builtSlices(State state, CuboidShape shape, CuboidReader source) {
        int category = shape.onlyCategory();
        int members = category < 0 ? 0 : state.root().nameCount(category);
        if (members < Slices.MIN_MEMBERS) {
            return 0;
        }
        Planner planner = state.planner();
        try (ScratchBlocks scratch = new ScratchBlocks()) {
            new SliceWriter(schema, category, scratch).build(planner, source, new Selection(schema), members);
            return scratch.liveBytes();
        }
    }
}
