package io.rangecube.storage.journal;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.thread.Worker;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The writer's journal: numbered segments, of which the last takes records while the next is made in the background.
 * Segments start small and grow, so a small cube stays small. One thread appends and scans; any may sync and prune.
 */
public final class Journal implements AutoCloseable {
    private static final long MIN_SEGMENT_BYTES = 1 << 16;
    private static final long MAX_SEGMENT_BYTES = 1 << 25;
    /** A new writer goes on with a last segment that is smaller, so that short runs do not leave a file each. */
    private static final long MAX_CONTINUED_BYTES = 1 << 22;

    private static final int FEW_SYNCS = 8;

    private record Kept(long number, long fileBytes) {}

    private final StoreDirectory directory;
    private final UUID cube;
    private final long fullSegmentBytes;
    private final Worker maker;

    /** Every segment kept, oldest first. Guarded by itself. */
    private final Deque<Kept> kept = new ArrayDeque<>();

    /** The segments that may hold unsynced records, oldest first; the current one is always among them. */
    private final Queue<SegmentAppender> unsynced = new ConcurrentLinkedQueue<>();

    private final long firstSegment;
    private @Nullable SegmentAppender current;

    private @Nullable Future<SegmentAppender> spare;
    private long appendedBytes;
    private long lastSpan;
    private long namedSegment;
    private final AtomicInteger syncsSinceMaking = new AtomicInteger();

    private Journal(StoreDirectory directory, UUID cube, long segment, long checkpointBytes, Worker maker) {
        this.directory = directory;
        this.cube = cube;
        this.maker = maker;
        firstSegment = segment;
        fullSegmentBytes = Long.highestOneBit(Math.clamp(checkpointBytes / 4, MIN_SEGMENT_BYTES, MAX_SEGMENT_BYTES));
        // History counts only as far back as it has no gap, which a power loss while pruning can leave.
        for (long number : directory.segments().reversed()) {
            Path path = directory.segment(number);
            if (number == segment - 1 - kept.size()) {
                kept.addFirst(new Kept(number, directory.length(path)));
            } else {
                directory.delete(path);
            }
        }
    }

    /** Whether it takes records. Until it does, it has made no file. */
    public boolean isStarted() {
        return current != null;
    }

    private SegmentAppender current() {
        return Objects.requireNonNull(current);
    }

    /** Makes the segment for the first record. */
    public void start() {
        Kept last = kept.peekLast();
        long end = last != null && last.fileBytes() < Math.min(fullSegmentBytes, MAX_CONTINUED_BYTES)
                ? endIfWhole(last)
                : 0;
        if (last != null && end > 0) {
            long capacity =
                    Math.ceilDiv(last.fileBytes() + MIN_SEGMENT_BYTES / 2, MIN_SEGMENT_BYTES) * MIN_SEGMENT_BYTES;
            current = Worker.await(maker.start(() -> SegmentAppender.resume(directory, last.number(), end, capacity)));
            kept.removeLast();
        } else {
            current = Worker.await(make(firstSegment, MIN_SEGMENT_BYTES));
        }
        register(current);
    }

    /** Goes on after the segments below a number, and deletes any others. Files are made on the worker's thread. */
    public static Journal open(StoreDirectory directory, UUID cube, long segment, long checkpointBytes, Worker maker) {
        return new Journal(directory, cube, segment, checkpointBytes, maker);
    }

    private Future<SegmentAppender> make(long number, long capacity) {
        // Huge pages suit a stream, and would make each sync of a few records write megabytes.
        int pieceBytes = syncsSinceMaking.getAndSet(0) > FEW_SYNCS ? OpenFile.SMALL_PIECES : OpenFile.HUGE_PIECES;
        return maker.start(() -> SegmentAppender.create(directory, cube, number, capacity, pieceBytes));
    }

    /** The position after a segment's last record, or 0 if it cannot be read to its end. */
    private long endIfWhole(Kept segment) {
        try (SegmentReader reader = new SegmentReader(directory, segment.number())) {
            return reader.scan(cube, Long.MAX_VALUE, Long.MAX_VALUE, (_, _) -> {});
        } catch (StorageException unreadable) {
            return 0;
        }
    }

    private void register(SegmentAppender segment) {
        synchronized (kept) {
            kept.addLast(new Kept(segment.number(), segment.capacity()));
        }
        unsynced.add(segment);
    }

