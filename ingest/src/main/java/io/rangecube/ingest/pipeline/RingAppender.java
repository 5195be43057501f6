package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Members;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.apply.OverflowBudget;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sends checked events into the ring. A cancel that waits for its answer goes to the writer's thread as a task instead. */
final class RingAppender extends EventFields<Appender> implements Appender {
    private final LiveWriter writer;
    private final Ring ring;
    private final Progress progress;
    private final OverflowBudget.Lease lease;
    private final Members sources;
    private final int sourceIndex;

    /** The event that the one being built corrects, if {@link #correcting}. */
    private final long[] corrected;

    private final RowNames correctedNames;
    private boolean correcting;

    RingAppender(LiveWriter writer) {
        super(writer);
        this.writer = writer;
        ring = writer.agent.ring;
        progress = writer.progress;
        lease = writer.applier.budget().newLease();
        sources = writer.dictionaries.of(writer.dictionaries.sources());
        sourceIndex = Ring.sourceIndex(writer.schema);
        corrected = Ring.newSlot(writer.schema);
        correctedNames = new RowNames(writer.schema, writer.dictionaries, corrected);
    }

    @Override
    Appender self() {
        return this;
    }

    @Override
    public Appender source(int sourceId, long sequence) {
        if (sourceId < 0 || sourceId >= sources.size()) {
            throw refuse("there is no source number " + sourceId + "; get one from sourceId");
        } else if (sequence < 0) {
            throw refuse("a sequence number is 0 or more, not " + sequence);
        }
        requireOnce(row[sourceIndex] != 0);
        row[sourceIndex] = sourceId + 1L;
        row[sourceIndex + 1] = sequence;
        return this;
    }

    @Override
    public long append() {
        admit();
        if (correcting) {
            return takeBack(corrected, row);
        }
        rowNames.add();
        return send(claim(1, true), null);
    }

    /** Checks the event, and pays for it. */
    private void admit() {
        checkEvent();
        if (lease.pay(row) != null) {
            // Overwrites that are still in the ring may make room.
            requireFreeToWait();
            writer.drain();
            writer.makeRoom();
            payOrRefuse();
        }
    }

    private void checkEvent() {
        progress.requireAccepting();
        if ((row[Events.FLAGS] & Ring.BY_ID) != 0) {
            checkOneEvent();
            throw misuse("byId() is for a cancel or for correctTo()");
        }
        checkWhole();
    }

    @Override
    public long tryAppend() {
        if (correcting) {
            checkOneEvent();
            throw misuse("a correction waits for its answer, so it ends with append() or submitCorrection()");
        }
        checkEvent();
        if (lease.pay(row) != null) {
            if (progress.visible() < ring.accepted() || writer.startMakingRoom()) {
                return backPressured();
            }
            payOrRefuse();
        }
        rowNames.add();
        long ticket = ring.tryClaim(1);
        if (ticket == Ring.FULL) {
            lease.undo();
            return backPressured();
        }
        return send(ticket, null);
    }

    private long backPressured() {
        park();
        return BACK_PRESSURED;
    }

    /** Drops the event, so that the appender is not left with it. */
    private IllegalStateException misuse(String rule) {
        clear();
        return new IllegalStateException(rule);
    }

    @Override
    public long skip() {
        progress.requireAccepting();
        checkOneEvent();
        if (correcting || row[sourceIndex] == 0) {
            throw misuse("skip() uses up a sequence number, so it follows source() and is no part of a correction");
        }

        row[Events.FLAGS] = Ring.SKIPS;
        return send(claim(1, false), null);
    }

    private void payOrRefuse() {
        Term full = lease.pay(row);
        if (full != null) {
            throw refuse(full.overflow());
        }
    }

    /** Waits while the ring is full, unless only this thread could make room. */
    private long claim(int slots, boolean paid) {
        long ticket;
        while ((ticket = ring.tryClaim(slots)) == Ring.FULL) {
            if (paid && writer.wouldWaitForItself()) {
                lease.undo();
            }
            requireFreeToWait();
            ring.pause();
        }
        return ticket;
    }

