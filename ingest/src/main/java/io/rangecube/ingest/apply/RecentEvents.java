package io.rangecube.ingest.apply;

import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.series.Replacements;
import io.rangecube.index.series.SeriesRoots;
import io.rangecube.index.series.SeriesShape;
import io.rangecube.index.state.State;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.heap.ScratchBlocks;
import io.rangecube.storage.journal.RecordVisitor;

/**
 * The latest events of a cube of cells, taken from its journal into a series in private memory, so that cancels can find them as they
 * would in a cube of events. It may lack events, but each that it has counts in the cube. Not thread-safe.
 */
final class RecentEvents implements AutoCloseable {
    /** At about 12 bytes each, off the heap. */
    static final long CAPACITY = 1 << 22;

    private static final long FIRST_JOURNAL_BYTES = 1 << 20;
    private static final int GROWTH = 4;

    private final StoreWriter journal;
    private final State state;
    private final long journalBytes;
    private final ScratchBlocks memory = new ScratchBlocks();
    private final Events known;
    private EventStore events;
    private Replacements replacements;

    /** The events that it has been given since it last made room. */
    private long added;

    private boolean hasAllThatFits;
    private String damage = "";

    /** Takes the events of the journal's latest batches. */
    RecentEvents(StoreWriter journal, State state) {
        this(journal, state, FIRST_JOURNAL_BYTES);
    }

    private RecentEvents(StoreWriter journal, State state, long journalBytes) {
        this.journal = journal;
        this.state = state;
        this.journalBytes = journalBytes;
        known = new Events(state.schema());
        startEmpty();
        try {
            boolean whole = readJournal();
            hasAllThatFits |= whole;
        } catch (RuntimeException failure) {
            close();
            throw failure;
        }
    }

    /** Says whether it has read all that is kept. */
    private boolean readJournal() {
        JournalRecord record = new JournalRecord(state.schema());
        return journal.scanJournal(journalBytes, new RecordVisitor() {
            @Override
            public void visit(byte[] bytes, int length) {
                record.decode(bytes, length);
                replay(record);
            }

            // What cannot be read may have cancelled any of the events so far.
            @Override
            public void skip(StorageException cause) {
                if (cause.reason() == StorageException.Reason.IO) {
                    // A refusal would use up the cancel's number, though the next writer may well read the file.
                    throw cause;
                }
                damage = String.valueOf(cause.getMessage()).replace(StorageException.RESTORE, "");
                startEmpty();
            }
        });
    }

    private void startEmpty() {
        events = new EventStore(SeriesShape.single(state.schema()), memory, new SeriesRoots());
        replacements = new Replacements(events, true, events::remove, _ -> {});
    }

    /** This or, if the journal may hold more that would fit, a replacement that reaches further back. */
    RecentEvents reachBack() {
        if (hasAllThatFits) {
            return this;
        }
        close();
        return new RecentEvents(journal, state, GROWTH * journalBytes);
    }

    private void replay(JournalRecord record) {
        JournalRecord.Remainder old = record.remainder;
        if (old != null) {
            cancel(events.finder.withArrival(old.point(), old.arrival()));
        }
        if (record.removesFirst) {
            cancel(record.removed);
        }
        add(untrimmed(record.corrected), false);
        boolean overwrites = record.events.number(record.firstArrival);
        add(untrimmed(record.events), overwrites);
        if (!record.removesFirst) {
            cancel(record.removed);
        }
    }

    private Events untrimmed(Events numbered) {
        known.size = 0;
        for (int i = 0; i < numbered.size; i++) {
            if (EventRows.arrival(numbered.stamps[i]) >= state.firstUntrimmedArrival(numbered.coordinates[0][i])) {
                known.add(numbered, i);
            }
        }
        return known;
    }

    private void cancel(Events cancelled) {
        known.size = 0;
        for (int i = 0; i < cancelled.size; i++) {
            if (events.finder.has(cancelled, i)) {
                known.add(cancelled, i);
            }
        }
        remove(known);
        restore(known);
    }

    void remove(Events cancelled) {
        events.remove(cancelled);
    }

    /** Brings back what some events that have been removed had replaced. */
    void restore(Events cancelled) {
        events.takeReplaced(cancelled, events::add);
    }

    /** Follows numbered events that the cube has taken, so that each overwrite among them says how many it has replaced. */
    void add(Events batch, boolean anyOverwrites) {
        events.add(anyOverwrites ? replacements.resolve(batch) : batch);
        added += batch.size;
        if (added > CAPACITY / GROWTH) {
            added = 0;
            makeRoom();
        }
    }

    /** Drops the earliest buckets beyond its capacity. Without time, all events are in one. */
    private void makeRoom() {
        CompiledSchema schema = state.schema();
        if (events.finder.countFrom(0) <= CAPACITY) {
            return;
        }
        hasAllThatFits = true;
        long tooEarly = 0;
        long before = schema.extent(0);
        while (schema.hasTime() && before - tooEarly > 1) {
            long middle = (tooEarly + before) >>> 1;
            boolean fits = events.finder.countFrom(middle) <= CAPACITY;
            tooEarly = fits ? tooEarly : middle;
            before = fits ? middle : before;
        }
        events.trim(before);
    }

    EventFinder finder() {
        return events.finder;
    }

    /** Why some of the journal could not be read, or an empty string. */
    String damage() {
        return damage;
    }

    @Override
    public void close() {
        memory.close();
    }
}
