package io.rangecube.storage.journal;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * The unbroken run of records that follows a checkpoint.
 *
 * <p>What comes after the run is a torn tail, to be dropped, unless there is proof that the run once went further: a
 * later version was reported durable, or a later record is whole although the machine has not restarted. After a
 * restart any unsynced page may be missing, so a later record proves nothing.
 *
 * @param version of the last record, or of the checkpoint if there is none
 * @param segment where the run ends
 * @param offset where in that segment
 */
public record JournalTail(long version, long segment, long offset) {
    /** Visits the run's records, and returns its end. */
    public static JournalTail read(StoreDirectory directory, UUID cube, Checkpoint checkpoint, RecordVisitor visitor) {
        Checkpoint.ReplayStart from = checkpoint.replayStart();
        JournalTail tail = new JournalTail(checkpoint.version(), from.segment(), from.offset());
        Path first = directory.segment(tail.segment);
        if (!directory.has(first)) {
            throw new StorageException(
                    Reason.TRUNCATED,
                    "the journal is truncated: " + first
                            + " is missing; put it back, or restore the cube from a backup");
        }
        try (SegmentReader reader = new SegmentReader(directory, tail.segment)) {
            reader.checkHeader(cube);
            if (reader.fileBytes() < tail.offset) {
                throw StorageException.truncated(first, reader.fileBytes(), tail.offset);
            }
            tail = tail.extend(reader, visitor);
        }
        while (directory.has(directory.segment(tail.segment + 1))) {
            try (SegmentReader reader = new SegmentReader(directory, tail.segment + 1)) {
                JournalTail start = new JournalTail(tail.version, tail.segment + 1, FileHeader.BYTES);
                JournalTail further = hasHeader(reader, cube) ? start.extend(reader, visitor) : start;
                if (further.equals(start)) {
                    break;
                }
                tail = further;
            }
        }
        return tail;
    }

    /** A segment that was never synced may lack its header. */
    private static boolean hasHeader(SegmentReader reader, UUID cube) {
        try {
            reader.checkHeader(cube);
            return true;
        } catch (StorageException e) {
            if (e.reason() == Reason.MISMATCHED || e.reason() == Reason.IO) {
                throw e;
            }
            return false;
        }
    }

    private JournalTail extend(SegmentReader reader, RecordVisitor visitor) {
        long last = version;
        long at = offset;
        for (; reader.moveTo(at) && reader.record().version() == last + 1 && reader.loadPayload(); at = reader.next()) {
            visitor.visit(reader.payload(), reader.record().length());
            last++;
        }
        return new JournalTail(last, segment, at);
    }

    /** Throws if records are missing that cannot have been lost in a crash. */
    public void requireComplete(StoreDirectory directory, long durableVersion, boolean sameBoot) {
        if (!isComplete(directory, durableVersion, sameBoot)) {
            throw new StorageException(
                    Reason.DAMAGED,
                    "the journal is damaged: batch " + (version + 1)
                            + " is unreadable at byte " + offset + " of " + directory.segment(segment)
                            + ", and it is no torn tail" + StorageException.RESTORE
                            + ", or give up that batch and all later ones with `rangecube recover --repair`");
        }
    }

    public boolean isComplete(StoreDirectory directory, long durableVersion, boolean sameBoot) {
        return version >= durableVersion && !(sameBoot && hasLaterRecord(directory));
    }

    /** Copies the segments that hold anything after the run to names that no writer uses, and returns the copies. */
    public List<Path> saveTheRest(StoreDirectory directory) {
        List<Path> copies = new ArrayList<>();
        for (long number : directory.segments()) {
            Path original = directory.segment(number);
            Path copy = directory.file("given-up-" + (version + 1) + "-" + original.getFileName());
            if (number >= segment) {
                // A repair that was interrupted may have cut the original since.
                if (directory.length(copy) < directory.length(original)) {
                    directory.perform(FileOps.Kind.WRITE, copy, () -> {
                        try (OutputStream bytes = Files.newOutputStream(directory.create(copy))) {
                            Files.copy(directory.locate(original), bytes);
                        }
                    });
                }
                try (OpenFile file = new OpenFile(directory, copy, true)) {
                    file.sync();
                }
                copies.add(copy);
            }
        }
        directory.sync();
        return copies;
    }

    private boolean hasLaterRecord(StoreDirectory directory) {
        for (long number : directory.segments()) {
            if (number >= segment) {
                try (SegmentReader reader = new SegmentReader(directory, number)) {
                    if (reader.hasRecordAfter(number == segment ? offset : FileHeader.BYTES, version)) {
                        return true;
                    }
                }
            }
        }
        return false;
    }

    /** Removes whatever follows the run, so that it can never pass for history, and syncs the run's segments. */
    public void dropTheRest(StoreDirectory directory, long firstSegment) {
        for (long number : directory.segments().reversed()) {
            if (number > segment) {
                directory.delete(directory.segment(number));
            } else if (number >= firstSegment) {
                try (OpenFile file = new OpenFile(directory, directory.segment(number), true)) {
                    if (number == segment) {
                        file.truncate(offset);
                    }
                    file.sync();
                }
            }
        }
        directory.sync();
    }
}
