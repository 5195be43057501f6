package io.rangecube.storage.heap;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.StorageException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Which granules hold the blocks of one checkpoint: a bitmap in a chain of blocks, each of which has the reference of
 * the next and then 512 words. The chain's own blocks are not marked in it. Not thread-safe.
 */
public final class SpaceMap extends Bitmap {
    private static final int BLOCK_WORDS = 512;
    static final int BLOCK_BYTES = (1 + BLOCK_WORDS) * Long.BYTES;

    private static final long PIECE_BYTES = OpenFile.HUGE_PIECES;
    private static final long NO_PIECE = -1;

    private final Blocks blocks;
    private final long[] chain;
    private final long top;

    SpaceMap(Blocks blocks, long[] chain, long topGranule) {
        this.blocks = blocks;
        this.chain = chain;
        top = topGranule;
    }

    static int blocksFor(long topGranule) {
        return (int) Math.ceilDiv(topGranule, BLOCK_WORDS * Long.SIZE);
    }

    /** The map of a checkpoint, after checking its own blocks. */
    public static SpaceMap load(DataFile data, Checkpoint checkpoint) {
        Checkpoint.Space space = checkpoint.space();
        Blocks blocks = Blocks.of(data, space.dataBytes());
        long top = space.topBytes() >>> Allocator.GRANULE_SHIFT;
        long[] chain = new long[blocksFor(top)];
        BlockHeader checker = new BlockHeader();
        long ref = space.map();
        for (int i = 0; i < chain.length; i++) {
            if (ref < DataFile.FIRST_BLOCK
                    || ref >= space.topBytes()
                    || ref != BlockHeader.ref(BlockHeader.granule(ref))
                    || checker.check(blocks, fetched(blocks, ref), top) != BlockHeader.granulesFor(BLOCK_BYTES)) {
                throw StorageException.damaged(
                        data.file().path(), "its map of used space fails its checksum near byte " + ref);
            }
            chain[i] = ref;
            ref = blocks.get(ref, 0);
        }
        return new SpaceMap(blocks, chain, top);
    }

    /** The chain is scattered, so it is asked for as {@link ColdPages} explains. */
    private static long fetched(Blocks blocks, long ref) {
        MemorySegment rest = blocks.segment(ref).asSlice(Blocks.offset(ref) - BlockHeader.BYTES);
        rest.asSlice(0, Math.min(BlockHeader.BYTES + BLOCK_BYTES, rest.byteSize()))
                .load();
        return ref;
    }

    public Blocks blocks() {
        return blocks;
    }

    public long top() {
        return top;
    }

    public long first() {
        return chain[0];
    }

    void forEachOwnBlock(LongConsumer action) {
        Arrays.stream(chain).forEach(action);
    }

    /** Whether a block that is in use now is one of this checkpoint's, which must still be held. */
    boolean holds(long ref) {
        long granule = BlockHeader.granule(ref);
        return (word(granule >>> 6) >>> granule & 1) != 0;
    }

    @Override
    long word(long index) {
        return index < top / Long.SIZE ? blocks.get(chain[(int) (index / BLOCK_WORDS)], 1 + index % BLOCK_WORDS) : 0;
    }

    @Override
    void word(long index, long bits) {
        blocks.set(chain[(int) (index / BLOCK_WORDS)], 1 + index % BLOCK_WORDS, bits);
    }

    /** Links the chain, and marks the granules that are taken and not retired. */
    void copy(Bitmap taken, Bitmap retired) {
        long[] words = new long[1 + BLOCK_WORDS];
        for (int i = 0; i < chain.length; i++) {
            words[0] = i + 1 < chain.length ? chain[i + 1] : Blocks.NONE;
            for (int word = 0; word < BLOCK_WORDS; word++) {
                long index = (long) i * BLOCK_WORDS + word;
                words[1 + word] = index < top / Long.SIZE ? taken.word(index) & ~retired.word(index) : 0;
            }
            MemorySegment.copy(words, 0, blocks.segment(chain[i]), Blocks.LONG, Blocks.offset(chain[i]), words.length);
        }
        clear(0, Allocator.FIRST_GRANULE);
    }

    /**
     * Fills in the checksums of the chain, and of the blocks that the checkpoint before did not hold. That checkpoint's
     * blocks were not reused meanwhile, so a granule marked in both maps belongs to the same block.
     *
     * @param writesOut whether to write those blocks to the disk a piece at a time. One sync of them all fills the disk's
     *     queue, and a thread that then touches a page which is waiting to join that queue has to wait too
     * @param between runs between pieces
     */
    public void sealBlocksSince(@Nullable SpaceMap previous, boolean writesOut, Runnable between) {
        BlockHeader sealer = new BlockHeader();
        long piece = NO_PIECE;
        for (long at = 0; at < top; ) {
            long added = (word(at >>> 6) & ~(previous == null ? 0 : previous.word(at >>> 6))) >>> at;
            if (added == 0) {
                at = (at | 63) + 1;
            } else {
                at += Long.numberOfTrailingZeros(added);
                int granules = BlockHeader.granules(blocks, BlockHeader.ref(at));
                if (!BlockHeader.fits(at, granules, top)) {
                    throw new IllegalStateException("the header of block " + BlockHeader.ref(at) + " was overwritten");
                }
                if (piece != (BlockHeader.ref(at) & -PIECE_BYTES)) {
                    writeOut(writesOut ? piece : NO_PIECE);
                    between.run();
                    piece = BlockHeader.ref(at) & -PIECE_BYTES;
                }
                sealer.seal(blocks, BlockHeader.ref(at));
                at += granules;
            }
        }
        writeOut(writesOut ? piece : NO_PIECE);
        forEachOwnBlock(ref -> sealer.seal(blocks, ref));
    }

    private void writeOut(long piece) {
        if (piece != NO_PIECE) {
            MemorySegment rest = blocks.segment(piece).asSlice(Blocks.offset(piece));
            rest.asSlice(0, Math.min(PIECE_BYTES, rest.byteSize())).force();
        }
    }
}
