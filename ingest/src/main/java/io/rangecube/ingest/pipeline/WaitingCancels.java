package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.TimeStep;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.sequence.Message;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.sequence.WaitingCancel.Stage;
import io.rangecube.index.state.Members;
import io.rangecube.index.time.TimeGrid;
import io.rangecube.index.update.SourceSequences;
import io.rangecube.index.update.Transaction;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.ingest.apply.IdScope;
import io.rangecube.ingest.apply.IdSearch;
import io.rangecube.ingest.pipeline.KeptCancels.Entry;
import java.util.Arrays;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The numbered cancels and corrections that have overtaken their events. Each is tried again when an event comes that it may
 * mean, and is refused once its source has no gap below it. Every change is stored with the batch that makes it. For the writer's thread.
 */
final class WaitingCancels {
    private static final int MOST = 1 << 16;

    private static final String NO_MATCH = "cannot cancel: no event has come that matches";
    private final BatchApplier applier;
    private final SourceSequences sequences;
    private final Members sourceNames;
    private final Drops drops;
    private final CompiledSchema schema;
    private final @Nullable TimeGrid days;
    private final IdSearch ids;
    private final KeptCancels waiting;
    private final MadeCorrections corrections;
    private final NavigableSet<Entry> due = new TreeSet<>(KeptCancels.BY_NUMBER);
    private long nextSerial;

    WaitingCancels(BatchApplier applier, Members sourceNames, Drops drops) {
        this.applier = applier;
        this.sourceNames = sourceNames;
        this.drops = drops;
        Transaction cube = applier.transaction();
        sequences = cube.sequences();
        schema = cube.state().schema();
        days = schema.hasTime() ? TimeGrid.of(schema.time().zone(), TimeStep.parse("1d")) : null;
        ids = new IdSearch(schema);
        waiting = new KeptCancels(cube);
        corrections = new MadeCorrections(applier);
        cube.state().waitingCancels().forEach(this::recall);
    }

    private void recall(WaitingCancel stored) {
        nextSerial = Math.max(nextSerial, stored.serial() + 1);
        if (!stored.waits()) {
            corrections.recall(stored);
            return;
        }
        Entry entry = waiting.add(stored, KeptCancels.NO_TICKET);
        if (stored.stage() == Stage.DUE) {
            due.add(entry);
        }
        if (stored.replacement() != null) {
            applier.budget().charge(stored.replacement());
        }
    }

    boolean hasRoom() {
        return waiting.size() + corrections.size() < MOST;
    }

    /**
     * Ids may start again each day, and with a source's numbers. So a cancel that could mean an event in a gap takes none from an earlier day or
     * session until that gap is gone. This gives the last time of those, or the least long.
     */
    long doubtfulThrough(int source, long[] cancelled) {
        SeenNumbers seen = sequences.of(source);
        boolean timed = ids.hasTime(cancelled);
        long end = seen.endOfPrevious();
        if (timed && cancelled[Events.TIME] <= end) {
            return Long.MIN_VALUE;
        }
        long now = timed ? cancelled[Events.TIME] : seen.latestTime();
        return days == null || now == Message.NO_TIME ? end : Math.max(end, days.floor(now) - 1);
    }

    /** Takes copies of a cancel's slots. */
    void add(long ticket, int source, long number, long[] cancelled, long @Nullable [] replacement) {
        long[] row = waiting.rowOf(cancelled, Ring.BY_ID | Events.VOLUME_ONLY);
        long[] replacing = replacement == null ? null : waiting.rowOf(replacement, KeptCancels.ALL_FLAGS);
        WaitingCancel cancel = new WaitingCancel(nextSerial++, source, number, Stage.WAITING, row, replacing);
        waiting.add(cancel, ticket);
        sequences.keep(cancel);
    }

    /** Ends a correction whose event has just been taken back, and lets the cancels that mean its replacement join. */
    void replace(long[] cancelled, long[] replacement, int source, long number) {
        put(cancelled, replacement, source, number);
        tryDue();
    }