    /** Where the next record would start. */
    public Checkpoint.ReplayStart end() {
        return current == null
                ? Checkpoint.ReplayStart.atStartOf(firstSegment)
                : new Checkpoint.ReplayStart(current.number(), current.position());
    }

    /** The bytes appended since this was opened. */
    public long appendedBytes() {
        return appendedBytes;
    }

    public void append(long version, byte[] payload, int length) {
        lastSpan = RecordHeader.span(length);
        if (!current().hasRoomFor(length)) {
            roll(length);
        }
        current().append(version, payload, length);
        appendedBytes += lastSpan;
    }

    private void roll(int length) {
        SegmentAppender next = Worker.await(spare != null ? spare : makeNext());
        spare = null;
        if (!next.hasRoomFor(length)) {
            next.close();
            next = Worker.await(makeNext());
        }
        var _ = maker.start(current()::unmap);
        current = next;

        register(current);
    }

    private Future<SegmentAppender> makeNext() {
        long usual = Math.min(fullSegmentBytes, 4 * Math.max(current().capacity(), lastSpan));
        long capacity = Math.max(usual, FileHeader.BYTES + lastSpan);
        return make(current().number() + 1, Math.ceilDiv(capacity, MIN_SEGMENT_BYTES) * MIN_SEGMENT_BYTES);
    }

    /** Has the next segment made once the current one is a quarter full, and reports if that failed. */
    public void growAhead() {
        if (spare == null && current != null && current.position() > current.capacity() / 4) {
            spare = makeNext();
        } else if (spare != null && spare.state() == Future.State.FAILED) {
            Worker.await(spare);
        }
    }

    /** Makes every record appended before the call durable. Callers take turns. */
    public void sync() {
        syncsSinceMaking.incrementAndGet();
        List<SegmentAppender> segments = List.copyOf(unsynced);
        segments.forEach(SegmentAppender::sync);
        if (!segments.isEmpty() && segments.getLast().number() != namedSegment) {
            directory.sync();
            namedSegment = segments.getLast().number();
        }
        for (int sealed = segments.size() - 1; sealed > 0; sealed--) {
            unsynced.remove().close();
        }
    }

    /** Visits, oldest first, the records in the last so many bytes, and says whether those are all that are kept. */
    public boolean scanLatest(long bytes, RecordVisitor visitor) {
        synchronized (kept) {
            long skipped = kept.stream().mapToLong(this::endOf).sum() - bytes;
            boolean all = skipped <= 0;
            for (Kept segment : kept) {
                if (skipped < endOf(segment)) {
                    try (SegmentReader reader = new SegmentReader(directory, segment.number())) {
                        reader.scan(cube, skipped, endOf(segment), visitor);
                    } catch (StorageException unreadable) {
                        visitor.skip(unreadable);
                    }
                }
                skipped -= endOf(segment);
            }
            return all;
        }
    }

    private long endOf(Kept segment) {
        return current != null && segment.number() == current.number() ? current.position() : segment.fileBytes();
    }

    /** Deletes the oldest of the segments before a number, until they take no more than the given bytes. */
    public void prune(long before, long retainedBytes) {
        List<Kept> dropped = new ArrayList<>();
        synchronized (kept) {
            long bytes = kept.stream()
                    .filter(segment -> segment.number() < before)
                    .mapToLong(Journal::weight)
                    .sum();
            while (bytes > retainedBytes) {
                dropped.add(kept.removeFirst());
                bytes -= weight(dropped.getLast());
            }
        }
        dropped.forEach(segment -> directory.delete(directory.segment(segment.number())));
    }

    /** Even a tiny file counts for something, so that the number of files has a bound too. */
    private static long weight(Kept segment) {
        return Math.max(segment.fileBytes(), Checkpoint.PAGE_BYTES);
    }

    /** The number that the next writer's first segment takes. */
    public long successor() {
        return end().segment() + (current == null || current.position() == FileHeader.BYTES ? 0 : 1);
    }

    /** Gives back unused room, once a closing checkpoint has made replay needless. */
    public void shrink() {
        if (current == null) {
            return;
        }
        maker.drain();
        current.shrink();
        directory.delete(directory.segment(current.number() + 1));
        if (successor() == current.number()) {
            directory.delete(directory.segment(current.number()));
        }
    }

    @Override
    public void close() {
        maker.drain();
        try (Resources segments = new Resources()) {
            unsynced.forEach(segments::add);
            if (spare != null && spare.state() == Future.State.SUCCESS) {
                segments.add(spare.resultNow());
            }
        }
    }
}
