package io.rangecube.storage.file;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A durable state. The data file has two slots for it, each in a page of its own: the components, and theirs, in this
 * order as longs, then zeros, and a CRC-32C in the last 4 of 128 bytes.
 *
 * <p>Both slots get every checkpoint, one after the other, and the blocks of the one before are held until both have
 * it. So a write may tear either slot, or a byte may flip in it, and the other still describes whole data.
 *
 * @param generation counts the checkpoints written; the valid slot with the higher one is in force
 * @param bootId the {@link FileOps#bootId} of the writer
 * @param closed whether the writer ended with this checkpoint, so that nothing can follow it in the journal
 */
public record Checkpoint(
        long generation,
        long version,
        long root,
        Space space,
        ReplayStart replayStart,
        long epochMillis,
        long bootId,
        boolean closed) {
    public static final int PAGE_BYTES = 4096;
    public static final int SLOTS = 2;
    public static final int SLOT_BYTES = 128;
    public static final long MAX_VERSION = 1L << 60;

    private static final int READ_ATTEMPTS = 3;

    /**
     * What a state takes of the data file.
     *
     * @param map the first block of the map of used space
     * @param topBytes no block lies beyond this position
     * @param dataBytes the length of the data file, which may since have grown
     * @param usedBytes the bytes of the state's blocks
     */
    public record Space(long map, long topBytes, long dataBytes, long usedBytes) {
        private static Space read(ByteBuffer in) {
            return new Space(in.getLong(), in.getLong(), in.getLong(), in.getLong());
        }

        private void write(ByteBuffer out) {
            out.putLong(map).putLong(topBytes).putLong(dataBytes).putLong(usedBytes);
        }

        private boolean isPlausible() {
            return DataFile.isValidLength(dataBytes)
                    && topBytes > 0
                    && topBytes <= dataBytes
                    && topBytes % DataFile.CHUNK_BYTES == 0;
        }
    }

    /**
     * Where in the journal the records that follow a state start.
     *
     * @param segment the segment's number. After a closing checkpoint, it is the next to create
     * @param offset the position in that segment
     */
    public record ReplayStart(long segment, long offset) {
        /** The place of a segment's first record. */
        public static ReplayStart atStartOf(long segment) {
            return new ReplayStart(segment, FileHeader.BYTES);
        }

        private static ReplayStart read(ByteBuffer in) {
            return new ReplayStart(in.getLong(), in.getLong());
        }

        private void write(ByteBuffer out) {
            out.putLong(segment).putLong(offset);
        }

        private boolean isPlausible() {
            return segment > 0 && offset >= FileHeader.BYTES;
        }
    }

    public static long slotPosition(int slot) {
        return (1L + slot) * PAGE_BYTES;
    }

    /** The checkpoint in force, after checking that the file is long enough for it. */
    public static Checkpoint read(OpenFile data) {
        if (data.length() < DataFile.MIN_BYTES) {
            throw StorageException.truncated(data.path(), data.length(), DataFile.MIN_BYTES);
        }
        // A live writer may be in the middle of the first slot when it is read, and then of the second.
        for (int attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
            Checkpoint first = readSlot(data, 0);
            Checkpoint second = readSlot(data, 1);
            Checkpoint newest =
                    first == null || (second != null && second.generation > first.generation) ? second : first;
            if (newest != null) {
                if (data.length() < newest.space.dataBytes) {
                    throw StorageException.truncated(data.path(), data.length(), newest.space.dataBytes);
                }
                return newest;
            }
        }
        throw StorageException.damaged(data.path(), "neither copy of its checkpoint is valid");
    }

    public static @Nullable Checkpoint readSlot(OpenFile data, int slot) {
        ByteBuffer in = data.read(slotPosition(slot), SLOT_BYTES);
        if (!FileHeader.isSealed(in)) {
            return null;
        }
        long generation = in.getLong();
        long version = in.getLong();
        long root = in.getLong();
        Space space = Space.read(in);
        ReplayStart replayStart = ReplayStart.read(in);
        long epochMillis = in.getLong();
        long bootId = in.getLong();
        boolean closed = in.getLong() != 0;
        Checkpoint read = new Checkpoint(generation, version, root, space, replayStart, epochMillis, bootId, closed);
        return read.isPlausible() ? read : null;
    }

    private boolean isPlausible() {
        return version > 0
                && version < MAX_VERSION
                && space.isPlausible()
                && root >= 0
                && root < space.topBytes
                && replayStart.isPlausible();
    }

    public void write(OpenFile data) {
        ByteBuffer out = OpenFile.buffer(SLOT_BYTES);
        out.putLong(generation).putLong(version).putLong(root);
        space.write(out);
        replayStart.write(out);
        out.putLong(epochMillis).putLong(bootId).putLong(closed ? 1 : 0);
        byte[] bytes = FileHeader.seal(out);
        for (int slot = 0; slot < SLOTS; slot++) {
            data.write(slotPosition(slot), bytes);
            data.sync();
        }
    }

    /** The same state as the next generation, with replay starting at another place. */
    public Checkpoint startingAt(ReplayStart start, long newBootId, boolean nowClosed) {
        return new Checkpoint(generation + 1, version, root, space, start, epochMillis, newBootId, nowClosed);
    }
}
