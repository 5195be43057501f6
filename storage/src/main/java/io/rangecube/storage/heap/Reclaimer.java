package io.rangecube.storage.heap;

import io.rangecube.storage.sharing.LiveFile;
import io.rangecube.storage.sharing.PinScanner;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.agrona.collections.LongArrayList;

/**
 * Keeps freed blocks from being reused while anything may read them.
 *
 * <p>A block born in version b and freed in version d belongs to the versions in [b, d). It first waits in a queue, which
 * gives optimistic readers time to finish. Then the horizon is raised to d, and the block is released unless a
 * <em>holder</em>, a pin or a checkpoint, has a version in [b, d). If so it goes on the list of the oldest such holder
 * and is looked at again when that one goes. A pin therefore holds at most one copy of the cube. Not thread-safe.
 */
public final class Reclaimer implements AutoCloseable {
    /** The most recently freed bytes that stay untouched: long enough for a short query, small enough for the cache. */
    private static final long GRACE_BYTES = 256 << 10;

    private static final int NODE_LONGS = 4;
    private static final int EXTENT = 0;
    private static final int BIRTH = 1;
    private static final int DEATH = 2;
    private static final int NEXT = 3;
    private static final long NIL = 0;
    private static final int COUNT_BITS = 20;

    private static final class Holder {
        long version;
        long head;
        long bytes;
        boolean present;
    }

    private final Allocator allocator;
    private final LiveFile live;
    private final PinScanner scanner;
    private final long pinnedBytesCap;
    private final OffHeapLongs nodes = new OffHeapLongs();
    /** The granules of all the blocks that wait here, so that a checkpoint need not walk the lists. */
    private final OffHeapBitmap retired = new OffHeapBitmap();

    /** Holders that have gone, whose blocks are looked at a few at a time. A checkpoint can hold a block of every series. */
    private final Deque<Holder> leaving = new ArrayDeque<>();

    private final LongArrayList versions = new LongArrayList();
    private final List<Holder> holders = new ArrayList<>();
    private final Deque<Holder> spareHolders = new ArrayDeque<>();
    private long unusedNode = NODE_LONGS;
    private long freeNodes = NIL;
    private long queueHead = NIL;
    private long queueTail = NIL;
    private long queuedBytes;
    private long committedTail = NIL;
    private long committedBytes;
    private long horizon;
    private long pinFloor;
    private long durableCheckpoint;
    private long runningCheckpoint;

    public Reclaimer(Allocator allocator, LiveFile live, PinScanner scanner, long pinnedBytesCap) {
        this.allocator = allocator;
        this.live = live;
        this.scanner = scanner;
        this.pinnedBytesCap = pinnedBytesCap;
    }

    /** Takes over the horizon and the pin floor from an earlier writer, just before publishing a first version. */
    public void start(long version) {
        horizon = version;
        pinFloor = Math.clamp(live.get(LiveFile.PIN_FLOOR), 1, version);
        live.set(LiveFile.PIN_FLOOR, pinFloor);
        live.setFenced(LiveFile.HORIZON, horizon);
    }

    /** Names the versions that checkpoints hold, which may be the same. */
    public void checkpoints(long durable, long running) {
        durableCheckpoint = durable;
        runningCheckpoint = running;
    }

    long newestCheckpoint() {
        return runningCheckpoint;
    }

    /** Queues granules of one window. Deaths must not decrease. */
    void retire(long granule, long count, long birth, long death) {
        long node = freeNodes;
        if (node == NIL) {
            node = unusedNode;
            unusedNode += NODE_LONGS;
            nodes.ensureCapacity(unusedNode);
        } else {
            freeNodes = nodes.get(node + NEXT);
        }
        retired.ensureBits(granule + count);
        retired.set(granule, granule + count);
        nodes.set(node + EXTENT, granule << COUNT_BITS | count);
        nodes.set(node + BIRTH, birth);
        nodes.set(node + DEATH, death);
        nodes.set(node + NEXT, NIL);
        link(queueTail, node);
        queueTail = node;
        queuedBytes += count << Allocator.GRANULE_SHIFT;
    }

    private void link(long tail, long node) {
        if (tail == NIL) {
            queueHead = node;
        } else {
            nodes.set(tail + NEXT, node);
        }
    }

    void commit() {
        committedTail = queueTail;
        committedBytes = queuedBytes;
    }

    /** Forgets what was retired since the last commit. */
    void abort() {
        for (long node = committedTail == NIL ? queueHead : nodes.get(committedTail + NEXT); node != NIL; ) {
            long next = nodes.get(node + NEXT);
            recycle(node);
            node = next;
        }
        link(committedTail, NIL);
        queueTail = committedTail;
        queuedBytes = committedBytes;
    }

    public boolean isDue() {
        return committedBytes >= GRACE_BYTES + GRACE_BYTES / 2 || !leaving.isEmpty();
    }

