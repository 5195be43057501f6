package io.rangecube.index.update;

import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.series.Replacements;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StoredZone;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes the next state of a cube from the current one. Changes collect in a transaction until {@link #commit} gives
 * their root. Not thread-safe; adding allocates nothing in steady state.
 */
public final class CubeUpdater {
    private static final int TIME = CompiledSchema.TIME;

    private final BlockWriter store;
    private final CompiledSchema schema;
    private final Dictionaries dictionaries;
    private final NameUpdater names;
    private final State state;
    private final Root root;
    private final SumMagnitudes magnitudes;
    private final SourceSequences sequences;
    private final Removals removals;
    private final Trie marks = new Trie(1);

    private final TimeInUse time;
    private final Overwrites overwrites;
    private PlanUpdater cuboids;
    private @Nullable Replacements replacements;
    private ChangedMembers changed;
    private long rootRef;

    public CubeUpdater(BlockWriter store, long rootRef, CompiledSchema schema, SumMagnitudes.Listener listener) {
        this.store = store;
        this.rootRef = rootRef;
        this.schema = schema;
        dictionaries = new Dictionaries(schema);
        state = new State(schema, dictionaries, store.blocks(), () -> {});
        state.moveTo(rootRef);
        names = new NameUpdater(state, dictionaries, store);
        root = state.root();
        sequences = new SourceSequences(state, store);

        magnitudes = new SumMagnitudes(schema, root, store, listener);
        overwrites = new Overwrites(schema, magnitudes);
        removals = new Removals(state, magnitudes);
        time = new TimeInUse(state);
        changed = new ChangedMembers(schema, store);
        cuboids = new PlanUpdater(state, store, dictionaries);
    }

    /** Starts on a new plan, or forgets all that the writers of the old one remember. */
    private PlanUpdater renew() {
        state.follow();
        cuboids = new PlanUpdater(state, store, dictionaries);
        replacements = null;
        return cuboids;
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
        root.longs[Root.SCHEMA] = Blob.write(store, Catalog.encode(schema, PlanRules.keepsEvents(schema, plan)));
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

    public SumMagnitudes magnitudes() {
        return magnitudes;
    }

    public NameUpdater names() {
        return names;
    }

    public SourceSequences sequences() {
        return sequences;
    }

    /**
     * Adds events, numbering their arrivals, and says whether any of them overwrites.
     *
     * @param staged whether this is a bulk build, which has no overwrites and must be {@linkplain #settle settled}
     */
    public boolean add(Events events, boolean staged) {
        if (staged) {
            store.keepRevocable();
        }
        boolean anyOverwrites = events.number(root.arrivals());
        take(events, anyOverwrites, staged);
        skipArrivals(events.size);
        if (!staged) {
            cuboids.slices().keepUp(false);
        }
        return anyOverwrites;
    }

    private void take(Events events, boolean anyOverwrites, boolean staged) {
        if (events.size > 0) {
            magnitudes.add(events);
            noteMissing(events.missingInputs(root.longs[Root.MISSING_INPUTS]));
            include(anyOverwrites ? withoutReplaced(events) : events, staged);
        }
    }

    /** Notes, by a bit for each input, that some events may lack it. */
    public void noteMissing(long inputs) {
        root.longs[Root.MISSING_INPUTS] |= inputs;
    }

    /** Takes out what some numbered events overwrite, and returns those of them that count. */
    private Events withoutReplaced(Events events) {
        EventStore series = cuboids.series;
        if (series == null) {
            return overwrites.resolve(events, cuboids);
        } else if (replacements == null) {
            replacements = new Replacements(
                    series, false, gone -> takeOut(gone, RemainingExtremes.UNUSED), magnitudes::remove);
        }
        return replacements.resolve(events);
    }

    private void include(Events events, boolean staged) {
        events.survey();
        changed.add(events.coordinates, events.size);
        cuboids.add(events, staged);
        time.widen(events.least, events.greatest);
    }

    private void include(CellBatch cells, boolean staged) {
        changed.add(cells.coordinates, cells.size);
        cuboids.add(cells, staged);
        for (int i = 0; i < cells.size; i++) {
            time.widen(cells.coordinates[TIME][i], cells.coordinates[TIME][i]);
        }
    }

    /** Adds events that take the arrival numbers of cancelled ones. */
    public void insert(Events events) {
        // Readers would take old events that are appended in place for part of their own states.
        store.keepRevocable();
        take(events, false, false);
    }

    /** Stages events whose arrival numbers the caller has chosen, and afterwards {@linkplain #skipArrivals skips}. */
    public void stage(Events events) {
        store.keepRevocable();
        take(events, false, true);
    }

    /** The same for cells. */
    public void stage(CellBatch cells) {
        magnitudes.add(cells);
        include(cells, true);
    }

    /** The same for events that do not count, given the overwrite that has replaced each. A cube of cells drops them. */
    public void stageReplaced(Events events, long[] replacedBy) {
        if (cuboids.series != null) {
            cuboids.series.addReplaced(events, replacedBy);
        }
    }

    /** What finds the cube's events, if it has them in series. */
    public @Nullable EventFinder finder() {
        return cuboids.series == null ? null : cuboids.series.finder;
    }

    public void skipArrivals(long count) {
        root.longs[Root.ARRIVALS] += count;
    }

    /** Ends a bulk build. */
    public void settle() {
        for (int i = 0; i < state.planner().cuboidCount(); i++) {
            root.directory(i, cuboids.cuboid(i).settle(root.directory(i)));
        }
        tidy();
    }

    /** Whether {@link #tidy} would make later queries cheaper. */
    public boolean isUntidy() {
        return cuboids.slices().areLoose();
    }

    /** Does what is best left until no events are coming. No answer depends on it. */
    public void tidy() {
        cuboids.slices().keepUp(true);
    }

    /** The lanes of one cell. */
    public long[] cell(long[] point) {
        return cuboids.read(0, point, -1).clone();
    }

    /** The number of events at a first coordinate. */
    public long rowsAt(long bucket) {
        return cuboids.rowsAt(bucket);
    }

    /** Cancels numbered events, all of which count. In a cube of events, whatever they have replaced comes back. */
    public void cancel(Events events, RemainingExtremes extremes) {
        takeOut(events, extremes);
        if (cuboids.series != null) {
            cuboids.series.takeReplaced(events, restored -> {
                // Readers would take old events that are appended in place for part of their own states.
                store.keepRevocable();
                magnitudes.restore(restored);
                include(restored, false);
            });
        }
    }

    /** Gives a cube of cells back what some cancelled overwrites had replaced. */
    public void restore(CellBatch cells) {
        magnitudes.restore(cells);
        include(cells, false);
    }

    private void takeOut(Events events, RemainingExtremes extremes) {
        changed.add(events.coordinates, events.size);
        events.survey();
        removals.remove(events, cuboids, extremes);
        if (schema.hasTime()
                && ((events.least == root.timeFrom() && rowsAt(events.least) == 0)
                        || (events.greatest == root.timeTo() - 1 && rowsAt(events.greatest) == 0))) {
            time.narrow();
        }
    }

    /** Replays a cancel from the journal of format 1 or 2, which gives what the cell holds without the event. */
    public void takeBack(long arrival, long[] point, long[] remainder) {
        EventFinder finder = finder();
        if (finder != null) {
            cancel(finder.withArrival(point, arrival), RemainingExtremes.UNUSED);
            return;
        }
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

    /** Drops all time before a coordinate, and the withdrawn names that had no data even before. It must be the transaction's first change, since it reads what it frees. */
    public void trim(long before) {
        names.dropWithdrawn();
        state.follow();
        new Trimming(state, magnitudes, changed, before).run(cuboids);
        outdateJournal(before);
        time.narrow();
        cuboids.slices().trim(before);
    }

    /** Removes all that some filters select, and returns the number of those events. It must be the transaction's first change. */
    public long delete(List<Function<State, Selection>> filters) {
        store.keepRevocable();
        state.follow();
        List<Selection> selections =
                filters.stream().map(filter -> filter.apply(state)).toList();
        Deletion deletion = new Deletion(state, cuboids, removals, magnitudes, changed, selections);
        long removed = magnitudes.withholdingRoom(deletion::run);
        if (removed > 0) {
            if (!state.hasSeries()) {
                outdateJournal(deletion.end());
            }
            time.narrow();
            cuboids.slices().shrink(deletion.start(), deletion.end());
        }
        return removed;
    }

    /** Notes that the journal's events before a first coordinate may be gone. */
    private void outdateJournal(long before) {
        // A mark makes those at earlier times redundant, so the next one above a bucket is also the latest.
        root.longs[Root.TRIMS] = marks.put(
                store, marks.dropBefore(store, root.longs[Root.TRIMS], before), before, new long[] {root.arrivals() + 1
                });
    }

    /** Whether the cube has an earlier format, so that it must be {@linkplain #upgrade upgraded} before any change. */
    public boolean needsUpgrade() {
        return root.isOld();
    }

    /** Brings the cube to this release's format. It must be the transaction's first change. */
    public void upgrade() {
        sequences.upgrade(root.nameCount(dictionaries.sources()));
        if (!schema.keepsEvents()) {
            magnitudes.markAllMembers();
        }
        if (root.format() > 1) {
            Conversion.run(state, store, magnitudes, cuboids, this::renew);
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
        renew().slices().keepUp(true);
    }

    /** Adds notes, or replaces those with the same keys. */
    public void note(Map<String, String> added) {
        Map<String, String> notes = state.notes();
        notes.putAll(added);
        root.replaceBlob(Root.NOTES, Catalog.encode(notes), store);
    }

    /** Ends the changes, and returns the root to publish. */
    public long commit() {
        names.save();
        sequences.save(root);
        changed.save(root);
        magnitudes.settleRoom(true);
        store.free(rootRef);
        rootRef = root.write(store);
        return rootRef;
    }

    /** Forgets the cells and notes of a transaction that the store has dropped before its commit. */
    public void rollBack() {
        state.moveTo(rootRef);
        changed = new ChangedMembers(schema, store);
        magnitudes.settleRoom(false);
        magnitudes.followCredits();
        renew();
    }
}
