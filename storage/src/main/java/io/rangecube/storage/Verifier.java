package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.Allocator;
import io.rangecube.storage.heap.BlockHeader;
import io.rangecube.storage.heap.SpaceMap;
import io.rangecube.storage.journal.JournalTail;
import io.rangecube.storage.journal.RecordHeader;
import io.rangecube.storage.journal.SegmentReader;
import io.rangecube.storage.sharing.Epoch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Checks every byte that a checkpoint or the journal vouches for.
 *
 * <p>It pins nothing. A live writer may replace the checkpoint and reuse its blocks, so a fault counts only if the
 * checkpoint is still the same afterwards; otherwise that window is checked again under the new one.
 */
final class Verifier {
    private static final int SLOT_READS = 3;
    private static final long SLOT_PAUSE_NANOS = 1_000_000;

    private final StoreDirectory directory;
    private final DataFile data;
    private final UUID cube;
    private final Consumer<String> problems;
    private final BlockHeader checker = new BlockHeader();

    Verifier(StoreDirectory directory, DataFile data, UUID cube, Consumer<String> problems) {
        this.directory = directory;
        this.data = data;
        this.cube = cube;
        this.problems = problems;
    }

    /** Checks the files, and the journal as far as a version that has been published. */
    void verify(long version) {
        report(this::verifyFirstPages);
        report(this::verifyBlocks);
        report(() -> verifyJournal(version));
    }

    private void report(Runnable check) {
        try {
            check.run();
        } catch (StorageException e) {
            problems.accept(String.valueOf(e.getMessage()));
        }
    }

    private String damage(String what) {
        return String.valueOf(StorageException.damaged(data.file().path(), what).getMessage());
    }

    private void verifyFirstPages() {
        FileHeader.DATA.check(data.file(), cube, 0);
        ByteBuffer pages = data.file().read(0, (int) DataFile.FIRST_BLOCK);
        if (!Epoch.isValid(pages.getLong(Epoch.POSITION))) {
            problems.accept(damage("its count of writers is invalid"));
        }
        for (int at = Epoch.POSITION + Long.BYTES; at < pages.limit(); at++) {
            boolean inSlot = at >= Checkpoint.PAGE_BYTES && at % Checkpoint.PAGE_BYTES < Checkpoint.SLOT_BYTES;
            if (!inSlot && pages.get(at) != 0) {
                problems.accept(damage("byte " + at + " should be zero"));
                break;
            }
        }
        for (int slot = 0; slot < Checkpoint.SLOTS; slot++) {
            int reads = 0;
            while (reads < SLOT_READS && Checkpoint.readSlot(data.file(), slot) == null) {
                LockSupport.parkNanos(SLOT_PAUSE_NANOS);
                reads++;
            }
            if (reads == SLOT_READS) {
                problems.accept(data.file().path() + " is damaged: copy " + (slot + 1)
                        + " of its checkpoint is invalid; `rangecube recover` mends it from the other");
            }
        }
    }

    void verifyBlocks() {
        long from = 0;
        Checkpoint checkpoint = Checkpoint.read(data.file());
        SpaceMap map = null;
        while (map == null || from < map.top()) {
            List<String> found = new ArrayList<>();
            try {
                map = map == null ? SpaceMap.load(data, checkpoint) : map;
                verifyWindow(map, from, Math.min(map.top(), from + Allocator.WINDOW_GRANULES), found);
            } catch (StorageException e) {
                found.add(String.valueOf(e.getMessage()));
            }
            Checkpoint now = Checkpoint.read(data.file());
            if (now.version() != checkpoint.version()) {
                checkpoint = now;
                map = null;
                continue;
            }
            found.forEach(problems);
            if (map == null) {
                return;
            }
            from += Allocator.WINDOW_GRANULES;
        }
    }

    private void verifyWindow(SpaceMap map, long from, long to, List<String> found) {
        for (long at = map.nextSet(from, to); at < to; at = map.nextSet(at, to)) {
            long runEnd = map.nextClear(at, to);
            while (at < runEnd) {
                int granules = checker.check(map.blocks(), BlockHeader.ref(at), runEnd);
                if (granules == 0) {
                    found.add(damage("the block at byte " + (at << Allocator.GRANULE_SHIFT) + " fails its checksum"));
                }
                // After a fault its size cannot be trusted either, so the next known start of a block is in the next
                // run.
                at = granules == 0 ? runEnd : at + granules;
            }
        }
    }

    private void verifyJournal(long version) {
        Checkpoint checkpoint = Checkpoint.read(data.file());
        Checkpoint.ReplayStart start = checkpoint.replayStart();
        for (long number : directory.segments()) {
            if (number < start.segment() || (number == start.segment() && !checkpoint.closed())) {
                report(() ->
                        verifySegment(checkpoint, number, number < start.segment() ? Long.MAX_VALUE : start.offset()));
            }
        }
        if (!checkpoint.closed()) {
            try {
                JournalTail.read(directory, cube, checkpoint, (_, _) -> {}).requireComplete(directory, version, false);
            } catch (StorageException e) {
                if (Checkpoint.read(data.file()).equals(checkpoint)) {
                    throw e;
                }
            }
        }
    }

    /** Checks the records before a position, and that only zeros lie between and after them. */
    private void verifySegment(Checkpoint checkpoint, long number, long end) {
        try (SegmentReader reader = new SegmentReader(directory, number)) {
            reader.checkHeader(cube);
            long at = FileHeader.BYTES;
            for (; at < end && reader.moveTo(at); at = reader.next()) {
                long padding = at + RecordHeader.HEADER_BYTES + reader.record().length();
                if (!reader.loadPayload() || (padding < reader.next() && !reader.isZero(padding, reader.next()))) {
                    throw reader.damageAt(at);
                }
            }
            if (at < end && (end != Long.MAX_VALUE || !reader.isZero(at, reader.fileBytes()))) {
                throw reader.damageAt(at);
            }
        } catch (StorageException e) {
            // A writer may have pruned it meanwhile, or opened the cube and gone on with it.
            if (directory.has(directory.segment(number))
                    && !(checkpoint.closed() && !Checkpoint.read(data.file()).equals(checkpoint))) {
                throw e;
            }
        }
    }
}
