package io.rangecube.ingest.apply;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.index.update.RemainingExtremes;
import io.rangecube.index.update.Tidying;
import io.rangecube.index.update.Transaction;
import io.rangecube.index.update.Upgrade;
import io.rangecube.storage.StoreWriter;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.LongArrayList;

/**
 * Takes a batch to the cube, then to the journal, and then publishes it. A batch that cannot be applied is thus never
 * journaled, and recovery runs the same code on the same batches. Not thread-safe; appending allocates nothing in steady
 * state.
 */
public final class BatchApplier implements AutoCloseable {
    private final StoreWriter store;
    private final Transaction next;
    private final CubeUpdater cube;
    private final OverflowBudget budget;
    private final JournalRecord batch;

    private final Cancels cancels;
    private final Runnable recount = this::recount;

    private BatchApplier(StoreWriter store) {
        this.store = store;
        CompiledSchema schema = State.schema(store.blocks(), store.root(), () -> {});
        budget = new OverflowBudget(schema);
        next = new Transaction(store, store.root(), schema, budget);
        cube = new CubeUpdater(next);
        batch = new JournalRecord(schema);
        cancels = new Cancels(store, next.state(), cube, batch, budget);
    }

    /** Replays the journal, upgrades a cube of an earlier format, and takes in newer rules for its zone. */
    public static BatchApplier open(StoreWriter store) {
        BatchApplier applier = new BatchApplier(store);
        if (applier.next.state().root().isOld()) {
            applier.upgrade();
        } else {
            store.recover(applier::replay);
        }
        if (Upgrade.zone(applier.next)) {
            applier.publishDurably();
            applier = new BatchApplier(store);
        }
        if (applier.next.state().hasSeries()) {
            store.dropOldJournal();
        }
        applier.startAfresh();
        applier.budget.startAt(applier.next.magnitudes());
        return applier;
    }

    /** One checkpoint brings in the new format, with whatever the journal held. Until then the old state is whole. */
    private void upgrade() {
        if (next.state().root().format() == 1) {
            store.beginUpgrade();
        }
        Upgrade.format(next);
        long root = next.commit();
        store.claimFormat();
        if (store.awaitsRecovery()) {
            store.recover(root, this::replay);
        } else {
            store.publishDurably(root);
        }
    }

    public Transaction transaction() {
        return next;
    }

    public OverflowBudget budget() {
        return budget;
    }

    /** The events of the next batch. */
    public Events events() {
        return batch.events;
    }

    /**
     * Makes the next batch take back the latest event with a row's fields, or with its id, and says whether there is one. If it
     * refuses, it takes nothing back. Either way it may publish the batch so far.
     */
    public boolean cancel(long[] row, boolean byId, IdScope scope) {
        Cancels.Outcome outcome;
        while ((outcome = cancels.join(row, byId, scope, recount)) == Cancels.Outcome.TRY_AGAIN) {
            publish();
        }
        return outcome == Cancels.Outcome.JOINED;
    }

    /** The refusal of the cancel that has just found no event. */
    public CubeException noMatch(boolean byId) {
        return cancels.noMatch(byId);
    }

    /** Whether the event that has just been taken back has a row's fields. */
    public boolean hasTakenBack(long[] row) {
        return cancels.hasMatched(row);
    }

    /** Adds an event in the place of the one that has just been taken back. */
    public void replace(long[] replacement) {
        cancels.replaceMatch(replacement);
    }

    /** Gives back the room in the sums that only removed events took. The batch must be empty. */
    public void recount() {
        if (Tidying.recount(next)) {
            publish();
        }
    }

    /** Does what is best left until no events are coming. The batch must be empty. */
    public void tidy() {
        if (Tidying.tightenBounds(next)) {
            publish();
        }
    }

    public boolean hasChanges() {
        return !batch.isEmpty() || next.sequences().hasChanges();
    }

    /** Applies the batch and makes it visible. */
    public void publish() {
        store.requireServing();
        cancels.sealBatch();
        batch.firstArrival = next.state().root().arrivals();
        if (batch.removed.size > 0) {
            cancels.ofCells.apply();
        }
        cancels.ofCells.follow(addRest());
        long root = next.commit();
        noteNames();
        copy(next.sequences().saved(), batch.sources);

        int length = batch.encode();
        store.publish(root, batch.bytes(), length);
        cancels.endBatch();
        batch.clear();
    }

    private static void copy(LongArrayList from, LongArrayList to) {
        for (int i = 0; i < from.size(); i++) {
            to.addLong(from.getLong(i));
        }
    }

    /** Makes changes to the {@link #transaction} that bypass the journal durable, and then visible. */
    public void publishDurably() {
        store.publishDurably(next.commit());
        startAfresh();
    }

    /** Starts a batch after a state that owes nothing to the journal. */
    private void startAfresh() {
        batch.clear();
        cancels.ofCells.close();
    }

    /** Drops such changes instead. */
    public void abort() {
        store.abort();
        next.rollBack();
    }

    /** Applies what follows a batch's removals, and says whether any event overwrites. */
    private boolean addRest() {
        if (batch.restored.size > 0) {
            cube.restore(batch.restored);
        }
        if (batch.corrected.size > 0) {
            cube.insert(batch.corrected);
        }
        return cube.add(batch.events);
    }

    /** Puts in the batch the names that the latest commit stored. */
    private void noteNames() {
        IntArrayList saved = next.names().saved;
        for (int i = 0; i < saved.size(); i += 2) {
            int dictionary = saved.getInt(i);
            batch.names.add(new JournalRecord.Name(
                    dictionary, next.dictionaries().of(dictionary).name(saved.getInt(i + 1))));
        }
    }

    private long replay(byte[] record, int length) {
        batch.decode(record, length);
        if (batch.firstArrival != next.state().root().arrivals()) {
            throw new IndexOutOfBoundsException("a batch in the journal starts at event " + batch.firstArrival
                    + ", but the cube has had " + next.state().root().arrivals());
        }
        batch.names.forEach(name -> next.dictionaries().of(name.dictionary()).add(name.text()));
        next.sequences().replayUntimed(batch.sequences, batch.words);
        next.sequences().replay(batch.sources);
        JournalRecord.Remainder old = batch.remainder;
        if (old != null) {
            cube.cancelByRemainder(old.arrival(), old.point(), old.lanes());
        }
        if (!batch.removesFirst) {
            boolean _ = addRest();
        }
        if (batch.removed.size > 0) {
            cube.cancel(
                    batch.removed,
                    new JournaledExtremes(
                            batch.extremes, next.state().schema().lanes().sums()));
        }
        if (batch.removesFirst) {
            boolean _ = addRest();
        }
        return next.commit();
    }

    /** Gives a replay the answers that {@link CellCancels} found. */
    private static final class JournaledExtremes implements RemainingExtremes {
        private final LongArrayList lanes;
        private final int firstLane;
        private int next;

        JournaledExtremes(LongArrayList lanes, int firstLane) {
            this.lanes = lanes;
            this.firstLane = firstLane;
        }

        @Override
        public boolean find(long[] point, int mask, double finerSeries, long[] cell) {
            for (int lane = firstLane; lane < cell.length; lane++) {
                cell[lane] = lanes.getLong(next++);
            }
            return true;
        }
    }

    @Override
    public void close() {
        cancels.ofCells.close();
    }
}
