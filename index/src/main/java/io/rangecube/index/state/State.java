package io.rangecube.index.state;

import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Everything that one root leads to. Its blocks may be reused at any time, so whatever it keeps from one root to the
 * next, it keeps only once the guard has run without throwing. Not thread-safe.
 */
public final class State {
    private final CompiledSchema schema;
    private final Dictionaries dictionaries;
    private final Blocks blocks;
    private final Runnable guard;
    private final Root root;
    private final Trie trie = new Trie(1);
    private Planner planner;
    private long planGeneration = -1;

    /** The state must be {@linkplain #moveTo moved to} a root before it is used. */
    public State(CompiledSchema schema, Dictionaries dictionaries, Blocks blocks, Runnable guard) {
        this.schema = schema;
        this.dictionaries = dictionaries;
        this.blocks = blocks;
        this.guard = guard;
        root = new Root(schema);
        planner = new Planner(schema, List.of(), blocks, guard);
    }

    /** The same under every root of a cube. */
    public static long schemaRef(Blocks blocks, long rootRef) {
        return blocks.get(rootRef, Root.SCHEMA);
    }

    public static CompiledSchema schema(Blocks blocks, long schemaRef) {
        return new CompiledSchema(Catalog.schema(Blob.read(blocks, schemaRef)));
    }

    public void moveTo(long rootRef) {
        root.read(blocks, rootRef);
        guard.run();
        if (root.isTooNew()) {
            throw new CubeException(
                    CubeException.Reason.TOO_NEW,
                    "a writer has upgraded the cube to format " + root.format()
                            + ", which this release cannot read; upgrade rangecube",
                    null);
        }
        follow();
    }

    /** Brings the planner up to date with the root. */
    public void follow() {
        if (root.longs[Root.PLAN_GENERATION] != planGeneration) {
            byte[] plan = Blob.read(blocks, root.longs[Root.PLAN]);
            guard.run();
            planner =
                    new Planner(schema, CuboidShape.of(schema, Catalog.plan(plan), root.format() == 1), blocks, guard);
            planGeneration = root.longs[Root.PLAN_GENERATION];
        }
        for (int cuboid = 0; cuboid < planner.cuboidCount(); cuboid++) {
            planner.cuboid(cuboid).at(root.directory(cuboid), root.arrivals());
        }
        Selection inUse = planner.inUse();
        for (int d = 0; d < schema.dimensionCount(); d++) {
            if (schema.isTime(d)) {
                inUse.window(d, root.timeFrom(), root.timeTo());
            } else if (schema.isCategory(d)) {
                inUse.window(d, 0, root.nameCount(d));
            }
        }
    }

    public CompiledSchema schema() {
        return schema;
    }

    public Blocks blocks() {
        return blocks;
    }

    public Root root() {
        return root;
    }

    public Planner planner() {
        return planner;
    }

    public IndexPlan plan() {
        return new IndexPlan(IntStream.range(0, planner.cuboidCount())
                .mapToObj(cuboid -> planner.cuboid(cuboid).shape().cuboid())
                .toList());
    }

    /** A category's members: all that this state has, and perhaps later ones. */
    public Members members(int dimension) {
        return dictionaries.load(dimension, root, blocks, guard);
    }

    public Map<String, String> notes() {
        return Catalog.notes(Blob.read(blocks, root.longs[Root.NOTES]));
    }

    /** The last sequence number applied, by the name of the source. */
    public Map<String, Long> sequences() {
        Members sources = members(dictionaries.sources());
        Map<String, Long> sequences = new TreeMap<>();
        for (int id = 0; id < root.nameCount(dictionaries.sources()); id++) {
            long value = trie.find(blocks, root.longs[Root.SEQUENCES], id);
            if (value != Blocks.NONE) {
                sequences.put(sources.name(id), blocks.get(value, 0) - 1);
            }
        }
        return sequences;
    }

    /** The least arrival number that no trim has dropped from a time bucket. */
    public long firstUntrimmedArrival(long coordinate) {
        long value = trie.ceiling(blocks, root.longs[Root.TRIMS], coordinate + 1);
        return value == Blocks.NONE ? 0 : blocks.get(value, 0) - 1;
    }
}
