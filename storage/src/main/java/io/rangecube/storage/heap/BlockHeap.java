package io.rangecube.storage.heap;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.thread.Worker;
import java.util.concurrent.Future;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/** The blocks of the data file as the writer sees them: one open transaction, and the file's growth. Not thread-safe. */
public final class BlockHeap implements BlockWriter, AutoCloseable {
    private static final long FREED = -1;

    /** A smaller file is quick to grow when it is full, and doubling it sooner would mostly waste the space. */
    private static final long GROW_AHEAD_FROM_BYTES = 4 << 20;

    /** The kernel writes whole huge pages, so a map in scattered holes would cost each checkpoint one for nearly every block. */
    private static final int MAP_BLOCKS_TOGETHER = 60;

    private final DataFile data;
    private final Allocator allocator;
    private final Reclaimer reclaimer;

    private final CheckedBlocks checked;
    private final ColdPages cold;
    private final Blocks blocks;

    /** The references of the fresh blocks. Each block's tag is its index here. */
    private final OffHeapLongs fresh = new OffHeapLongs();

    private int freshCount;
    private long transaction;
    private boolean changed;
    private boolean revocable;
    private boolean irrevocable;
    private long usedBytes;
    private long committedUsedBytes;
    private long dataBytes;
    private long spareBytes;
    private @Nullable Future<Long> growth;
    private @Nullable SpaceMap sealed;

    public BlockHeap(DataFile data, long dataBytes, Allocator allocator, Reclaimer reclaimer) {
        this.data = data;
        this.dataBytes = dataBytes;
        this.allocator = allocator;
        this.reclaimer = reclaimer;
        checked = new CheckedBlocks(data.file().path().resolveSibling(StoreDirectory.DATA));
        cold = new ColdPages(dataBytes);
        blocks = new Blocks(checked, cold, this::isSealed);
        blocks.remap(data.windows(dataBytes));
        spareBytes = wantedSpareBytes();
    }

    private boolean isSealed(long ref) {
        return sealed != null && sealed.holds(ref);
    }

    /** Takes note of a finished checkpoint, whose blocks are checked from now on before they are used. */
    public void checkpointed(SpaceMap map) {
        sealed = map;
        checked.reset(map.top() << Allocator.GRANULE_SHIFT);
    }

    /** Starts with no blocks, in the transaction that will become the first version. */
    public void startEmpty() {
        allocator.release(Allocator.FIRST_GRANULE, allocator.top());
        begin(1);
    }

    /**
     * Starts from a checkpoint. Whatever else lies below the top may be in use by readers of an earlier writer's
     * states, so it is retired as if it had belonged to every version before {@code readersVersion}; 0 frees it at once.
     */
    public void restore(Checkpoint checkpoint, SpaceMap map, long readersVersion) {
        usedBytes = checkpoint.space().usedBytes();
        long top = allocator.top();
        for (long index = 0; index < top / Long.SIZE; index++) {
            allocator.word(index, map.word(index));
        }
        allocator.set(0, Allocator.FIRST_GRANULE);
        int mapGranules = BlockHeader.granulesFor(SpaceMap.BLOCK_BYTES);
        map.forEachOwnBlock(ref -> allocator.set(BlockHeader.granule(ref), BlockHeader.granule(ref) + mapGranules));
        for (long from = allocator.nextClear(0, top); from < top; ) {
            long to = allocator.nextSet(from, Math.min(top, (from | (Allocator.WINDOW_GRANULES - 1)) + 1));
            if (readersVersion == 0) {
                allocator.release(from, to);
            } else {
                allocator.set(from, to);
                reclaimer.retire(from, to - from, 0, readersVersion);
            }
            from = allocator.nextClear(to, top);
        }
        long death = Math.max(readersVersion, checkpoint.version() + 1);
        map.forEachOwnBlock(
                ref -> reclaimer.retire(BlockHeader.granule(ref), mapGranules, checkpoint.version(), death));
    }

    /** Keeps what was done so far, and starts the transaction that will become a version. */
    public void begin(long version) {
        transaction = version;
        freshCount = 0;
        changed = false;
        revocable = false;
        irrevocable = false;
        committedUsedBytes = usedBytes;
        reclaimer.commit();
    }

    /** Whether the transaction has changed a published block, so that only recovery can undo it. */
    public boolean isIrrevocable() {
        return irrevocable;
    }

    public void abort() {
        revocable = false;
        while (freshCount > 0) {
            free(fresh.get(freshCount - 1));
        }
        reclaimer.abort();
        usedBytes = committedUsedBytes;
        changed = false;
    }

    public boolean hasChanges() {
        return changed;
    }

    public long usedBytes() {
        return usedBytes;
    }

    public long dataBytes() {
        return dataBytes;
    }

    public long topBytes() {
        return allocator.top() << Allocator.GRANULE_SHIFT;
    }

    @Override
    public long transaction() {
        return transaction;
    }

    @Override
    public Blocks blocks() {
        return blocks;
    }

    @Override
    public long allocate(int payloadBytes) {
        return allocate(payloadBytes, false);
    }

    @Override
    public long allocateLasting(int payloadBytes) {
        return allocate(payloadBytes, true);
    }

