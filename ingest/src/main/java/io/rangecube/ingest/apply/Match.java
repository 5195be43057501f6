package io.rangecube.ingest.apply;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventFinder;
import java.util.function.LongPredicate;
import org.agrona.collections.LongHashSet;

/** The event that the latest search for a cancel has found. No search finds one that the next batch already removes. Not thread-safe. */
final class Match {
    final long[] row;

    /** Its arrival number, or {@link EventFinder#NONE}. */
    long arrival;

    private final LongPredicate stands = this::stands;
    private LongHashSet removed = new LongHashSet();

    Match(CompiledSchema schema) {
        row = new long[Events.rowLongs(schema)];
    }

    boolean exists() {
        return arrival != EventFinder.NONE;
    }

    /** Looks for the latest event with a request's fields, and says whether there is one. */
    boolean find(EventFinder events, long[] request) {
        System.arraycopy(request, 0, row, 0, row.length);
        row[Events.FLAGS] &= Events.VOLUME_ONLY;
        arrival = events.latest(row, stands);
        return exists();
    }

    boolean stands(long eventArrival) {
        return !removed.contains(eventArrival);
    }

    void removeWith(JournalRecord batch) {
        removed.add(arrival);
        batch.removed.add(row, arrival);
    }

    /** Comes after a batch has been applied, and says whether that removed any event. */
    boolean endBatch() {
        boolean any = !removed.isEmpty();
        removed = any ? new LongHashSet() : removed;
        return any;
    }
}
