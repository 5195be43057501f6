package io.rangecube.ingest.apply;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.storage.StoreWriter;
import java.util.Arrays;
import org.agrona.collections.IntArrayList;

/**
 * Takes a batch to the cube, then to the journal, and then publishes it. A batch that cannot be applied is thus never
 * journaled, and recovery runs the same code on the same batches. Not thread-safe; allocates nothing in steady state.
 */
public final class Applier {
    private final StoreWriter store;
    private final CubeUpdater cube;
    private final JournalRecord batch;

    /** By dictionary, the names that earlier batches have brought. */
    private final int[] journaledNames;

    /** Replays the journal, and upgrades a cube of an earlier format. */
    public Applier(StoreWriter store, CompiledSchema schema, CubeUpdater.Relief relief) {
        this.store = store;
        cube = new CubeUpdater(store, store.root(), schema, relief);
        batch = new JournalRecord(schema);
        journaledNames = new int[cube.dictionaries().count()];
        if (cube.needsUpgrade()) {
            upgrade();
        } else {
            store.recover(this::replay);
        }
        startAfresh();
    }

    /** One checkpoint brings in the new format, with whatever the journal held. Until then the old state is whole. */
    private void upgrade() {
        // The copy gets new checksums, which would hide damage for good.
        store.requireUndamaged();
        cube.upgrade();
        long root = cube.commit();
        store.claimFormat();
        if (store.awaitsRecovery()) {
            store.recover(root, this::replay);
        } else {
            store.publishDurably(root);
        }
    }

    public CubeUpdater cube() {
        return cube;
    }

    /** The events of the next batch. */
    public Events events() {
        return batch.events;
    }

    /** Makes the next batch start by taking an event back, or refuses and changes nothing. */
    public void cancel(long[] row) {
        batch.cancellation = CellHistory.cancel(row, cube, store);
    }

    /** Applies the batch and makes it visible. */
    public void publish() {
        batch.firstArrival = cube.state().root().arrivals();
        long root = apply();
        noteNames();
        IntArrayList sources = cube.sequences().saved();
        for (int i = 0; i < sources.size(); i++) {
            batch.sequences.addLong(sources.getInt(i));
            batch.sequences.addLong(cube.sequences().last(sources.getInt(i)));
        }
        // The journal can skip records by a key, which is the first coordinate: time, if there is any.
        long minKey =
                batch.cancellation == null ? Long.MAX_VALUE : batch.cancellation.point()[0];
        long maxKey = batch.cancellation == null ? 0 : minKey;
        long[] keys = batch.events.columns[Events.FIRST_COORDINATE];
        for (int i = 0; i < batch.events.size; i++) {
            minKey = Math.min(minKey, keys[i]);
            maxKey = Math.max(maxKey, keys[i]);
        }
        int length = batch.encode();
        store.publish(root, batch.bytes(), length, minKey, maxKey);
        batch.clear();
    }

    /** Makes changes to the {@link #cube} that bypass the journal durable, and then visible. */
    public void publishDurably() {
        store.publishDurably(cube.commit());
        startAfresh();
    }

    /** Starts a batch after a state that owes nothing to the journal. */
    private void startAfresh() {
        batch.clear();
        Arrays.setAll(journaledNames, cube.state().root()::nameCount);
    }

    /** Drops such changes instead. */
    public void abort() {
        store.abort();
        cube.rollBack();
    }

    private long apply() {
        if (batch.cancellation != null) {
            cube.takeBack(batch.cancellation.point(), batch.cancellation.remainder());
        }
        cube.add(batch.events, false);
        return cube.commit();
    }

    /** Puts in the batch the names that the latest commit stored. */
    private void noteNames() {
        Root root = cube.state().root();
        Dictionaries dictionaries = cube.dictionaries();
        for (int dictionary = 0; dictionary < journaledNames.length; dictionary++) {
            for (; journaledNames[dictionary] < root.nameCount(dictionary); journaledNames[dictionary]++) {
                batch.names.add(new JournalRecord.Name(
                        dictionary, dictionaries.of(dictionary).name(journaledNames[dictionary])));
            }
        }
    }

    private long replay(byte[] record, int length) {
        batch.decode(record, length);
        if (batch.firstArrival != cube.state().root().arrivals()) {
            throw new IndexOutOfBoundsException("a batch in the journal starts at event " + batch.firstArrival
                    + ", but the cube has had " + cube.state().root().arrivals());
        }
        batch.names.forEach(name -> cube.dictionaries().of(name.dictionary()).add(name.text()));
        for (int i = 0; i < batch.sequences.size(); i += 2) {
            cube.sequences().advance((int) batch.sequences.getLong(i), batch.sequences.getLong(i + 1));
        }
        return apply();
    }
}