    private long allocate(int payloadBytes, boolean lasting) {
        Blocks.requireValidSize(payloadBytes);
        int granules = BlockHeader.granulesFor(payloadBytes);
        long ref = place(granules, lasting);
        BlockHeader.write(blocks, ref, freshCount, granules, transaction);
        fresh.ensureCapacity(freshCount + 1L);
        fresh.set(freshCount++, ref);
        usedBytes += (long) granules << Allocator.GRANULE_SHIFT;
        changed = true;
        return ref;
    }

    private long place(int granules, boolean lasting) {
        long granule = allocator.allocate(granules, lasting);
        while (topBytes() > dataBytes) {
            finishGrowth(startGrowth());
        }
        long start = granule << Allocator.GRANULE_SHIFT;
        if (cold.isCold(start)) {
            cold.blank(data.file(), start, allocator.holeEnd(granules, lasting) << Allocator.GRANULE_SHIFT);
            blocks.fetch(start, (long) granules << Allocator.GRANULE_SHIFT);
        }
        return BlockHeader.ref(granule);
    }

    @Override
    public boolean isFresh(long ref) {
        return BlockHeader.birth(blocks, ref) == transaction;
    }

    @Override
    public boolean tryExtend(long ref) {
        long birth = BlockHeader.birth(blocks, ref);
        if (birth == transaction) {
            return true;
        }
        if (revocable || birth <= reclaimer.newestCheckpoint()) {
            return false;
        }
        irrevocable = true;
        changed = true;
        return true;
    }

    @Override
    public void keepRevocable() {
        revocable = true;
    }

    @Override
    public void free(long ref) {
        // Its copy is about to get a checksum, and it may have come from the disk again since its first check.
        blocks.checkAgain(ref);
        long granule = BlockHeader.granule(ref);
        int granules = BlockHeader.granules(blocks, ref);
        long birth = BlockHeader.birth(blocks, ref);
        if (birth == FREED) {
            throw new IllegalStateException("block " + ref + " is freed twice");
        }
        if (birth <= 0 || birth > transaction || !BlockHeader.fits(granule, granules, allocator.top())) {
            throw StorageException.damaged(
                    data.file().path(), "the block near byte " + ref + " has an impossible header");
        }
        if (birth == transaction) {
            int index = BlockHeader.tag(blocks, ref);
            long last = fresh.get(--freshCount);
            fresh.set(index, last);
            BlockHeader.tag(blocks, last, index);
            BlockHeader.write(blocks, ref, 0, granules, FREED);
            allocator.release(granule, granule + granules);
        } else {
            reclaimer.retire(granule, granules, birth, transaction);
        }
        usedBytes -= (long) granules << Allocator.GRANULE_SHIFT;
        changed = true;
    }

    /** A block of the checkpoint is not fresh, and can be held for every version so far. */
    @Override
    public void freeUnread(long ref, int granules) {
        if (!isSealed(ref)) {
            free(ref);
            return;
        }
        reclaimer.retire(BlockHeader.granule(ref), granules, 0, transaction);
        usedBytes -= (long) granules << Allocator.GRANULE_SHIFT;
        changed = true;
    }

    /** Records which granules the version just committed uses. The map lives for as long as that version is held. */
    public SpaceMap snapshot() {
        long version = transaction - 1;
        int granules = BlockHeader.granulesFor(SpaceMap.BLOCK_BYTES);
        LongArrayList chain = new LongArrayList();
        while (chain.size() < SpaceMap.blocksFor(allocator.top())) {
            int run = Math.min(MAP_BLOCKS_TOGETHER, SpaceMap.blocksFor(allocator.top()) - chain.size());
            long first = BlockHeader.granule(place(run * granules, false));
            for (long granule = first; granule < first + (long) run * granules; granule += granules) {
                BlockHeader.write(blocks, BlockHeader.ref(granule), 0, granules, version);
                reclaimer.retire(granule, granules, version, transaction);
                chain.addLong(BlockHeader.ref(granule));
            }
        }
        reclaimer.commit();
        allocator.settle();
        SpaceMap map = new SpaceMap(Blocks.of(data, dataBytes), chain.toLongArray(), allocator.top());
        map.copy(allocator, reclaimer.retired());
        return map;
    }

    /** Extends the file in the background shortly before the space is needed. */
    public void growAhead() {
        if (growth != null && growth.isDone()) {
            finishGrowth(growth);
        } else if (growth == null && dataBytes - topBytes() < spareBytes && dataBytes >= GROW_AHEAD_FROM_BYTES) {
            growth = startGrowth();
        }
    }

    private Future<Long> startGrowth() {
        if (growth == null) {
            growth = data.startExtending(dataBytes);
        }
        return growth;
    }

    private void finishGrowth(Future<Long> started) {
        dataBytes = Worker.await(started);
        growth = null;
        blocks.remap(data.windows(dataBytes));
        spareBytes = wantedSpareBytes();
    }

    /** A checkpoint holds all the short-lived blocks, whose copies then need new room faster than the file can grow. */
    private long wantedSpareBytes() {
        return Math.clamp(
                allocator.transientBytes() / 3, Math.min(dataBytes, Blocks.WINDOW_BYTES) / 4, 2 * Blocks.WINDOW_BYTES);
    }

    @Override
    public void close() {
        try (checked) {
            fresh.close();
        }
    }
}
