package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.sharing.Epoch;
import io.rangecube.storage.sharing.LiveFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Notices that a reader's mappings are no longer the cube that its path names. That happens in two ways.
 *
 * <ul>
 *   <li>A writer has made a new live file. It may then reuse blocks unseen, so every read checks the {@link Epoch}.
 *   <li>The data file is another one: the cube was made again, or an overlay file system has copied it up. The old
 *       bytes stay whole, so a background thread {@linkplain #compare compares} them with the path's now and then.
 * </ul>
 *
 * <p>Thread-safe.
 */
final class ReplacementCheck {
    static final Duration PAUSE = Duration.ofMillis(400);

    /** The header and the first checkpoint slot, which a writer changes when it opens the cube. */
    private static final int COMPARED_BYTES = (int) Checkpoint.slotPosition(0) + Checkpoint.SLOT_BYTES;

    private final StoreDirectory directory;
    private final MemorySegment data;
    private final LiveFile live;
    private volatile int epoch;
    private volatile @Nullable String problem;

    ReplacementCheck(StoreDirectory directory, MemorySegment data, int epoch, LiveFile live) {
        this.directory = directory;
        this.data = data;
        this.epoch = epoch;
        this.live = live;
    }

    /** Whether every writer so far has shared this reader's live file. */
    boolean isSeenByWriter() {
        int count = Epoch.of(data);
        return count == epoch || follow(count);
    }

    private boolean follow(int count) {
        if (count > live.get(LiveFile.EPOCH)) {
            problem =
                    "a writer cannot see it, since its live file was replaced or this process lost its locks on that file";
            return false;
        }
        epoch = count;
        return true;
    }

    /** Looks at what the path leads to. A path with no cube, as after a rename, leaves the reader with the one it has. */
    void compare() {
        ByteBuffer before = mapped();
        try (OpenFile named = new OpenFile(directory, directory.file(StoreDirectory.DATA), false)) {
            if (!named.read(0, COMPARED_BYTES).equals(before) && mapped().equals(before)) {
                problem = "its data file is no longer the one that this reader mapped";
            }
        } catch (StorageException noCubeThere) {
            // The next look may find one.
        }
    }

    private ByteBuffer mapped() {
        return ByteBuffer.wrap(data.asSlice(0, COMPARED_BYTES).toArray(ValueLayout.JAVA_BYTE));
    }

    void requireCurrent() {
        if (problem != null) {
            throw new StorageException(
                    StorageException.Reason.REPLACED,
                    "the cube in " + directory.path() + " has changed under this reader: " + problem
                            + "; close it and open it again");
        }
    }
}
