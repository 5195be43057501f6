package io.rangecube.index.update;

import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.CuboidUpdater;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.RowSorter;
import io.rangecube.index.cuboid.Search;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/**
 * Makes the next state of a cube from the current one. Changes collect in a transaction until {@link #commit} gives
 * their root. Not thread-safe; adding allocates nothing in steady state.
 */
public final class CubeUpdater {
    private static final int TIME = CompiledSchema.TIME;

    /** Learns that a term's {@linkplain Root#mass mass} has fallen. */
    public interface Relief {
        void release(int term, double mass);
    }

    private final BlockWriter store;
    private final CompiledSchema schema;
    private final Dictionaries dictionaries;
    private final State state;
    private final Root root;
    private final Masses masses;
    private final Sequences sequences = new Sequences();
    private final Overwrites overwrites;
    private final Selection selection;
    private CuboidsUpdater cuboids;
    private long rootRef;

    public CubeUpdater(BlockWriter store, long rootRef, CompiledSchema schema, Relief relief) {
        this.store = store;
        this.rootRef = rootRef;
        this.schema = schema;
        dictionaries = new Dictionaries(schema);
        state = new State(schema, dictionaries, store.blocks(), () -> {});
        state.moveTo(rootRef);
        for (int dictionary = 0; dictionary < dictionaries.count(); dictionary++) {
            state.members(dictionary);
        }
        Members sources = dictionaries.of(dictionaries.sources());
        state.sequences().forEach((source, sequence) -> sequences.advance(sources.find(source), sequence));
        root = state.root();
        masses = new Masses(schema, root, relief);
        overwrites = new Overwrites(schema, masses);
        selection = new Selection(schema);
        cuboids = new CuboidsUpdater(state, store, dictionaries);
    }

    /** The root of an empty cube. */
    public static long createRoot(BlockWriter store, Schema schema, IndexPlan plan) {
        Root root = new Root(new CompiledSchema(schema));
        root.longs[Root.SCHEMA] = Blob.write(store, Catalog.encode(schema));
        root.longs[Root.PLAN] = Blob.write(store, Catalog.encode(schema, plan));
        root.longs[Root.NOTES] = Blob.write(store, Catalog.encode(Map.of()));
        root.longs[Root.CUBOID_COUNT] = plan.cuboids().size();
        root.newPlan();
        return root.write(store);
    }

    public State state() {
        return state;
    }

    /** Names added here are stored by the next commit. */
    public Dictionaries dictionaries() {
        return dictionaries;
    }

    public Sequences sequences() {
        return sequences;
    }

    /**
     * Adds events, numbering their arrivals.
     *
     * @param staged whether this is a bulk build, which has no overwrites and must be {@linkplain #settle settled}
     */
    public void add(Events events, boolean staged) {
        if (staged) {
            store.keepRevocable();
        }
        if (events.size > 0) {
            boolean anyOverwrites = events.number(root.arrivals());
            masses.add(events);
            Events counted = anyOverwrites ? overwrites.resolve(events, cuboids) : events;
            counted.survey();
            cuboids.add(counted, staged);
            widenTime(counted.least, counted.greatest);
            skipArrivals(events.size);
        }
        if (!staged) {
            cuboids.slices().startWhereDue();
        }
    }

    /** Stages surveyed events whose arrival numbers the caller has chosen, and afterwards {@linkplain #skipArrivals skips}. */
    public void stage(Events events) {
        masses.add(events);
        cuboids.add(events, true);
        widenTime(events.least, events.greatest);
    }

    /** The same for cells. */
    public void stage(CellBatch cells) {
        masses.add(cells);
        cuboids.stage(cells);
        for (int i = 0; i < cells.size; i++) {
            widenTime(cells.coordinates[TIME][i], cells.coordinates[TIME][i]);
        }
    }

    private void widenTime(long first, long last) {
        if (schema.hasTime()) {
            root.longs[Root.TIME_FROM] = root.timeTo() == 0 ? first : Math.min(first, root.timeFrom());
            root.longs[Root.TIME_TO] = Math.max(last + 1, root.timeTo());
        }
    }

    public void skipArrivals(long count) {
        root.longs[Root.ARRIVALS] += count;
    }

    /** Ends a bulk build. */
    public void settle() {
        for (int i = 0; i < state.planner().cuboidCount(); i++) {
            root.directory(i, cuboids.cuboid(i).writer().settle(root.directory(i)));
        }
        cuboids.slices().startWhereDue();
    }

    /** The lanes of one cell. */
    public long[] cell(long[] point) {
        return cuboids.read(0, point, -1).clone();
    }

    /** Takes one event out of a cell, given what the cell holds without it. */
    public void takeBack(long[] point, long[] remainder) {
        long[] taken = cell(point);
        for (int lane = 0; lane < schema.lanes().sums(); lane++) {
            taken[lane] = schema.lanes().minus(lane, taken[lane], remainder[lane]);
        }
        masses.remove(taken);
        CellBatch contents = new CellBatch(schema.dimensionCount(), schema.lanes());
        contents.add(point, remainder, true);
        cuboids.replace(contents);
        narrowTime();
    }

