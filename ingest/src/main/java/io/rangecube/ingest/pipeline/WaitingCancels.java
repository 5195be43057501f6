package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.sequence.WaitingCancel.Stage;
import io.rangecube.index.state.Members;
import io.rangecube.index.update.SourceSequences;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.ingest.apply.IdSearch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The numbered cancels and corrections that have overtaken their events. Each is tried again when an event comes that it may
 * mean, and is refused once its source has no gap below it. A correction that has been made is kept for as long, since an
 * earlier correction of its event may be in the gap. Every change is stored with the batch that makes it. For the writer's thread.
 */
final class WaitingCancels {
    private static final int MOST = 1 << 16;
    private static final long ALL_FLAGS = -1;
    private static final String NO_MATCH = "cannot cancel: no event has come that matches";
    private static final Comparator<Entry> BY_NUMBER = Comparator.<Entry>comparingLong(entry -> entry.cancel.number())
            .thenComparingLong(entry -> entry.cancel.serial());

    /** The ticket is 0 for one that an earlier writer has left. */
    private record Entry(WaitingCancel cancel, long ticket) {}

    private static final class Source {
        final NavigableSet<Entry> entries = new TreeSet<>(BY_NUMBER);

        /** Its first gap when it was last looked for, which is below all the entries. */
        long gap = SeenNumbers.NONE;
    }

    private final BatchApplier applier;
    private final SourceSequences sequences;
    private final Members sourceNames;
    private final Drops drops;
    private final CompiledSchema schema;
    private final IdSearch ids;
    private final Int2ObjectHashMap<Source> bySource = new Int2ObjectHashMap<>();
    private final Long2ObjectHashMap<List<Entry>> byKey = new Long2ObjectHashMap<>();
    private final NavigableSet<Entry> due = new TreeSet<>(BY_NUMBER);
    private long nextSerial;
    private int count;

    WaitingCancels(BatchApplier applier, Members sourceNames, Drops drops) {
        this.applier = applier;
        this.sourceNames = sourceNames;
        this.drops = drops;
        sequences = applier.cube().sequences();
        schema = applier.cube().state().schema();
        ids = new IdSearch(schema);
        for (WaitingCancel stored : applier.cube().state().waitingCancels()) {
            Entry entry = index(stored, 0);
            if (stored.stage() == Stage.DUE) {
                due.add(entry);
            }
            if (stored.waits() && stored.replacement() != null) {
                applier.budget().charge(stored.replacement());
            }
        }
    }

    boolean hasRoom() {
        return count < MOST;
    }

    /**
     * Ids may start again with a source's numbers. So a cancel that could mean an event in a gap takes none from the session before
     * until that gap is gone. This gives the last time of those, or the least long.
     */
    long doubtfulThrough(int source, long[] cancelled) {
        long end = sequences.of(source).endOfPrevious();
        return cancelled[Events.FIRST_COORDINATE] < 0 || cancelled[Events.TIME] > end ? end : Long.MIN_VALUE;
    }

    /** Takes copies of a cancel's slots. */
    void add(long ticket, int source, long number, long[] cancelled, long @Nullable [] replacement) {
        long[] row = copy(cancelled, Ring.BY_ID | Events.VOLUME_ONLY);
        long[] replacing = replacement == null ? null : copy(replacement, ALL_FLAGS);
        sequences.keep(
                index(new WaitingCancel(nextSerial, source, number, Stage.WAITING, row, replacing), ticket).cancel);
    }

    private long[] copy(long[] slot, long flagsKept) {
        long[] row = Arrays.copyOf(slot, Events.rowLongs(schema));
        row[Events.FLAGS] &= flagsKept;
        return row;
    }

    /** Ends a correction whose event has just been taken back, and lets the cancels that mean its replacement join. */
    void replace(long[] cancelled, long[] replacement, int source, long number) {
        put(cancelled, replacement, source, number);
        tryDue();
    }