    private void put(long[] cancelled, long[] replacement, int source, long number) {
        long[] later = corrections.laterVersion(cancelled, source, number);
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
                && waiting.size() + corrections.size() < MOST / 2) {
            corrections.remember(nextSerial++, source, number, replacement);
        }
    }

    /** Whether an event must be {@linkplain #follow followed}. */
    boolean mayAwait(long[] rows, int at) {
        return waiting.mayMean(rows, at);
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
        NavigableSet<Entry> alike = new TreeSet<>(KeptCancels.BY_NUMBER);
        alike.addAll(waiting.alike(event, false));
        alike.addAll(waiting.alike(event, true));
        long[] row = waiting.rowOf(event, Events.VOLUME_ONLY);
        boolean claimed = false;
        for (Entry entry : alike) {
            WaitingCancel cancel = entry.cancel();
            // What a source sends after a cancel is another event, whatever its id.
            if ((cancel.source() == source && number >= cancel.number()) || waiting.isOutlived(cancel)) {
                continue;
            }
            if (!KeptCancels.isById(cancel)) {
                markDue(entry);
                claimed |= Arrays.equals(cancel.cancelled(), row);
            } else if (!claimed
                    && waiting.keyOf(cancel) == waiting.keyOf(event, 0, true)
                    && ids.agrees(cancel.cancelled(), event)) {
                markDue(narrow(entry, row));
                claimed = true;
            }
        }
    }

    /** Makes a cancel ask for something else, which keeps it from the other events that have its id. */
    private Entry narrow(Entry entry, long[] row) {
        WaitingCancel old = entry.cancel();
        due.remove(entry);
        waiting.remove(entry);
        return waiting.add(
                new WaitingCancel(old.serial(), old.source(), old.number(), Stage.WAITING, row, old.replacement()),
                entry.ticket());
    }

    /** The mark is stored, since a try may first publish the batch that has the event. */
    private void markDue(Entry entry) {
        if (due.add(entry)) {
            sequences.keep(entry.cancel().at(Stage.DUE));
        }
    }

    /** Comes after events have bypassed the ring. */
    void markAllDue() {
        waiting.forEach(this::markDue);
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
        WaitingCancel cancel = entry.cancel();
        if (!take(entry, cancel.cancelled(), doubtfulThrough(cancel.source(), cancel.cancelled()))) {
            sequences.keep(cancel.at(Stage.WAITING));
        }
    }

    private boolean take(Entry entry, long[] request, long after) {
        WaitingCancel cancel = entry.cancel();
        if (!applier.cancel(request, KeptCancels.isById(cancel), new IdScope(after, Long.MAX_VALUE))) {
            return false;
        }
        waiting.remove(entry);
        if (cancel.replacement() != null) {
            put(request, cancel.replacement(), cancel.source(), cancel.number());
        }
        return true;
    }

    /** Tries those that are due, and ends those that have no gap below them any more. */
    void settle() {
        if (waiting.size() > 0) {
            tryDue();
            waiting.end(entry -> refuse(entry, NO_MATCH), entry -> {
                end(entry);
                tryDue();
            });
        }
        corrections.settle();
    }

    /** Its event was in no gap, so a cancel by id may now take one from an earlier day or session. */
    private void end(Entry entry) {
        long[] request = entry.cancel().cancelled().clone();
        long last = KeptCancels.isById(entry.cancel())
                ? doubtfulThrough(entry.cancel().source(), request)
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

    private void refuse(Entry entry, String cause) {
        WaitingCancel cancel = entry.cancel();
        waiting.remove(entry);

        drops.refuse(
                entry.ticket(),
                "number " + cancel.number() + " of the source " + sourceNames.name(cancel.source())
                        + " has waited for a gap, and is refused: " + cause,
                cancel.replacement());
    }
}