    /** Drops all time before a coordinate. It must be the transaction's first change, since it reads what it frees. */
    public void trim(long before) {
        state.follow();
        Planner planner = state.planner();
        Selection old = new Selection(schema);
        old.window(TIME, 0, before);
        Selection kept = new Selection(schema);
        kept.window(TIME, before, schema.extent(TIME));
        planner.cuboid(0).scan(old, (_, cell) -> masses.remove(cell));
        for (int i = 0; i < planner.cuboidCount(); i++) {
            CuboidUpdater cuboid = cuboids.cuboid(i);
            long directory = root.directory(i);
            // Only a timeline gives back the space of cells that are emptied.
            if (cuboid.shape().isTimeline() && cuboid.shape().has(TIME)) {
                root.directory(i, cuboid.erase(directory, planner.cuboid(i), old));
            } else {
                root.directory(i, cuboid.build(planner.cuboid(0), kept));
                cuboid.writer().free(directory);
            }
        }
        cuboids.slices().trim(before);
        recordTrim(before);
        narrowTime();
    }

    /** A trim makes those at earlier times redundant, so the next one above a bucket is also the latest. */
    private void recordTrim(long before) {
        Trie trie = new Trie(1);
        long trims = root.longs[Root.TRIMS];
        while (trie.ceiling(store.blocks(), trims, 0) != Blocks.NONE && trie.key() < before) {
            trims = trie.put(store, trims, trie.key(), new long[1]);
        }
        root.longs[Root.TRIMS] = trie.put(store, trims, before, new long[] {root.arrivals() + 1});
    }

    private void narrowTime() {
        if (!schema.hasTime()) {
            return;
        }
        state.follow();
        BooleanSupplier hasRows = () -> state.planner().rows(selection) > 0;
        long first = Search.first(selection, TIME, root.timeFrom(), root.timeTo(), hasRows);
        boolean empty = first == Search.NOT_FOUND;
        root.longs[Root.TIME_FROM] = empty ? 0 : first;
        root.longs[Root.TIME_TO] = empty ? 0 : Search.last(selection, TIME, first, root.timeTo(), hasRows) + 1;
    }

    /** Whether the cube has an earlier format, so that it must be {@linkplain #upgrade upgraded} before any change. */
    public boolean needsUpgrade() {
        return root.format() == 1;
    }

    /** Builds each timeline again in this release's format. It must be the transaction's first change. */
    public void upgrade() {
        reindex(state.plan());
    }

    /** Builds the cuboids of a plan that the cube lacks, and frees those that the plan lacks. */
    public void reindex(IndexPlan plan) {
        state.follow();
        List<CuboidShape> shapes = CuboidShape.of(schema, plan);
        IndexPlan old = state.plan();
        long[] directories = new long[shapes.size()];
        boolean[] kept = new boolean[old.cuboids().size()];
        for (int i = 0; i < directories.length; i++) {
            CuboidShape shape = shapes.get(i);
            int same = old.cuboids().indexOf(shape.cuboid());
            if (same >= 0 && !kept[same] && !(needsUpgrade() && shape.isTimeline())) {
                kept[same] = true;
                directories[i] = root.directory(same);
            } else {
                directories[i] = new CuboidUpdater(shape, store, new RowSorter())
                        .build(state.planner().cuboid(Math.max(0, same)), new Selection(schema));
            }
        }
        for (int i = 0; i < kept.length; i++) {
            if (!kept[i]) {
                cuboids.cuboid(i).writer().free(root.directory(i));
            }
        }
        cuboids.slices().drop();
        for (int i = 0; i < directories.length; i++) {
            root.directory(i, directories[i]);
        }
        replaceBlob(Root.PLAN, Catalog.encode(schema.schema(), plan));
        root.longs[Root.CUBOID_COUNT] = directories.length;
        root.newPlan();
        state.follow();
        cuboids = new CuboidsUpdater(state, store, dictionaries);
        cuboids.slices().startWhereDue();
    }

    /** Adds notes, or replaces those with the same keys. */
    public void note(Map<String, String> added) {
        Map<String, String> notes = state.notes();
        notes.putAll(added);
        replaceBlob(Root.NOTES, Catalog.encode(notes));
    }

    private void replaceBlob(int field, byte[] bytes) {
        long blob = Blob.write(store, bytes);
        Blob.free(store, root.longs[field]);
        root.longs[field] = blob;
    }

    /** Ends the changes, and returns the root to publish. */
    public long commit() {
        dictionaries.save(root, store);
        sequences.save(root, store);
        store.free(rootRef);
        rootRef = root.write(store);
        return rootRef;
    }

    /** Forgets the cells and notes of a transaction that the store has dropped before its commit. */
    public void rollBack() {
        state.moveTo(rootRef);
        cuboids = new CuboidsUpdater(state, store, dictionaries);
    }
}