    private void put(long[] cancelled, long[] replacement, int source, long number) {
        long[] later = laterVersion(cancelled, source, number);
        if (later != null) {
            applier.budget().refund(replacement);
            applier.budget().charge(later);
            applier.replace(later);
            return;
        }
        applier.replace(replacement);
        noteDue(replacement, source, number);
        // Those that wait come first, so half of the room stays theirs.
        if (schema.idInput() >= 0
                && source != SlotMessages.NO_SOURCE
                && count < MOST / 2
                && sequences.of(source).firstGap().orElse(Long.MAX_VALUE) < number) {
            long[] key = copy(replacement, 0);
            key[Events.FLAGS] = Ring.BY_ID;
            sequences.keep(index(
                            new WaitingCancel(
                                    nextSerial, source, number, Stage.DONE, key, copy(replacement, ALL_FLAGS)),
                            0)
                    .cancel);
        }
    }

    /** The event that has just been taken back, if a later correction of the same source has made it. */
    private long @Nullable [] laterVersion(long[] cancelled, int source, long number) {
        List<Entry> alike = alike(cancelled, true);
        return alike.isEmpty()
                ? null
                : alike.stream()
                        .map(Entry::cancel)
                        .filter(done -> !done.waits() && done.source() == source && done.number() > number)
                        .map(done -> done.rows().getLast())
                        .filter(applier::hasTakenBack)
                        .findAny()
                        .orElse(null);
    }

    private Entry index(WaitingCancel cancel, long ticket) {
        Entry entry = new Entry(cancel, ticket);
        Source source = bySource.computeIfAbsent(cancel.source(), _ -> new Source());
        source.entries.add(entry);
        source.gap = SeenNumbers.NONE;
        byKey.computeIfAbsent(keyOf(cancel), _ -> new ArrayList<>()).add(entry);
        nextSerial = Math.max(nextSerial, cancel.serial() + 1);
        count++;
        return entry;
    }

    private void remove(Entry entry) {
        WaitingCancel cancel = entry.cancel;
        bySource.get(cancel.source()).entries.remove(entry);
        List<Entry> alike = byKey.get(keyOf(cancel));
        alike.remove(entry);
        if (alike.isEmpty()) {
            byKey.remove(keyOf(cancel));
        }
        sequences.forget(cancel);
        count--;
    }

    private static boolean isById(WaitingCancel cancel) {
        return (cancel.cancelled()[Events.FLAGS] & Ring.BY_ID) != 0;
    }

    private long keyOf(WaitingCancel cancel) {
        return keyOf(cancel.cancelled(), 0, isById(cancel));
    }

    /** What a cancel shares with every event that it may mean. */
    private long keyOf(long[] rows, int at, boolean byId) {
        long member = schema.firstCategory() < 0 ? 0 : rows[at + Events.FIRST_COORDINATE + schema.firstCategory()];
        return rows[at + (byId ? Events.firstInput(schema) + schema.idInput() : Events.TIME)] ^ Long.reverse(member);
    }

    /** Whether an event must be {@linkplain #follow followed}. */
    boolean mayAwait(long[] rows, int at) {
        return count > 0
                && (byKey.containsKey(keyOf(rows, at, false))
                        || (schema.idInput() >= 0 && byKey.containsKey(keyOf(rows, at, true))));
    }

    /** Comes when an event and its number are in the batch, and lets the cancels that mean it join. */
    void follow(long[] event, int source, long number) {
        noteDue(event, source, number);
        tryDue();
    }

    /** Only the earliest cancel gets the event. A later one by id goes on waiting, and may mean its replacement. */
    private void noteDue(long[] event, int source, long number) {
        if (!mayAwait(event, 0)) {
            return;
        }
        NavigableSet<Entry> alike = new TreeSet<>(BY_NUMBER);
        alike.addAll(alike(event, false));
        alike.addAll(alike(event, true));
        long[] row = copy(event, Events.VOLUME_ONLY);
        boolean claimed = false;
        for (Entry entry : alike) {
            WaitingCancel cancel = entry.cancel;
            // What a source sends after a cancel is another event, whatever its id.
            if (!cancel.waits() || (cancel.source() == source && number >= cancel.number()) || isOutlived(cancel)) {
                continue;
            }
            if (!isById(cancel)) {
                markDue(entry);
                claimed |= Arrays.equals(cancel.cancelled(), row);
            } else if (!claimed && keyOf(cancel) == keyOf(event, 0, true) && ids.agrees(cancel.cancelled(), event)) {
                markDue(narrow(entry, row));
                claimed = true;
            }
        }
    }

