package io.rangecube.index.array;

import static io.rangecube.storage.heap.Blocks.NONE;

import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A copy-on-write array of records, each of {@code width} longs, behind a radix tree of page tables. A page that was
 * never written is not stored, and reads as the array's blank value.
 *
 * <pre>
 *   root    a reference, with the height in its low three bits; 0 for a blank array
 *   table   at height 1 or more: up to 512 references to the height below, 0 where all is blank
 *   page    at height 0: up to R records, where R is the largest power of two with R * width &lt;= L (at least 1);
 *           L is 512 unless the array's owner says otherwise
 *   packed  a page whose reference has bit 62 set, in the form of a {@link PagePacker}
 *
 *   record i is record i % R of page i / R, and the table at height h has that page under slot (i / R / 512^(h-1)) % 512
 * </pre>
 *
 * <p>Pages and tables are cut short where the whole array needs less than one. A record is returned as a reference to
 * its first long. An instance is a cursor over one array at a time, and not thread-safe.
 */
public final class PagedArray {
    /** The capacity of an array that may grow. */
    public static final long UNBOUNDED = Long.MAX_VALUE;

    /** The usual size of a page. */
    public static final int PAGE_LONGS = 512;

    private static final int BLOCK_OVERHEAD_BYTES = 64;
    private static final int TABLE_BITS = 9;
    private static final int TABLE_SLOTS = 1 << TABLE_BITS;
    private static final long HEIGHT_MASK = 7;
    private static final long PACKED = 1L << 62;
    private static final long NO_PAGE = -1;

    private final int width;
    private final long blank;
    private final int pageBits;
    private final int pageMask;
    private final boolean packs;
    private final PagePacker packer;

    private Blocks blocks = new Blocks();
    private @Nullable BlockWriter store;
    private long root;
    private long capacity;

    // Runs are read from one place and written to another, so each side remembers its own page.
    private long readPage;
    private long readRef;
    private long writePage;
    private long writeRef;
    private long writeTable;

    // The longs of the page being made writable that are not copied, and the page that has them.
    private int skipFrom;
    private int skipTo;
    private long oldRef;

    public PagedArray(int width, long blank) {
        this(width, blank, PAGE_LONGS, false);
    }

    /** An array that {@code packs} squeezes the blank records out of a page as it finishes writing it. */
    public PagedArray(int width, long blank, int pageLongs, boolean packs) {
        this.width = width;
        this.packs = packs;
        this.blank = blank;
        pageMask = Math.max(1, Integer.highestOneBit(pageLongs / width)) - 1;
        pageBits = Integer.bitCount(pageMask);
        packer = new PagePacker(width, blank, pageMask + 1);
    }

    /** About what an array takes, given how many of its records are not blank and that those are spread evenly. */
    public static double estimateBytes(int width, boolean packs, double records, double used) {
        double perPage = Math.max(1, Integer.highestOneBit(PAGE_LONGS / width));
        double pages = Math.ceil(records / perPage);
        double usedPages = -pages * Math.expm1(-used / pages);
        double longs = packs && used <= records * PagePacker.MAX_SHARE
                ? used * width + usedPages * Math.ceil(perPage / Long.SIZE)
                : usedPages * Math.min(records, perPage) * width;
        return (longs + Math.min(pages, usedPages * TABLE_SLOTS)) * Long.BYTES + usedPages * BLOCK_OVERHEAD_BYTES;
    }

    /** Turns to an array for reading. */
    public void open(Blocks source, long arrayRoot) {
        if (blocks != source) {
            blocks = source;
        }
        root = arrayRoot;
        readPage = NO_PAGE;
        writePage = NO_PAGE;
    }

    /** Turns to an array for reading and writing. Its capacity, in records, must be the same each time. */
    public void edit(BlockWriter target, long arrayRoot, long records) {
        open(target.blocks(), arrayRoot);
        store = target;
        capacity = records;
    }

    public Blocks blocks() {
        return blocks;
    }

    /** Finishes what is being written, and returns the root. */
    public long root() {
        leaveWritePage();
        return root;
    }

    /** How many of the records from this one on share its page, up to a limit. */
    public int run(long index, long limit) {
        return (int) Math.min(limit, pageMask + 1 - (index & pageMask));
    }

    /** A record, or {@link Blocks#NONE} if it is blank and not stored. For visits in order: it remembers the page. */
    public long find(long index) {
        return stored(index, 1) == 0 ? NONE : firstStored(index);
    }

    /** How many records of a run within one page are stored: none, all or, if it is packed, any number. */
    public int stored(long index, int records) {
        long page = index >>> pageBits;
        if (page != readPage) {
            readRef = page(page);
            readPage = page;
        }
        if (readRef < PACKED) {
            return readRef == NONE ? 0 : records;
        }
        int first = (int) index & pageMask;
        return PagePacker.count(blocks, readRef - PACKED, first, first + records);
    }

    /** The first of the records that were just found {@linkplain #stored stored}, which the others follow. */
    public long firstStored(long index) {
        return readRef < PACKED
                ? within(readRef, index)
                : packer.first(blocks, readRef - PACKED, (int) index & pageMask);
    }

    /** As {@link #find}, for scattered visits to an array that does not pack. */
    public long locate(long index) {
        long ref = page(index >>> pageBits);
        return ref == NONE ? NONE : within(ref, index);
    }

    public long get(long index, int lane) {
        long record = find(index);
        return record == NONE ? blank : blocks.get(record, lane);
    }

    /** A record that may be written, as may the rest of its page. References found earlier may be stale after it. */
    public long touch(long index) {
        return rewrite(index, 0);
    }

