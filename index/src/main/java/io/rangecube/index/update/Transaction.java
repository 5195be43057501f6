package io.rangecube.index.update;

import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StoredZone;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The next state of a cube, while it is being made from the current one. Changes collect here until {@link #commit} gives their root. Each kind
 * of change has a class of its own: {@link CubeUpdater}, {@link BulkUpdater}, {@link Trimming}, {@link Deletion}, {@link Reindexing} and {@link Upgrade}.
 * Not thread-safe.
 */
public final class Transaction {
    final BlockWriter store;
    final CompiledSchema schema;
    final State state;
    final Root root;
    final SumMagnitudes magnitudes;
    final TimeInUse time;
    final Removals removals;
    PlanUpdater cuboids;
    ChangedMembers changed;

    private final Dictionaries dictionaries;
    private final NameUpdater names;
    private final SourceSequences sequences;
    private long rootRef;

    public Transaction(BlockWriter store, long rootRef, CompiledSchema schema, SumMagnitudes.Listener listener) {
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

    /** Starts on a new plan, or forgets all that the writers of the old one remember. */
    void renew() {
        state.follow();
        cuboids = new PlanUpdater(state, store, dictionaries);
    }

    /** Counts what some numbered events bring to the sums, and which inputs they lack. */
    void count(Events events) {
        magnitudes.add(events);
        root.longs[Root.MISSING_INPUTS] |= events.missingInputs(root.longs[Root.MISSING_INPUTS]);
    }

    /** Puts numbered events, none of which overwrites, into every cuboid. */
    void include(Events events, boolean staged) {
        events.noteSpan();
        changed.add(events.coordinates, events.size);
        cuboids.add(events, staged);
        time.widen(events.least, events.greatest);
    }

    void include(CellBatch cells, boolean staged) {
        changed.add(cells.coordinates, cells.size);
        cuboids.add(cells, staged);
        for (int i = 0; i < cells.size; i++) {
            time.widen(cells.coordinates[CompiledSchema.TIME][i], cells.coordinates[CompiledSchema.TIME][i]);
        }
    }

    /** Notes that the journal's events before a first coordinate may be gone. */
    void outdateJournal(long before) {
        // A mark makes those at earlier times redundant, so the next one above a bucket is also the latest.
        Trie marks = new Trie(1);
        long later = marks.dropBefore(store, root.longs[Root.TRIMS], before);
        root.longs[Root.TRIMS] = marks.put(store, later, before, new long[] {root.arrivals() + 1});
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