    private List<Entry> alike(long[] row, boolean byId) {
        return count == 0 || (byId && schema.idInput() < 0)
                ? List.of()
                : byKey.getOrDefault(keyOf(row, 0, byId), List.of());
    }

    /** Makes a cancel ask for something else, which keeps it from the other events that have its id. */
    private Entry narrow(Entry entry, long[] row) {
        WaitingCancel old = entry.cancel;
        due.remove(entry);
        remove(entry);
        return index(
                new WaitingCancel(old.serial(), old.source(), old.number(), Stage.WAITING, row, old.replacement()),
                entry.ticket);
    }

    /** Whether its source has since started again. */
    private boolean isOutlived(WaitingCancel cancel) {
        return cancel.number() > sequences.of(cancel.source()).last();
    }

    /** The mark is stored, since a try may first publish the batch that has the event. */
    private void markDue(Entry entry) {
        if (entry.cancel.waits() && due.add(entry)) {
            sequences.keep(entry.cancel.at(Stage.DUE));
        }
    }

    /** Comes after events have bypassed the ring. */
    void markAllDue() {
        bySource.values().forEach(source -> source.entries.forEach(this::markDue));
    }

    private void tryDue() {
        while (!due.isEmpty()) {
            Entry entry = due.removeFirst();
            try {
                tryAgain(entry);
            } catch (CubeException refusal) {
                refuse(entry, Drops.causeOf(refusal));
            }
        }
    }

    private void tryAgain(Entry entry) {
        WaitingCancel cancel = entry.cancel;
        if (!take(entry, cancel.cancelled(), doubtfulThrough(cancel.source(), cancel.cancelled()))) {
            sequences.keep(cancel.at(Stage.WAITING));
        }
    }

    private boolean take(Entry entry, long[] request, long after) {
        WaitingCancel cancel = entry.cancel;
        if (!applier.cancel(request, isById(cancel), after)) {
            return false;
        }
        remove(entry);
        if (cancel.replacement() != null) {
            put(request, cancel.replacement(), cancel.source(), cancel.number());
        }
        return true;
    }

    /** Tries those that are due, and ends those that have no gap below them any more. */
    void settle() {
        if (count == 0) {
            return;
        }
        tryDue();
        bySource.forEachInt((id, source) -> {
            while (!source.entries.isEmpty() && isOutlived(source.entries.getLast().cancel)) {
                refuse(source.entries.getLast(), NO_MATCH);
            }
            SeenNumbers seen = sequences.of(id);
            if (source.gap == SeenNumbers.NONE || seen.has(source.gap)) {
                source.gap = seen.firstGap().orElse(Long.MAX_VALUE);
            }
            long gap = source.gap;
            while (!source.entries.isEmpty() && source.entries.getFirst().cancel.number() < gap) {
                end(source.entries.getFirst());
                tryDue();
            }
        });
    }

    /** Its event was in no gap, so a cancel by id may now take one from the session before. */
    private void end(Entry entry) {
        long[] request = entry.cancel.cancelled().clone();
        long last = entry.cancel.waits() && isById(entry.cancel)
                ? doubtfulThrough(entry.cancel.source(), request)
                : Long.MIN_VALUE;
        request[Events.TIME] = last;
        request[Events.FIRST_COORDINATE] = 0;
        try {
            if (last == Long.MIN_VALUE || !take(entry, request, Long.MIN_VALUE)) {
                refuse(entry, NO_MATCH);
            }
        } catch (CubeException refusal) {
            refuse(entry, Drops.causeOf(refusal));
        }
    }

    /** A correction that has been made is only forgotten. */
    private void refuse(Entry entry, String cause) {
        WaitingCancel cancel = entry.cancel;
        remove(entry);
        if (!cancel.waits()) {
            return;
        }
        drops.refuse(
                entry.ticket,
                "number " + cancel.number() + " of the source " + sourceNames.name(cancel.source())
                        + " has waited for a gap, and is refused: " + cause,
                cancel.replacement());
    }
}
