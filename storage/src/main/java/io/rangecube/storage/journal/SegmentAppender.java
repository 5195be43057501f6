package io.rangecube.storage.journal;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.Directory;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import net.openhft.chronicle.bytes.MappedBytes;
import net.openhft.chronicle.core.io.BackgroundResourceReleaser;

/**
 * A new journal segment, mapped by Chronicle Bytes. The file is written out in full before it is mapped, and is synced
 * through the JDK, which reports failures. One thread appends, and any may sync.
 */
final class SegmentAppender implements AutoCloseable {
    static {
        startChronicleWithoutItsThread();
    }

    private final long number;
    private final long capacity;
    private final OpenFile file;
    private final MappedBytes bytes;
    private final RecordHeader record = new RecordHeader();
    private long position = FileHeader.BYTES;
    private boolean mapped = true;

    private SegmentAppender(long number, long capacity, OpenFile file, MappedBytes bytes) {
        this.number = number;
        this.capacity = capacity;
        this.file = file;
        this.bytes = bytes;
    }

    /** Chronicle would start a thread that outlives every cube. A host that has chosen, or has started it, keeps its way. */
    private static void startChronicleWithoutItsThread() {
        List<String> unset = Stream.of("background.releaser", "background.releaser.thread")
                .filter(name -> System.getProperty(name) == null)
                .toList();
        List<String> ours = unset.size() == 2 ? unset : List.of();
        ours.forEach(name -> System.setProperty(name, "false"));
        try {
            BackgroundResourceReleaser.releasePendingResources();
        } finally {
            ours.forEach(System::clearProperty);
        }
    }

    /** Must run on a {@link Worker}, since an interrupt would close Chronicle's channel. */
    static SegmentAppender create(Directory directory, UUID cube, long number, long capacity, int pieceBytes) {
        return Resources.build(resources -> {
            Path path = directory.segment(number);
            OpenFile file = resources.add(new OpenFile(directory, path, true));
            file.zero(0, capacity, pieceBytes);
            FileHeader.JOURNAL.write(file, cube, number);
            MappedBytes bytes =
                    directory.obtain(FileOps.Kind.MAP, path, () -> MappedBytes.mappedBytes(path.toFile(), capacity, 0));
            resources.add(bytes);
            bytes.singleThreadedCheckDisabled(true);
            // Faults taken here are not taken by the thread that appends.
            for (long page = 0; page < capacity; page += Checkpoint.PAGE_BYTES) {
                bytes.writeLong(page + FileHeader.BYTES, 0);
            }
            return new SegmentAppender(number, capacity, file, bytes);
        });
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

    void append(long version, byte[] payload, int length, long minKey, long maxKey) {
        record.describe(position, version, payload, length, minKey, maxKey);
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