    /** Drops the event if it cannot be sent, so that nothing of it changes what the next one does. */
    private void requireFreeToWait() {
        if (writer.wouldWaitForItself()) {
            clear();
            writer.requireFreeToWait();
        }
    }

    private long send(long ticket, long @Nullable [] before) {
        try {
            rowNames.follow();
            if (before != null) {
                correctedNames.follow();
            }
        } catch (RuntimeException | Error failure) {
            // The slot is claimed, and the writer's thread waits for it.
            progress.fail(failure);
        }
        ring.send(ticket, before, row);
        endCorrection();
        clearRow();
        // Either close() sees this event's claim and waits for it, or this sees close() and learns the event's fate.
        // The writer's own thread empties the ring before it ends.
        if (!progress.isAccepting() && !writer.agent.thread().isCurrent()) {
            progress.awaitVisible(ticket);
        }
        return ticket;
    }

    @Override
    public long overwrite() {
        progress.requireAccepting();
        row[Events.FLAGS] |= Events.OVERWRITES;
        return append();
    }

    @Override
    public Appender byId() {
        if (writer.schema.idInput() < 0) {
            throw new IllegalStateException("the cube's schema has no id; declare one with Schema.Builder.id");
        }
        setFlag(Ring.BY_ID);
        return this;
    }

    @Override
    public long cancel() {
        checkCancel();
        return takeBack(row, null);
    }

    @Override
    public long submitCancel() {
        progress.requireAccepting();
        checkCancel();
        row[Events.FLAGS] |= Ring.CANCELS;
        resolveCancelled(rowNames);
        return send(claim(1, false), null);
    }

    @Override
    public Appender correctTo() {
        checkCancel();
        correctedNames.copy(rowNames);
        correcting = true;
        clearRow();
        return this;
    }

    @Override
    public long submitCorrection() {
        if (!correcting) {
            throw new IllegalStateException("no correction is under way; start one with correctTo()");
        }
        admit();
        corrected[Events.FLAGS] |= Ring.CANCELS | Ring.CORRECTS;
        resolveCancelled(correctedNames);
        rowNames.add();
        return send(claim(2, true), corrected);
    }

    /** A numbered cancel may have to wait for the first event of its member, so only its names are added. */
    private void resolveCancelled(RowNames names) {
        if (row[sourceIndex] != 0 || (correcting && corrected[sourceIndex] != 0)) {
            names.add();
        } else {
            names.find();
        }
    }

    private void checkCancel() {
        checkOneEvent();
        if (correcting) {
            throw misuse("a correction was left half built; end one with append(), or drop it with clear()");
        }
        if ((row[Events.FLAGS] & Ring.BY_ID) == 0) {
            checkWhole();
        } else {
            checkId();
        }
    }

    private long takeBack(long[] cancelled, long @Nullable [] replacement) {
        boolean done = false;
        try {
            long ticket = ring.accepted();
            RowNames names = correcting ? correctedNames : rowNames;
            writer.afterAccepted(() -> {
                for (RowNames each : List.of(names, rowNames)) {
                    each.follow();
                    each.find();
                }
                writer.agent.cancel(ticket, cancelled, replacement, () -> {
                    names.add();
                    rowNames.add();
                });
            });
            done = true;
            return ticket;
        } catch (CubeException failure) {
            progress.countRefusal();
            throw failure;
        } finally {
            if (!done && replacement != null) {
                lease.undo();
            }
            clear();
        }
    }

    @Override
    boolean isCorrecting() {
        return correcting;
    }

    @Override
    public Appender clear() {
        endCorrection();
        return super.clear();
    }

    private void endCorrection() {
        if (correcting) {
            correcting = false;
            correctedNames.forget();
        }
    }
}
