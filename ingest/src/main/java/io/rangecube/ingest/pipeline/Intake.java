package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.state.Members;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.index.update.SourceSequences;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.apply.BatchApplier;
import org.jspecify.annotations.Nullable;

/** Puts slots of the {@link Ring} into the next batch, drops duplicates, and reports what it drops. For the writer's thread. */
final class Intake {
    private static final int RUN_SLOTS = 256;

    private final Ring ring;
    private final BatchApplier applier;
    private final Events events;
    private final SourceSequences sequences;
    private final Members sources;
    private final Progress progress;
    private final WriterListener listener;
    private final int sourceIndex;
    private final long[] first;
    private final long[] second;

    Intake(Ring ring, BatchApplier applier, Progress progress, WriterListener listener) {
        this.ring = ring;
        this.applier = applier;
        this.progress = progress;
        this.listener = listener;
        CubeUpdater cube = applier.cube();
        events = applier.events();
        sequences = cube.sequences();
        sources = cube.dictionaries().of(cube.dictionaries().sources());
        sourceIndex = Ring.sourceIndex(cube.state().schema());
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
        return (slots[at + Events.FLAGS] & (Ring.CANCELS | Events.OVERWRITES)) == 0 && accept(slots, at);
    }

    private boolean accept(long[] slots, int at) {
        return slots[at + sourceIndex] == 0
                || sequences.accept((int) slots[at + sourceIndex] - 1, slots[at + sourceIndex + 1]);
    }

    private boolean isDuplicate(long[] slot) {
        return slot[sourceIndex] != 0
                && sequences.of((int) slot[sourceIndex] - 1).has(slot[sourceIndex + 1]);
    }

    private long takeOther(long position) {
        System.arraycopy(ring.slots, ring.offset(position), first, 0, first.length);
        long ticket = position + 1;
        if ((first[Events.FLAGS] & Ring.CANCELS) == 0) {
            if (isDuplicate(first)) {
                drop(ticket, first, first);
            } else {
                add(first);
                accept(first, 0);
            }
            return ticket;
        }
        long[] replacement = (first[Events.FLAGS] & Ring.CORRECTS) == 0 ? null : second;
        if (replacement != null) {
            System.arraycopy(ring.slots, ring.offset(ticket++), second, 0, second.length);
        }
        try {
            cancel(ticket, first, replacement, () -> {});
        } catch (CubeException refusal) {
            if (refusal.reason() != CubeException.Reason.REFUSED) {
                throw refusal;
            }
            // Nobody waits for the answer, so the number is used up, and leaves no gap to be filled.
            acceptBoth(first, replacement);
            long refused = ticket;
            progress.countRefusal();
            leaveOut(replacement, () -> listener.onRefusal(refused, String.valueOf(refusal.getMessage())));
        }
        return ticket;
    }

    /** A number is taken only once its event is in the batch, since getting it there may publish the batch before. */
    private void add(long[] slot) {
        if ((slot[Events.FLAGS] & Events.OVERWRITES) == 0) {
            events.add(slot);
        } else {
            applier.overwrite(slot);
        }
    }

    private long[] sourced(long[] cancelled, long @Nullable [] replacement) {
        return replacement != null && replacement[sourceIndex] != 0 ? replacement : cancelled;
    }

    /**
     * Makes the next batch cancel an event and add another in its place, or refuses. The last of the two that names a source says whether they are a duplicate.
     *
     * @param complete runs before the replacement is added
     */
    void cancel(long ticket, long[] cancelled, long @Nullable [] replacement, Runnable complete) {
        long[] sourced = sourced(cancelled, replacement);
        if (isDuplicate(sourced)) {
            drop(ticket, sourced, replacement);
            return;
        }
        boolean byId = (cancelled[Events.FLAGS] & Ring.BY_ID) != 0;
        if (replacement != null && (replacement[Events.FLAGS] & Events.OVERWRITES) != 0) {
            applier.cancelAlone(cancelled, byId);
        } else {
            applier.cancel(cancelled, byId);
        }
        if (replacement != null) {
            complete.run();
            events.add(replacement);
        }
        acceptBoth(cancelled, replacement);
    }

    private void acceptBoth(long[] cancelled, long @Nullable [] replacement) {
        accept(cancelled, 0);
        if (replacement != null) {
            accept(replacement, 0);
        }
    }

    private void drop(long ticket, long[] sourced, long @Nullable [] paid) {
        progress.countDuplicate();
        leaveOut(
                paid,
                () -> listener.onDuplicate(
                        ticket, sources.name((int) sourced[sourceIndex] - 1), sourced[sourceIndex + 1]));
    }

    /** Refunds an event that does not reach the cube, and tells the listener. */
    private void leaveOut(long @Nullable [] paid, Runnable telling) {
        if (paid != null) {
            applier.budget().refund(paid);
        }
        try {
            telling.run();
        } catch (RuntimeException failure) {
            // A fault of the host's listener is the host's to see, and no reason to stop the feed.
            Thread thread = Thread.currentThread();
            thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
        }
    }
}
