package io.rangecube.storage.journal;

import io.rangecube.storage.file.Directory;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.Worker;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The writer's journal: numbered segments, of which the last takes records while the next is made in the background.
 * Segments start small and grow, so a small cube stays small. One thread appends and scans; any may sync and prune.
 */
public final class Journal implements AutoCloseable {
    private static final long MIN_SEGMENT_BYTES = 1 << 16;
    private static final long MAX_SEGMENT_BYTES = 1 << 25;
    private static final int FEW_SYNCS = 8;

    private final Directory directory;
    private final UUID cube;
    private final long fullSegmentBytes;
    private final Worker maker;

    /** Every segment kept, oldest first. Guarded by itself. */
    private final Deque<SegmentIndex> kept = new ArrayDeque<>();

    /** The segments that may hold unsynced records, oldest first; the current one is always among them. */
    private final Queue<SegmentAppender> unsynced = new ConcurrentLinkedQueue<>();

    private SegmentAppender current;
    private SegmentIndex currentIndex;
    private @Nullable CompletableFuture<SegmentAppender> spare;
    private long appendedBytes;
    private long lastSpan;
    private long namedSegment;
    private final AtomicInteger syncsSinceMaking = new AtomicInteger();

    private Journal(Directory directory, UUID cube, long segment, long checkpointBytes, Worker maker) {
        this.directory = directory;
        this.cube = cube;
        this.maker = maker;
        fullSegmentBytes = Long.highestOneBit(Math.clamp(checkpointBytes / 4, MIN_SEGMENT_BYTES, MAX_SEGMENT_BYTES));
        // History counts only as far back as it has no gap, which a power loss while pruning can leave.
        for (long number : directory.segments().reversed()) {
            Path path = directory.segment(number);
            if (number == segment - 1 - kept.size()) {
                kept.addFirst(new SegmentIndex(number, path.toFile().length(), false));
            } else {
                directory.delete(path);
            }
        }
        current = Worker.await(make(segment, MIN_SEGMENT_BYTES));
        currentIndex = register(current);
    }

    /** Starts a new segment with this number, after the ones that are there. */
    public static Journal open(Directory directory, UUID cube, long segment, long checkpointBytes) {
        return Resources.build(resources ->
                new Journal(directory, cube, segment, checkpointBytes, resources.add(new Worker("journal"))));
    }

    private CompletableFuture<SegmentAppender> make(long number, long capacity) {
        // Huge pages suit a stream, and would make each sync of a few records write megabytes.
        int pieceBytes = syncsSinceMaking.getAndSet(0) > FEW_SYNCS ? OpenFile.SMALL_PIECES : OpenFile.HUGE_PIECES;
        return maker.start(() -> SegmentAppender.create(directory, cube, number, capacity, pieceBytes));
    }

    private SegmentIndex register(SegmentAppender segment) {
        SegmentIndex index = new SegmentIndex(segment.number(), segment.capacity(), true);
        synchronized (kept) {
            kept.addLast(index);
        }
        unsynced.add(segment);
        return index;
    }

    public long segment() {
        return current.number();
    }

    public long offset() {
        return current.position();
    }

    /** The bytes appended since this was opened. */
    public long appendedBytes() {
        return appendedBytes;
    }

    public void append(long version, byte[] payload, int length, long minKey, long maxKey) {
        lastSpan = RecordHeader.span(length);
        if (!current.hasRoomFor(length)) {
            roll(length);
        }
        current.append(version, payload, length, minKey, maxKey);
        currentIndex.add(length, minKey, maxKey);
        appendedBytes += lastSpan;
    }

    private void roll(int length) {
        SegmentAppender next = Worker.await(spare != null ? spare : makeNext());
        spare = null;
        if (!next.hasRoomFor(length)) {
            next.close();
            next = Worker.await(makeNext());
        }
        var _ = maker.start(current::unmap);
        current = next;
        currentIndex = register(next);
    }

    private CompletableFuture<SegmentAppender> makeNext() {
        long usual = Math.min(fullSegmentBytes, 4 * Math.max(current.capacity(), lastSpan));
        long capacity = Math.max(usual, FileHeader.BYTES + lastSpan);
        return make(current.number() + 1, Math.ceilDiv(capacity, MIN_SEGMENT_BYTES) * MIN_SEGMENT_BYTES);
    }

    /** Has the next segment made once the current one is a quarter full, and reports if that failed. */
    public void growAhead() {
        if (spare == null && current.position() > current.capacity() / 4) {
            spare = makeNext();
        } else if (spare != null && spare.isCompletedExceptionally()) {
            Worker.await(spare);
        }
    }

    /** Makes every record appended before the call durable. Callers take turns. */
    public void sync() {
        syncsSinceMaking.incrementAndGet();
        List<SegmentAppender> segments = List.copyOf(unsynced);
        segments.forEach(SegmentAppender::sync);
        if (segments.getLast().number() != namedSegment) {
            directory.sync();
            namedSegment = segments.getLast().number();
        }
        for (int sealed = segments.size() - 1; sealed > 0; sealed--) {
            unsynced.remove().close();
        }
    }

    public void scan(long key, RecordVisitor visitor) {
        synchronized (kept) {
            for (SegmentIndex index : kept) {
                index.scan(directory, cube, key, visitor);
            }
        }
    }

    /** Deletes the oldest of the segments before a number, until they take no more than the given bytes. */
    public void prune(long before, long retainedBytes) {
        List<SegmentIndex> dropped = new ArrayList<>();
        synchronized (kept) {
            long bytes = kept.stream()
                    .filter(index -> index.number() < before)
                    .mapToLong(SegmentIndex::fileBytes)
                    .sum();
            while (bytes > retainedBytes) {
                dropped.add(kept.removeFirst());
                bytes -= dropped.getLast().fileBytes();
            }
        }
        dropped.forEach(index -> directory.delete(directory.segment(index.number())));
    }

    /** The number that the next writer's first segment takes. */
    public long successor() {
        return current.position() == FileHeader.BYTES ? current.number() : current.number() + 1;
    }

    /** Gives back unused room, once a closing checkpoint has made replay needless. */
    public void shrink() {
        maker.close();
        current.shrink();
        directory.delete(directory.segment(current.number() + 1));
        if (successor() == current.number()) {
            directory.delete(directory.segment(current.number()));
        }
    }

    @Override
    public void close() {
        maker.close();
        try (Resources segments = new Resources()) {
            unsynced.forEach(segments::add);
            if (spare != null && !spare.isCompletedExceptionally()) {
                segments.add(spare.join());
            }
        }
    }
}
