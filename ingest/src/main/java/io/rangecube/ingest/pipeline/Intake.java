package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.sequence.Message;
import io.rangecube.index.sequence.Verdict;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.update.SourceSequences;
import io.rangecube.index.update.Transaction;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.ingest.apply.IdScope;
import org.jspecify.annotations.Nullable;

/** Puts slots of the {@link Ring} into the next batch, drops duplicates, and reports what it drops. For the writer's thread. */
final class Intake {
    private static final int RUN_SLOTS = 256;

    final WaitingCancels waiting;

    private final Ring ring;
    private final BatchApplier applier;
    private final Events events;
    private final SourceSequences sequences;
    private final Members sources;
    private final Drops drops;
    private final SlotMessages messages;
    private final long[] first;
    private final long[] second;

    Intake(Ring ring, BatchApplier applier, Progress progress, WriterListener listener) {
        this.ring = ring;
        this.applier = applier;
        drops = new Drops(progress, listener, applier.budget());
        Transaction cube = applier.transaction();
        events = applier.events();
        sequences = cube.sequences();
        sources = cube.dictionaries().of(cube.dictionaries().sources());
        waiting = new WaitingCancels(applier, sources, drops);
        messages = new SlotMessages(cube.state().schema());
        first = new long[ring.slotLongs];
        second = new long[ring.slotLongs];
    }

    /** Takes the slots after so many up to a ticket, and returns the last that it took: a correction is never cut in two. */
    long take(long from, long to) {
        long[] slots = ring.slots;
        long next = from;
        while (next < to) {
            // Runs that are short enough to stay in the cache.
            int start = ring.offset(next);
            int limit = (int) Math.min(Math.min(to - next, RUN_SLOTS), (slots.length - start) / ring.slotLongs);
            int count = 0;
            while (count < limit && isPlainAndNew(slots, start + count * ring.slotLongs)) {
                count++;
            }
            events.addAll(slots, start, ring.slotLongs, count);
            next += count;
            if (count < limit) {
                next = takeOther(next);
            }
        }
        return next;
    }

    private boolean isPlainAndNew(long[] slots, int at) {
        if ((slots[at + Events.FLAGS] & (Ring.CANCELS | Ring.SKIPS)) != 0 || waiting.mayAwait(slots, at)) {
            return false;
        }
        int source = messages.source(slots, at);
        if (source == SlotMessages.NO_SOURCE) {
            return true;
        }
        Message message = messages.of(slots, at, false);
        if (sequences.of(source).judge(message) != Verdict.NEW) {
            return false;
        }
        sequences.change(source).add(message);
        return true;
    }

    private long takeOther(long position) {
        System.arraycopy(ring.slots, ring.offset(position), first, 0, first.length);
        long ticket = position + 1;
        long flags = first[Events.FLAGS];
        long[] replacement = (flags & Ring.CORRECTS) == 0 ? null : second;
        if (replacement != null) {
            System.arraycopy(ring.slots, ring.offset(ticket++), second, 0, second.length);
        }
        boolean cancels = (flags & Ring.CANCELS) != 0;
        long[] paid = cancels || (flags & Ring.SKIPS) != 0 ? replacement : first;
        long[] sourced = sourced(first, replacement);
        Verdict verdict = judge(sourced, cancels);
        if (verdict == Verdict.REPLAY) {
            drop(ticket, sourced, paid);
        } else if (verdict != Verdict.NEW) {
            drops.refuse(ticket, explain(verdict, sourced), paid);
        } else if (cancels) {
            cancelUnawaited(ticket, replacement);
        } else {
            add(first);
        }
        return ticket;
    }

    private Verdict judge(long[] slot, boolean cancels) {
        int source = messages.source(slot, 0);
        return source == SlotMessages.NO_SOURCE
                ? Verdict.NEW
                : sequences.of(source).judge(messages.of(slot, 0, cancels));
    }

    private String explain(Verdict verdict, long[] slot) {
        String name = sources.name(messages.source(slot, 0));
        return verdict.explain(name, messages.of(slot, 0, false).number, "call restartSource(\"" + name + "\")");
    }