    /**
     * As {@link #touch}, for a run within one page whose every record the caller will write, so that it need not be
     * copied first. Its present contents are at {@link #rewritten}.
     */
    public long rewrite(long index, int records) {
        long page = index >>> pageBits;
        oldRef = writeRef;
        if (page != writePage) {
            leaveWritePage();
            skipFrom = ((int) index & pageMask) * width;
            skipTo = skipFrom + records * width;
            writeRef = writablePage(page);
            writePage = page;
            if (page == readPage) {
                readRef = writeRef;
            }
        }
        return within(writeRef, index);
    }

    /** What a record of the run just given to {@link #rewrite} held. It may be the record itself. */
    public long rewritten(long index) {
        return within(oldRef, index);
    }

    /** Copies records to a higher index. The two ranges may overlap. */
    public void copyUp(long from, long to, long count) {
        for (long left = count; left > 0; ) {
            long records = Math.min(left, 1 + Math.min((from + left - 1) & pageMask, (to + left - 1) & pageMask));
            left -= records;
            if (stored(from + left, (int) records) == 0) {
                clear(to + left, records);
                continue;
            }
            long target = touch(to + left);
            if (stored(from + left, (int) records) == records) {
                blocks.copy(firstStored(from + left), 0, target, 0, records * width);
                continue;
            }
            fill(target, records * width, blank);
            for (long i = 0; i < records; i++) {
                long source = find(from + left + i);
                if (source != NONE) {
                    blocks.copy(source, 0, target, i * width, width);
                }
            }
        }
    }

    /** Makes records blank. */
    public void clear(long from, long count) {
        for (long at = from, records; at < from + count; at += records) {
            records = run(at, from + count - at);
            if (stored(at, (int) records) > 0) {
                fill(touch(at), records * width, blank);
            }
        }
    }

    /** Frees every page and table, which leaves the array blank. */
    public void free() {
        free(root & ~HEIGHT_MASK, (int) (root & HEIGHT_MASK));
        open(blocks, NONE);
    }

    private void free(long node, int height) {
        if (node != NONE) {
            for (int slot = 0; height > 0 && slot < longsAt(height); slot++) {
                free(blocks.get(checked(node), slot), height - 1);
            }
            store().free(node & ~PACKED);
        }
    }

    private long within(long pageRef, long index) {
        return pageRef + (index & pageMask) * width * Long.BYTES;
    }

    private long page(long page) {
        int shift = (int) (root & HEIGHT_MASK) * TABLE_BITS;
        long node = page >>> shift == 0 ? root & ~HEIGHT_MASK : NONE;
        while (shift > 0 && node != NONE) {
            shift -= TABLE_BITS;
            node = blocks.get(checked(node), page >>> shift & (TABLE_SLOTS - 1));
        }
        return checked(node);
    }

    private long checked(long node) {
        if (node != NONE) {
            blocks.checked(node & ~PACKED);
        }
        return node;
    }

    private long writablePage(long page) {
        int height = (int) (root & HEIGHT_MASK);
        long node = root & ~HEIGHT_MASK;
        while (page >>> (height * TABLE_BITS) != 0) {
            long below = node;
            height++;
            if (below != NONE) {
                node = writable(NONE, height);
                blocks.set(node, 0, below);
            }
        }
        node = writable(node, height);
        root = node | height;
        writeTable = NONE;
        while (height-- > 0) {
            long slot = page >>> (height * TABLE_BITS) & (TABLE_SLOTS - 1);
            writeTable = node;
            long child = writable(blocks.get(node, slot), height);
            blocks.set(node, slot, child);
            node = child;
        }
        return node;
    }

    private long writable(long node, int height) {
        BlockWriter target = store();
        if (checked(node) != NONE && node < PACKED && target.isFresh(node)) {
            oldRef = node;
            return node;
        }
        int longs = longsAt(height);
        long copy = target.allocate(longs * Long.BYTES);
        oldRef = copy;
        if (node == NONE) {
            fill(copy, longs, height == 0 ? blank : NONE);
            return copy;
        }
        if (height > 0) {
            blocks.copy(node, 0, copy, 0, longs);
        } else if (node < PACKED) {
            blocks.copy(node, 0, copy, 0, skipFrom);
            blocks.copy(node, skipTo, copy, skipTo, longs - skipTo);
            oldRef = node;
        } else {
            fill(copy, longs, blank);
            packer.unpack(blocks, node - PACKED, copy);
        }
        target.free(node & ~PACKED);
        return copy;
    }

    private void leaveWritePage() {
        if (!packs || writePage == NO_PAGE) {
            return;
        }
        long packed = packer.pack(store(), writeRef, longsAt(0) / width);
        if (packed != NONE) {
            store().free(writeRef);
            if (writeTable == NONE) {
                root = packed | PACKED;
            } else {
                blocks.set(writeTable, writePage & (TABLE_SLOTS - 1), packed | PACKED);
            }
            readPage = NO_PAGE;
        }
        writePage = NO_PAGE;
    }

    private int longsAt(int height) {
        return height == 0
                ? (int) Math.min(pageMask + 1, capacity) * width
                : (int) Math.min(TABLE_SLOTS, ((capacity - 1) >>> pageBits >>> ((height - 1) * TABLE_BITS)) + 1);
    }

    private void fill(long ref, long longs, long value) {
        MemorySegment segment = blocks.segment(ref);
        long offset = Blocks.offset(ref);
        for (long i = 0; i < longs; i++) {
            segment.set(Blocks.LONG, offset + i * Long.BYTES, value);
        }
    }

    private BlockWriter store() {
        return Objects.requireNonNull(store, "the array is open for reading only");
    }
}
