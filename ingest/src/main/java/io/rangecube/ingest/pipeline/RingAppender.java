package io.rangecube.ingest.pipeline;

import com.lmax.disruptor.InsufficientCapacityException;
import com.lmax.disruptor.RingBuffer;
import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Members;
import io.rangecube.ingest.Appender;
import org.jspecify.annotations.Nullable;

/** Sends checked events into the ring. A cancel needs an answer, so it goes to the writer's thread as a task instead. */
final class RingAppender extends EventFields<Appender> implements Appender {
    private final LiveWriter writer;
    private final ApplyLoop loop;
    private final RingBuffer<long[]> ring;
    private final Progress progress;
    private final Headroom.Lease lease;
    private final Members sources;
    private final int sourceIndex;

    /** The event that the one being built corrects. */
    private long @Nullable [] corrected;

    RingAppender(LiveWriter writer) {
        super(writer.schema, writer.dictionaries, writer.progress);
        this.writer = writer;
        loop = writer.loop;
        ring = loop.ring();
        progress = writer.progress;
        lease = writer.headroom.new Lease();
        sources = writer.dictionaries.of(writer.dictionaries.sources());
        sourceIndex = ApplyLoop.sourceIndex(writer.schema);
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
        row[sourceIndex] = sourceId + 1L;
        row[sourceIndex + 1] = sequence;
        return this;
    }

    @Override
    public long append() {
        progress.requireAccepting();
        checkWhole();
        if (lease.pay(row) != null) {
            // Overwrites that are still in the ring may make room.
            writer.flush();
            payOrRefuse();
        }
        return corrected == null ? send(loop.claim()) : takeBack(corrected, row);
    }

    @Override
    public long tryAppend() {
        progress.requireAccepting();
        if (corrected != null) {
            throw new IllegalStateException("a correction waits for its answer; end it with append()");
        }
        checkWhole();
        if (lease.pay(row) != null) {
            if (progress.visible() < loop.accepted()) {
                return BACK_PRESSURED;
            }
            payOrRefuse();
        }
        try {
            return send(ring.tryNext());
        } catch (InsufficientCapacityException full) {
            lease.undo();
            return BACK_PRESSURED;
        }
    }

    private void payOrRefuse() {
        Term full = lease.pay(row);
        if (full != null) {
            throw refuse(full.overflow());
        }
    }

    private long send(long sequence) {
        long ticket = loop.send(sequence, row);
        clearRow();
        return ticket;
    }

    @Override
    public long overwrite() {
        row[Events.FLAGS] |= Events.OVERWRITES;
        return append();
    }

    @Override
    public long cancel() {
        requireNoCorrection();
        checkWhole();
        return takeBack(row, null);
    }

    @Override
    public Appender correctTo() {
        requireNoCorrection();
        checkWhole();
        corrected = row.clone();
        clearRow();
        return this;
    }

    private void requireNoCorrection() {
        if (corrected != null) {
            throw new IllegalStateException("a correction is under way; end it with append(), or drop it with clear()");
        }
    }

    private long takeBack(long[] cancelled, long @Nullable [] replacement) {
        try {
            writer.afterAccepted(() -> loop.cancel(cancelled, replacement));
            return loop.accepted();
        } catch (CubeException failure) {
            if (replacement != null) {
                lease.undo();
            }
            progress.countRefusal();
            throw failure;
        } finally {
            clear();
        }
    }

    @Override
    public Appender clear() {
        corrected = null;
        return super.clear();
    }
}