    /** Whether a pin may be holding blocks back. */
    public boolean hasPins() {
        return pinnedBytes() > 0;
    }

    /** Releases what nothing can need, given the published version. With grace, what was freed last is left alone. */
    public void reclaim(long version, boolean grace) {
        reclaim(version, grace, Long.MAX_VALUE);
    }

    /** The same, but looks at no more than so many of the blocks whose holders have gone. */
    public void reclaim(long version, boolean grace, long mostBlocks) {
        long lastDeath = grace ? version - 1 : version;
        long excessBytes = grace ? committedBytes - GRACE_BYTES : committedBytes;
        long end = queueHead;
        for (; end != NIL && excessBytes > 0 && nodes.get(end + DEATH) <= lastDeath; end = nodes.get(end + NEXT)) {
            excessBytes -= bytes(end);
            horizon = Math.max(horizon, nodes.get(end + DEATH));
        }
        live.setFenced(LiveFile.HORIZON, horizon);
        findHolders();
        placeLeaving(mostBlocks);
        while (queueHead != end) {
            long node = queueHead;
            queueHead = nodes.get(node + NEXT);
            queuedBytes -= bytes(node);
            committedBytes -= bytes(node);
            committedTail = node == committedTail ? NIL : committedTail;
            place(node);
        }
        queueTail = queueHead == NIL ? NIL : queueTail;
        while (pinnedBytes() > pinnedBytesCap) {
            expireOldestPin();
        }
    }

    private void findHolders() {
        versions.clear();
        versions.addLong(durableCheckpoint);
        versions.addLong(runningCheckpoint);
        scanner.scan(pinFloor, horizon, versions);
        for (int i = 0; i < holders.size(); i++) {
            holders.get(i).present = false;
        }
        for (int i = 0; i < versions.size(); i++) {
            long version = versions.getLong(i);
            int index = firstHolderFrom(version);
            if (index == holders.size() || holders.get(index).version != version) {
                Holder added = spareHolders.isEmpty() ? new Holder() : spareHolders.pop();
                added.version = version;
                added.head = NIL;
                added.bytes = 0;
                holders.add(index, added);
            }
            holders.get(index).present = true;
        }

        for (int i = holders.size() - 1; i >= 0; i--) {
            if (!holders.get(i).present) {
                leaving.add(holders.remove(i));
            }
        }
    }

    private int firstHolderFrom(long version) {
        int low = 0;
        for (int high = holders.size(); low < high; ) {
            int middle = (low + high) >>> 1;
            if (holders.get(middle).version < version) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private void placeLeaving(long mostBlocks) {
        for (long left = mostBlocks; left > 0 && !leaving.isEmpty(); left--) {
            Holder gone = leaving.getFirst();
            long node = gone.head;
            if (node == NIL) {
                spareHolders.push(leaving.removeFirst());
            } else {
                gone.head = nodes.get(node + NEXT);
                place(node);
            }
        }
    }

    private void place(long node) {
        int index = firstHolderFrom(nodes.get(node + BIRTH));
        if (index < holders.size() && holders.get(index).version < nodes.get(node + DEATH)) {
            Holder holder = holders.get(index);
            nodes.set(node + NEXT, holder.head);
            holder.head = node;
            holder.bytes += bytes(node);
        } else {
            allocator.release(granule(node), granule(node) + count(node));
            recycle(node);
        }
    }

    private boolean isPin(Holder holder) {
        return holder.version != durableCheckpoint && holder.version != runningCheckpoint;
    }

    private long pinnedBytes() {
        long bytes = 0;
        for (int i = 0; i < holders.size(); i++) {
            bytes += isPin(holders.get(i)) ? holders.get(i).bytes : 0;
        }
        return bytes;
    }

    private void expireOldestPin() {
        int oldest = 0;
        while (!isPin(holders.get(oldest))) {
            oldest++;
        }
        pinFloor = Math.max(pinFloor, holders.get(oldest).version + 1);
        live.setFenced(LiveFile.PIN_FLOOR, pinFloor);
        leaving.add(holders.remove(oldest));
        placeLeaving(Long.MAX_VALUE);
    }

    /** The granules of every retired block, as far as the allocator's top. */
    Bitmap retired() {
        retired.ensureBits(allocator.top());
        return retired;
    }

    private void recycle(long node) {
        retired.clear(granule(node), granule(node) + count(node));
        nodes.set(node + NEXT, freeNodes);
        freeNodes = node;
    }

    private long granule(long node) {
        return nodes.get(node + EXTENT) >>> COUNT_BITS;
    }

    private long count(long node) {
        return nodes.get(node + EXTENT) & ((1 << COUNT_BITS) - 1);
    }

    private long bytes(long node) {
        return count(node) << Allocator.GRANULE_SHIFT;
    }

    @Override
    public void close() {
        try (retired) {
            nodes.close();
        }
    }
}
