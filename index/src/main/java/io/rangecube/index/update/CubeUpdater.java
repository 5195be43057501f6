package io.rangecube.index.update;

import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidWriter;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StoredZone;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Makes the next state of a cube from the current one. Changes collect in a transaction until {@link #commit} gives
 * their root. Not thread-safe; adding allocates nothing in steady state.
 */
public final class CubeUpdater {
    private static final int TIME = CompiledSchema.TIME;
    private static final long[] MARK = {1};

    private final BlockWriter store;
    private final CompiledSchema schema;
    private final Dictionaries dictionaries;
    private final State state;
    private final Root root;
    private final SumMagnitudes magnitudes;
    private final SourceSequences sequences;
    private final Removals removals;
    private final Trie marks = new Trie(1);
    private final KeptEvents kept;
    private final TimeInUse time;
    private final Overwrites overwrites;
    private PlanUpdater cuboids;
    private ChangedMembers changed;
    private long rootRef;

    public CubeUpdater(BlockWriter store, long rootRef, CompiledSchema schema, SumMagnitudes.Listener listener) {
        this.store = store;
        this.rootRef = rootRef;
        this.schema = schema;
        dictionaries = new Dictionaries(schema);
        state = new State(schema, dictionaries, store.blocks(), () -> {});
        state.moveTo(rootRef);
        for (int dictionary = 0; dictionary < dictionaries.count(); dictionary++) {
            state.members(dictionary);
        }
        root = state.root();
        sequences = new SourceSequences(state, store);
        kept = new KeptEvents(schema, root, store);
        magnitudes = new SumMagnitudes(schema, root, listener);
        overwrites = new Overwrites(schema, magnitudes, this::markOverwritten);
        removals = new Removals(state, magnitudes);
        time = new TimeInUse(state);
        changed = new ChangedMembers(schema, store);
        cuboids = new PlanUpdater(state, store, dictionaries);
    }

    /** The root of an empty cube, with this JDK's rules for its zone. */
    public static long createRoot(BlockWriter store, Schema schema, IndexPlan plan) {
        return createRoot(
                store,
                schema,
                plan,
                schema.time().map(axis -> StoredZone.ofThisJdk(axis.zone())).orElse(null));
    }

    public static long createRoot(BlockWriter store, Schema schema, IndexPlan plan, @Nullable StoredZone zone) {
        Root root = new Root(new CompiledSchema(schema, zone == null ? null : zone.offsets()));
        if (zone != null) {
            zone.save(root, store);
        }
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

    public SourceSequences sequences() {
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
            magnitudes.add(events);
            Events counted = anyOverwrites ? overwrites.resolve(events, cuboids) : events;
            kept.add(events);
            counted.survey();
            if (anyOverwrites) {
                events.survey();
            }
            noteMissing(events.packed.missingInputs());
            changed.add(events.coordinates, events.size);
            cuboids.add(counted, staged);
            time.widen(counted.least, counted.greatest);
            skipArrivals(events.size);
        }
        if (!staged) {
            cuboids.slices().startWhereDue();
        }
    }

    /** Notes, by a bit for each input, that some events may lack it. */
    public void noteMissing(long inputs) {
        root.longs[Root.MISSING_INPUTS] |= inputs;
    }

    /** Keeps numbered events whose cells are staged apart from them. */
    public void stageKept(Events events) {
        magnitudes.addNegatives(events);
        kept.add(events);
    }

    /** Notes that an overwrite has replaced events at a first coordinate. */
    public void markOverwritten(long bucket) {
        if (!state.isOverwritten(bucket)) {
            root.longs[Root.OVERWRITTEN] = marks.put(store, root.longs[Root.OVERWRITTEN], bucket, MARK);
        }
    }

    /** Stages surveyed events whose arrival numbers the caller has chosen, and afterwards {@linkplain #skipArrivals skips}. */
    public void stage(Events events) {
        magnitudes.add(events);
        changed.add(events.coordinates, events.size);
        cuboids.add(events, true);
        time.widen(events.least, events.greatest);
    }

    /** The same for cells. */
    public void stage(CellBatch cells) {
        magnitudes.add(cells);
        changed.add(cells.coordinates, cells.size);
        cuboids.stage(cells);
        for (int i = 0; i < cells.size; i++) {
            time.widen(cells.coordinates[TIME][i], cells.coordinates[TIME][i]);
        }
    }

    public void skipArrivals(long count) {
        root.longs[Root.ARRIVALS] += count;
    }

    /** Ends a bulk build. */
    public void settle() {
        for (int i = 0; i < state.planner().cuboidCount(); i++) {
            root.directory(i, cuboids.cuboid(i).settle(root.directory(i)));
        }
        cuboids.slices().startWhereDue();
    }

    /** The lanes of one cell. */
    public long[] cell(long[] point) {
        return cuboids.read(0, point, -1).clone();
    }

    /** The number of events at a first coordinate. */
    public long rowsAt(long bucket) {
        return cuboids.rowsAt(bucket);
    }

    /** Takes numbered events out, all of which count and none of which overwrites. */
    public void remove(Events events, RemainingExtremes extremes) {
        kept.remove(events);
        changed.add(events.coordinates, events.size);
        events.survey();
        removals.remove(events, cuboids, extremes);
        if (schema.hasTime()
                && ((events.least == root.timeFrom() && rowsAt(events.least) == 0)
                        || (events.greatest == root.timeTo() - 1 && rowsAt(events.greatest) == 0))) {
            time.narrow();
        }
    }

    /** Takes any one event out of a cell, given what the cell holds without it: more than before, if it was an overwrite. */
    public void takeBack(long arrival, long[] point, long[] remainder) {
        kept.remove(point, arrival);
        changed.add(point);
        long[] stored = cell(point);
        magnitudes.replace(stored, remainder);
        if (remainder[Lanes.ROWS] >= stored[Lanes.ROWS]) {
            // Slices learn only of rows that are added.
            replace(point, Aggregate.ofAll(schema.lanes()).values);
        }
        replace(point, remainder);
        time.narrow();
    }

    private void replace(long[] point, long[] lanes) {
        CellBatch contents = new CellBatch(schema.dimensionCount(), schema.lanes());
        contents.add(point, lanes, true);
        cuboids.replace(contents);
    }

    /** Whether {@link #recount} may find room. Thread-safe. */
    public boolean mayFindRoom() {
        return magnitudes.isLoose();
    }

    /** Reads every cell, and gives back the room in the sums that only removed events took. */
    public void recount() {
        state.follow();
        magnitudes.recount(state.planner().cuboid(0), new Selection(schema));
    }

    /** Drops all time before a coordinate. It must be the transaction's first change, since it reads what it frees. */
    public void trim(long before) {
        state.follow();
        Planner planner = state.planner();
        Selection old = new Selection(schema);
        old.window(TIME, 0, before);
        Selection rest = new Selection(schema);
        rest.window(TIME, before, schema.extent(TIME));
        planner.cuboid(0).scan(old, (point, cell) -> {
            magnitudes.remove(cell);
            changed.add(point);
        });
        for (int i = 0; i < planner.cuboidCount(); i++) {
            CuboidWriter cuboid = cuboids.cuboid(i);
            long directory = root.directory(i);
            // Only a timeline gives back the space of cells that are emptied.
            if (cuboid.shape().isTimeline() && cuboid.shape().has(TIME)) {
                root.directory(i, cuboid.erase(directory, planner.cuboid(i), old));
            } else {
                root.directory(i, cuboid.build(planner.cuboid(0), rest));
                cuboid.free(directory);
            }
        }
        cuboids.slices().trim(before);
        kept.dropBefore(before);
        root.longs[Root.OVERWRITTEN] = dropBefore(root.longs[Root.OVERWRITTEN], before);
        // A trim makes those at earlier times redundant, so the next one above a bucket is also the latest.
        root.longs[Root.TRIMS] =
                marks.put(store, dropBefore(root.longs[Root.TRIMS], before), before, new long[] {root.arrivals() + 1});
        time.narrow();
    }

    private long dropBefore(long trie, long key) {
        long node = trie;
        while (marks.ceiling(store.blocks(), node, 0) != Blocks.NONE && marks.key() < key) {
            node = marks.put(store, node, marks.key(), new long[1]);
        }
        return node;
    }

    /** Whether the cube has an earlier format, so that it must be {@linkplain #upgrade upgraded} before any change. */
    public boolean needsUpgrade() {
        return root.isOld();
    }

    /** Brings the cube to this release's format. It must be the transaction's first change. */
    public void upgrade() {
        sequences.upgrade(root.nameCount(dictionaries.sources()));
        if (root.format() > 1) {
            root.newPlan();
            return;
        }
        reindex(state.plan());
        changed.addAll(root);
        if (schema.hasTime()) {
            StoredZone.of(state).save(root, store);
        }
    }

    /**
     * Takes in this JDK's rules for the zone if they are newer, for all time that holds no data. If it says that it has,
     * this updater is good for nothing but the commit.
     */
    public boolean updateZone() {
        if (!schema.hasTime()) {
            return false;
        }
        StoredZone stored = StoredZone.of(state);
        StoredZone current =
                StoredZone.ofThisJdk(schema.schema().time().orElseThrow().zone());
        if (!stored.isOutdatedBy(current)) {
            return false;
        }
        state.follow();
        stored.updatedBy(current, state::endOfData).save(root, store);
        return true;
    }

    /** Builds the cuboids of a plan that the cube lacks, and frees those that the plan lacks. */
    public void reindex(IndexPlan plan) {
        state.follow();
        Reindexing.run(plan, state, cuboids, store);
        state.follow();
        cuboids = new PlanUpdater(state, store, dictionaries);
        cuboids.slices().startWhereDue();
    }

    /** Adds notes, or replaces those with the same keys. */
    public void note(Map<String, String> added) {
        Map<String, String> notes = state.notes();
        notes.putAll(added);
        root.replaceBlob(Root.NOTES, Catalog.encode(notes), store);
    }

    /** Ends the changes, and returns the root to publish. */
    public long commit() {
        dictionaries.save(root, store);
        sequences.save(root);
        changed.save(root);
        store.free(rootRef);
        rootRef = root.write(store);
        return rootRef;
    }

    /** Forgets the cells and notes of a transaction that the store has dropped before its commit. */
    public void rollBack() {
        state.moveTo(rootRef);
        changed = new ChangedMembers(schema, store);
        cuboids = new PlanUpdater(state, store, dictionaries);
    }
}