    /** A number must be in the same batch as its message, so it is taken after any search, which may publish a batch. */
    private void takeNumber(long[] slot, boolean cancels) {
        int source = messages.source(slot, 0);
        if (source != SlotMessages.NO_SOURCE) {
            sequences.change(source).add(messages.of(slot, 0, cancels));
        }
    }

    private void add(long[] slot) {
        takeNumber(slot, false);
        if ((slot[Events.FLAGS] & Ring.SKIPS) == 0) {
            events.add(slot);
            waiting.follow(slot, messages.source(slot, 0), numberOf(slot));
        }
    }

    private long numberOf(long[] slot) {
        return messages.of(slot, 0, false).number;
    }

    /** The last of a cancel and its replacement that names a source says whether they are a duplicate. */
    private long[] sourced(long[] cancelled, long @Nullable [] replacement) {
        return replacement != null && messages.source(replacement, 0) != SlotMessages.NO_SOURCE
                ? replacement
                : cancelled;
    }

    private void cancelUnawaited(long ticket, long @Nullable [] replacement) {
        try {
            takeBack(ticket, first, replacement, () -> {});
        } catch (CubeException refusal) {
            String cause = Drops.causeOf(refusal);
            // Nobody waits for the answer, so the number is used up, and leaves no gap to be filled.
            takeNumbers(first, replacement);
            drops.refuse(ticket, cause, replacement);
        }
    }

    /**
     * Makes the next batch cancel an event and add another in its place, or lets that wait for a gap, or refuses.
     *
     * @param complete runs before the slots are kept
     */
    void cancel(long ticket, long[] cancelled, long @Nullable [] replacement, Runnable complete) {
        long[] sourced = sourced(cancelled, replacement);
        Verdict verdict = judge(sourced, true);
        switch (verdict) {
            case NEW -> takeBack(ticket, cancelled, replacement, complete);
            case REPLAY -> drop(ticket, sourced, replacement);
            default -> throw Failures.refused(explain(verdict, sourced));
        }
    }

    private void takeBack(long ticket, long[] cancelled, long @Nullable [] replacement, Runnable complete) {
        boolean byId = (cancelled[Events.FLAGS] & Ring.BY_ID) != 0;
        long[] sourced = sourced(cancelled, replacement);
        int source = messages.source(sourced, 0);
        boolean mayWait = mayWait(source, sourced);
        boolean found = applier.cancel(
                cancelled, byId, byId ? scopeOf(cancelled, source, numberOf(sourced), mayWait) : IdScope.ANY);
        if (!found && !mayWait) {
            throw applier.noMatch(byId);
        }
        complete.run();
        takeNumbers(cancelled, replacement);
        if (!found) {
            waiting.add(ticket, source, numberOf(sourced), cancelled, replacement);
        } else if (replacement != null) {
            waiting.replace(cancelled, replacement, source, numberOf(sourced));
        }
    }

    /** An event does not keep its number, so a cancel that fills a gap cannot tell its own event from one that has since taken the same id. */
    private IdScope scopeOf(long[] cancelled, int source, long number, boolean mayWait) {
        boolean late = source != SlotMessages.NO_SOURCE
                && number < sequences.of(source).last();
        if (!mayWait && !late) {
            return IdScope.ANY;
        }
        long earlierDays = waiting.doubtfulThrough(source, cancelled);
        return new IdScope(mayWait ? earlierDays : Long.MIN_VALUE, late ? earlierDays : Long.MAX_VALUE);
    }

    private boolean mayWait(int source, long[] sourced) {
        return source != SlotMessages.NO_SOURCE
                && waiting.hasRoom()
                && sequences.of(source).hasGapBelow(messages.of(sourced, 0, true));
    }

    /** The replacement comes first, since it is the one that is judged if both have the same number. */
    private void takeNumbers(long[] cancelled, long @Nullable [] replacement) {
        if (replacement != null) {
            takeNumber(replacement, true);
        }
        takeNumber(cancelled, true);
    }

    private void drop(long ticket, long[] sourced, long @Nullable [] paid) {
        drops.duplicate(ticket, sources.name(messages.source(sourced, 0)), numberOf(sourced), paid);
    }
}
