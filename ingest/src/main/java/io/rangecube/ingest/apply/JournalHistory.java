package io.rangecube.ingest.apply;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.history.EventLog;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.heap.ScratchBlocks;
import io.rangecube.storage.journal.RecordVisitor;
import org.jspecify.annotations.Nullable;

/**
 * Some of the journal's events, as an {@link EventLog} in private memory. It may lack events, but it has none that was
 * cancelled or trimmed. Not thread-safe.
 */
final class JournalHistory implements AutoCloseable {
    /** Each change rewrites a leaf of the log, so small batches are saved up. */
    private static final int MIN_ADDED = 64;

    private final State state;
    private final long capacity;
    private final ScratchBlocks memory = new ScratchBlocks();
    private final EventLog log;
    private final EventCursor cursor;
    private final Events waiting;
    private long size;
    private boolean hasOldOverwrites;
    private String damage = "";

    JournalHistory(State state, long capacity) {
        this.state = state;
        this.capacity = capacity;
        log = new EventLog(state.schema(), memory);
        cursor = log.newCursor();
        waiting = new Events(state.schema());
    }

    /** Takes from the journal the events of a range of buckets, ends included, or only those of one cell in it. */
    void load(StoreWriter store, long first, long last, long @Nullable [] cell) {
        JournalRecord record = new JournalRecord(state.schema());
        store.scanJournal(first, last, new RecordVisitor() {
            @Override
            public void visit(byte[] bytes, int length) {
                record.decode(bytes, length);
                record.events.number(record.firstArrival);
                takeBack(record.cancellation);
                select(record.events, first, last, cell);
                remove(record.removed);
                trim();
            }

            // What cannot be read may have cancelled any of the events so far.
            @Override
            public void skip(StorageException cause) {
                damage = String.valueOf(cause.getMessage()).replace(StorageException.RESTORE, "");
                waiting.size = 0;
                log.dropBefore(Long.MAX_VALUE);
                size = 0;
            }
        });
    }

    private void select(Events events, long first, long last, long @Nullable [] cell) {
        long bucket = -1;
        long untrimmed = 0;
        for (int i = 0; i < events.size; i++) {
            if (events.coordinates[0][i] != bucket) {
                bucket = events.coordinates[0][i];
                untrimmed = bucket < first || bucket > last ? Long.MAX_VALUE : state.firstUntrimmedArrival(bucket);
            }
            if (EventRows.arrival(events.stamps[i]) >= untrimmed && (cell == null || isIn(cell, events, i))) {
                hasOldOverwrites |= isOldOverwrite(events.columns[Events.FLAGS][i]);
                waiting.add(events, i);
            }
        }
        if (waiting.size >= MIN_ADDED) {
            flush();
        }
    }

    /** Format 1 does not say how many events an overwrite replaced, or in which buckets. */
    static boolean isOldOverwrite(long flags) {
        return (flags & Events.OVERWRITES) != 0 && flags >>> Events.REPLACED_SHIFT == 0;
    }

    private static boolean isIn(long[] cell, Events events, int index) {
        for (int d = 0; d < cell.length; d++) {
            if (events.coordinates[d][index] != cell[d]) {
                return false;
            }
        }
        return true;
    }

    /** Follows a batch whose events have been numbered. */
    void follow(JournalRecord batch) {
        takeBack(batch.cancellation);
        if (batch.events.size >= MIN_ADDED) {
            flush();
            add(batch.events);
        } else {
            for (int i = 0; i < batch.events.size; i++) {
                waiting.add(batch.events, i);
            }
            if (waiting.size >= MIN_ADDED) {
                flush();
            }
        }
        remove(batch.removed);
    }

    private void takeBack(@Nullable Cancellation cancelled) {
        if (cancelled == null) {
            return;
        }
        flush();
        long arrival = cancelled.arrival();
        if (cancelled.remainder()[Lanes.ROWS] == 0) {
            log.remove(cancelled.point(), 0, Long.MAX_VALUE);
            return;
        }
        long[] first = {arrival};
        if (!cancelled.restores() && hasOldOverwrites) {
            cursor.forEachIn(cancelled.point(), -1, (row, other) -> {
                if (other == arrival && isOldOverwrite(row[Events.FLAGS])) {
                    first[0] = 0;
                }
            });
        }
        log.remove(cancelled.point(), first[0], arrival);
    }

    private void remove(Events events) {
        if (events.size > 0) {
            flush();
            log.remove(events);
        }
    }

    private void flush() {
        if (waiting.size > 0) {
            add(waiting);
            waiting.size = 0;
        }
    }

    private void add(Events events) {
        log.add(events);
        size += events.size;
    }

    /** Drops the earliest events if there are more than its capacity, and says whether it did. */
    boolean trim() {
        if (size <= capacity) {
            return false;
        }
        log.dropBefore(cursor.keyAfter(size / 4) + 1);
        size = cursor.size();
        return true;
    }

    EventCursor events() {
        flush();
        return cursor;
    }

    /** About how many events it has. */
    long size() {
        return size;
    }

    boolean hasOldOverwrites() {
        return hasOldOverwrites;
    }

    /** Why some of the journal could not be read, or an empty string. */
    String damage() {
        return damage;
    }

    /** Whether the journal has every event with an arrival number in a half-open range. It reads all of it. */
    static boolean hasAll(StoreWriter store, CompiledSchema schema, long from, long to) {
        JournalRecord record = new JournalRecord(schema);
        long[] next = {from};
        try {
            store.scanJournal(0, Long.MAX_VALUE, (bytes, length) -> {
                record.decode(bytes, length);
                next[0] = record.firstArrival <= next[0]
                        ? Math.max(next[0], record.firstArrival + record.events.size)
                        : next[0];
            });
        } catch (StorageException unreadable) {
            return false;
        }
        return next[0] >= to;
    }

    @Override
    public void close() {
        memory.close();
    }
}
