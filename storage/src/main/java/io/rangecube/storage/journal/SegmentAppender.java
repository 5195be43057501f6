package io.rangecube.storage.journal;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StoreDirectory;
import java.util.UUID;
import net.openhft.chronicle.bytes.MappedBytes;
import net.openhft.chronicle.core.io.BackgroundResourceReleaser;

/**
 * A journal segment that takes records, mapped by Chronicle Bytes. The file is written out in full before it is mapped, and is synced
 * through the JDK, which reports failures. One thread appends, and any may sync.
 */
final class SegmentAppender implements AutoCloseable {

    private final long number;
    private final long capacity;
    private final OpenFile file;
    private final MappedBytes bytes;
    private final RecordHeader record = new RecordHeader();
    private long position;
    private boolean mapped = true;

    private SegmentAppender(long number, long capacity, OpenFile file, MappedBytes bytes) {
        this.number = number;
        this.capacity = capacity;
        this.file = file;
        this.bytes = bytes;
    }

    /** Must run on a {@link Worker}, since an interrupt would close Chronicle's channel. */
    static SegmentAppender create(StoreDirectory directory, UUID cube, long number, long capacity, int pieceBytes) {
        return Resources.build(resources -> {
            OpenFile file = resources.add(new OpenFile(directory, directory.segment(number), true));
            file.zero(0, capacity, pieceBytes);
            FileHeader.JOURNAL.write(file, cube, number);
            return map(directory, file, number, FileHeader.BYTES, capacity, resources);
        });
    }

    /** The same for a segment that exists, whose records end at a position. */
    static SegmentAppender resume(StoreDirectory directory, long number, long end, long capacity) {
        return Resources.build(resources -> {
            OpenFile file = resources.add(new OpenFile(directory, directory.segment(number), true));
            file.zero(end, capacity, OpenFile.SMALL_PIECES);
            return map(directory, file, number, end, capacity, resources);
        });
    }

    private static SegmentAppender map(
            StoreDirectory directory, OpenFile file, long number, long end, long capacity, Resources resources) {
        MappedBytes bytes = directory.obtain(
                FileOps.Kind.MAP,
                file.path(),
                () -> MappedBytes.mappedBytes(directory.locate(file.path()).toFile(), capacity, 0));
        resources.add(bytes);
        bytes.singleThreadedCheckDisabled(true);
        // Faults taken here are not taken by the thread that appends.
        for (long at = end; at < capacity; at += Checkpoint.PAGE_BYTES) {
            bytes.writeLong(at, 0);
        }
        SegmentAppender segment = new SegmentAppender(number, capacity, file, bytes);
        segment.position = end;
        return segment;
    }

    long number() {
        return number;
    }

    long capacity() {
        return capacity;
    }

    long position() {
        return position;
    }

    boolean hasRoomFor(int payloadBytes) {
        return position + RecordHeader.span(payloadBytes) <= capacity;
    }

    void append(long version, byte[] payload, int length) {
        record.position(position).version(version).seal(payload, length);
        bytes.write(position, record.bytes(), 0, RecordHeader.HEADER_BYTES);
        if (length > 0) {
            bytes.write(position + RecordHeader.HEADER_BYTES, payload, 0, length);
        }
        position += RecordHeader.span(length);
    }

    void sync() {
        file.sync();
    }

    /** Ends appending. The file can still be synced. */
    synchronized SegmentAppender unmap() {
        if (mapped) {
            mapped = false;
            bytes.close();
            BackgroundResourceReleaser.releasePendingResources();
        }
        return this;
    }

    /** Ends appending, and gives back the room that was not used. */
    void shrink() {
        unmap().file.truncate(position);
    }

    @Override
    public void close() {
        try (file) {
            unmap();
        }
    }
}
