package io.rangecube.storage.sharing;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.StorageException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Objects;
import java.util.UUID;

/**
 * The memory that a writer shares with readers. None of it is synced, so it counts only if a writer was alive while
 * the reader was attached.
 *
 * <pre>
 *    0 file header
 *   64 sequence | horizon | pin floor | data bytes | version 0 | root 0 | version 1 | root 1
 *  128 top bytes | used bytes | the {@link WriterClaim}: owner | its boot | device | inode | namespace | heartbeat
 *  192 session | pid | checkpoint time | durable version | its complement | pin groups in use | epoch | server
 *  256 counters, 32 of them, a cache line each
 * 2304 the version below which guests' pins have been searched for | 223 versions that guests have pinned, or 0
 * 4096 pin slots, 512 groups of 8
 * </pre>
 *
 * <p>The writer fills the state that the sequence's lowest bit does not select, and then increments the sequence, so a
 * writer that stops half-way holds nobody up. Blocks of a version below the horizon may be reused unless it is pinned,
 * and those of a version below the pin floor even then.
 */
public final class LiveFile {
    public static final int COUNTERS = 32;
    public static final int PIN_GROUPS = 512;
    public static final int GROUP_SLOTS = 8;

    private static final int LINE_BYTES = 64;
    public static final int SEQUENCE = FileHeader.BYTES;
    public static final int HORIZON = SEQUENCE + Long.BYTES;
    public static final int PIN_FLOOR = HORIZON + Long.BYTES;
    public static final int DATA_BYTES = PIN_FLOOR + Long.BYTES;
    private static final int STATES = DATA_BYTES + Long.BYTES;
    public static final int TOP_BYTES = SEQUENCE + LINE_BYTES;
    public static final int USED_BYTES = TOP_BYTES + Long.BYTES;
    static final int OWNER = USED_BYTES + Long.BYTES;
    static final int OWNER_BOOT = OWNER + Long.BYTES;
    static final int OWNER_DEVICE = OWNER_BOOT + Long.BYTES;
    static final int OWNER_INODE = OWNER_DEVICE + Long.BYTES;
    static final int OWNER_NAMESPACE = OWNER_INODE + Long.BYTES;
    static final int HEARTBEAT = OWNER_NAMESPACE + Long.BYTES;
    public static final int SESSION = TOP_BYTES + LINE_BYTES;
    public static final int PID = SESSION + Long.BYTES;
    public static final int CHECKPOINT_MILLIS = PID + Long.BYTES;
    private static final int DURABLE = CHECKPOINT_MILLIS + Long.BYTES;
    private static final int DURABLE_CHECK = DURABLE + Long.BYTES;
    private static final int GROUPS_IN_USE = DURABLE_CHECK + Long.BYTES;
    public static final int EPOCH = GROUPS_IN_USE + Long.BYTES;
    static final int SERVER = EPOCH + Long.BYTES;
    private static final int FIRST_COUNTER = SESSION + LINE_BYTES;
    static final int GUESTS_SEARCHED = FIRST_COUNTER + COUNTERS * LINE_BYTES;
    private static final int FIRST_GUEST_PIN = GUESTS_SEARCHED + Long.BYTES;
    private static final int PINS = Checkpoint.PAGE_BYTES;
    static final int GUEST_PINS = (PINS - FIRST_GUEST_PIN) / Long.BYTES;
    public static final int BYTES = PINS + PIN_GROUPS * GROUP_SLOTS * Long.BYTES;

    private static final VarHandle WORD =
            ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN).varHandle();

    private final MemorySegment memory;

    public LiveFile(MemorySegment memory) {
        this.memory = memory;
    }

    /** Checks a live file's header and length. */
    public static void check(OpenFile file, UUID cube) {
        FileHeader.LIVE.check(file, cube, 0);
        if (file.length() < BYTES) {
            throw StorageException.truncated(file.path(), file.length(), BYTES);
        }
    }

    public static void format(OpenFile file, UUID cube) {
        file.zero(0, BYTES, OpenFile.SMALL_PIECES);
        FileHeader.LIVE.write(file, cube, 0);
    }

    public static long counter(int slot) {
        return FIRST_COUNTER + (long) Objects.checkIndex(slot, COUNTERS) * LINE_BYTES;
    }

    static long pinSlot(int slot) {
        return PINS + (long) slot * Long.BYTES;
    }

    static long guestPin(int place) {
        return FIRST_GUEST_PIN + (long) place * Long.BYTES;
    }

    /** The first place in the list of guests' pins that has a version, or -1. */
    int findGuestPin(long version) {
        for (int place = 0; place < GUEST_PINS; place++) {
            if (get(guestPin(place)) == version) {
                return place;
            }
        }
        return -1;
    }

    public long get(long field) {
        return (long) WORD.getVolatile(memory, field);
    }

    /** A store that follows all earlier accesses. */
    public void set(long field, long value) {
        WORD.setRelease(memory, field, value);
    }

    /** A store that also precedes all later accesses. */
    public void setFenced(long field, long value) {
        WORD.setVolatile(memory, field, value);
        VarHandle.fullFence();
    }

    boolean compareAndSet(long field, long expected, long value) {
        return WORD.compareAndSet(memory, field, expected, value);
    }

    private static long state(long sequence) {
        return STATES + (sequence & 1) * 2 * Long.BYTES;
    }

    public long version(long sequence) {
        return get(state(sequence));
    }

    public long root(long sequence) {
        return get(state(sequence) + Long.BYTES);
    }

    public void publish(long version, long root) {
        long next = get(SEQUENCE) + 1;
        set(state(next), version);
        set(state(next) + Long.BYTES, root);
        set(SEQUENCE, next);
    }

    /** A version that was once durable, or 0. Whatever survives of this field after a power loss is still true. */
    public long durableVersion() {
        long version = get(DURABLE);
        return version == ~get(DURABLE_CHECK) ? version : 0;
    }

    public void durableVersion(long version) {
        set(DURABLE, version);
        set(DURABLE_CHECK, ~version);
    }

    int groupsInUse() {
        return Math.clamp(get(GROUPS_IN_USE), 0, PIN_GROUPS);
    }

    void useGroup(int group) {
        long seen = get(GROUPS_IN_USE);
        while (seen <= group && !compareAndSet(GROUPS_IN_USE, seen, group + 1L)) {
            seen = get(GROUPS_IN_USE);
        }
    }

    void clearGroup(int group) {
        for (int slot = 0; slot < GROUP_SLOTS; slot++) {
            set(pinSlot(group * GROUP_SLOTS + slot), 0);
        }
        VarHandle.fullFence();
    }
}
