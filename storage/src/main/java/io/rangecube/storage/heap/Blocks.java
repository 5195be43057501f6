package io.rangecube.storage.heap;

import io.rangecube.storage.file.DataFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Resolves block references to memory.
 *
 * <p>A reference is the byte position of a block's payload: a multiple of 8, never 0. The address space is cut into
 * windows of one segment each, and no block crosses a window's end. Following a garbage reference gives garbage or an
 * {@link IndexOutOfBoundsException}, never a crash. Not thread-safe: each view and each writer has its own.
 */
public final class Blocks {
    /** The reference to no block. */
    public static final long NONE = 0;

    /** The largest payload of one block. A full branch of the widest schema takes two thirds of it. */
    public static final int MAX_BLOCK_BYTES = 2 << 20;

    public static final int WINDOW_SHIFT = DataFile.WINDOW_SHIFT;
    public static final long WINDOW_BYTES = DataFile.WINDOW_BYTES;

    /** Every stored number is little-endian. */
    public static final ValueLayout.OfLong LONG = ValueLayout.JAVA_LONG_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

    private MemorySegment[] windows = {};
    private final @Nullable CheckedBlocks checked;
    private final ColdPages cold;
    private final LongPredicate isSealed;
    private @Nullable BlockHeader checksums;

    /** For blocks that have no checksums, or whose user checks them itself. */
    public Blocks() {
        checked = null;
        cold = ColdPages.NONE;
        isSealed = _ -> false;
    }

    /** The test says whether the block at a reference should have a valid checksum, as those of a checkpoint do. */
    public Blocks(CheckedBlocks checked, ColdPages cold, LongPredicate isSealed) {
        this.cold = cold;
        this.checked = checked;
        this.isSealed = isSealed;
    }

    /**
     * Returns a stored reference to the start of a block, or throws if that block is damaged. Every such reference must
     * pass through here before anything is computed from its block. Only the first time costs a checksum.
     */
    public long checked(long ref) {
        CheckedBlocks known = checked;
        if (known != null && !known.has(ref)) {
            checkAgain(ref);
            known.add(ref);
        }
        return ref;
    }

    /** Checks a block even if it has passed before. */
    void checkAgain(long ref) {
        fetch(ref);
        if (checked != null && isSealed.test(ref)) {
            if (checksums == null) {
                checksums = new BlockHeader();
            }
            long limit = BlockHeader.granule(ref - offset(ref) + segment(ref).byteSize());
            if (checksums.check(this, ref, limit) == 0) {
                throw checked.damageAt(ref);
            }
        }
    }

    /** Comes before a block is touched that has not passed through {@link #checked}, as {@link ColdPages} explains. */
    public void fetch(long ref) {
        if (cold.isCold(ref) && checked != null && !checked.has(ref)) {
            long start = ref - BlockHeader.BYTES;
            cold.fetch(segment(ref), start, BlockHeader.BYTES);
            long bytes = (long) BlockHeader.granules(this, ref) << Allocator.GRANULE_SHIFT;
            cold.fetch(segment(ref), start, Math.min(MAX_BLOCK_BYTES, bytes));
        }
    }

    void fetch(long position, long bytes) {
        if (cold.isCold(position)) {
            cold.fetch(segment(position), position, bytes);
        }
    }

    /** A resolver that covers at least so many bytes of a file. */
    static Blocks of(DataFile data, long bytes) {
        Blocks blocks = new Blocks();
        blocks.remap(data.windows(bytes));
        return blocks;
    }

    /** The window that holds a block. A writer must ask again after it allocates, since growth may remap it. */
    public MemorySegment segment(long ref) {
        return windows[(int) (ref >>> WINDOW_SHIFT)];
    }

    /** Where a block's payload starts in its {@link #segment}. */
    public static long offset(long ref) {
        return ref & (WINDOW_BYTES - 1);
    }

    /** The {@code index}th long of a block. */
    public long get(long ref, long index) {
        return segment(ref).get(LONG, offset(ref) + index * Long.BYTES);
    }

    /** Sets the {@code index}th long of a block, which the writer must be {@linkplain BlockWriter#tryExtend allowed} to change. */
    public void set(long ref, long index, long value) {
        segment(ref).set(LONG, offset(ref) + index * Long.BYTES, value);
    }

    /** Copies longs between blocks, or within one. */
    public void copy(long fromRef, long fromIndex, long toRef, long toIndex, long count) {
        MemorySegment.copy(
                segment(fromRef),
                offset(fromRef) + fromIndex * Long.BYTES,
                segment(toRef),
                offset(toRef) + toIndex * Long.BYTES,
                count * Long.BYTES);
    }

    static void requireValidSize(int payloadBytes) {
        if (payloadBytes <= 0 || payloadBytes > MAX_BLOCK_BYTES) {
            throw new IllegalArgumentException("a block holds 1 to " + MAX_BLOCK_BYTES + " bytes, not " + payloadBytes);
        }
    }

    /** Follows growth. The array is kept, and must not change afterwards. */
    public void remap(MemorySegment[] mapped) {
        windows = mapped;
    }
}
