package io.rangecube.index.format1;

import static io.rangecube.index.format1.ClockTimeline.BITMAP;
import static io.rangecube.index.format1.ClockTimeline.FAN_OUT;
import static io.rangecube.index.format1.ClockTimeline.REF;
import static io.rangecube.index.format1.ClockTimeline.WIDTHS;
import static io.rangecube.index.format1.ClockTimeline.has;
import static io.rangecube.index.format1.ClockTimeline.rank;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;

/** Range queries on a {@link ClockTimeline}. Within a node, coordinates count from the node's first. */
final class ClockTimelineReader implements SeriesReader {
    private static final int LINE_LONGS = 8;

    private final Lanes lanes;
    private final int adds;
    private final int sums;
    private final boolean timed;
    private final ClockLeaf leaf;
    private final ClockBranch branch;
    private final ClockMaxWalk extremes;
    private final ClockNode top = new ClockNode();

    // Hints for fetching ahead, on which no answer depends.
    private long lastBranch;
    private int lastRow;
    private long fetchedBranch;

    /** Keeps the compiler from dropping the loads that fetch ahead. */
    @SuppressWarnings("unused")
    private long fetched;

    ClockTimelineReader(ClockTimeline timeline) {
        lanes = timeline.lanes();
        adds = lanes.adds();
        sums = lanes.sums();
        timed = timeline.timed();
        leaf = new ClockLeaf(lanes);
        branch = new ClockBranch(lanes);
        extremes = new ClockMaxWalk(lanes, leaf, branch);
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        aggregate(blocks, entry, timed ? lo[0] : 0, timed ? hi[0] : 1, into);
    }

    /** The blocks of §11 are the leaves: a range of whole leaves reads none of them. */
    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator inner, Accumulator outer) {
        long from = timed ? lo[0] : 0;
        long to = timed ? hi[0] : FAN_OUT;
        aggregate(blocks, entry, Math.ceilDiv(from, FAN_OUT) * FAN_OUT, to / FAN_OUT * FAN_OUT, inner);
        aggregate(blocks, entry, from / FAN_OUT * FAN_OUT, Math.ceilDiv(to, FAN_OUT) * FAN_OUT, outer);
    }

    void aggregate(Blocks blocks, long[] entry, long fromCoordinate, long toCoordinate, Accumulator into) {
        int level = ClockTimeline.level(entry);
        long lo = Math.max(fromCoordinate - ClockTimeline.origin(entry), 0);
        long hi = Math.min(toCoordinate - ClockTimeline.origin(entry), ClockTimeline.nodeSpan(level));
        if (lo >= hi) {
            return;
        }
        ClockNode node = top.wrap(entry);
        blocks.checked(node.ref);
        // §6.1.2: start at the lowest node that covers the range, unless the range is just one of its rows.
        for (long span = ClockTimeline.slotSpan(level); hi - lo < span; span = ClockTimeline.slotSpan(--level)) {
            long slot = ClockTimeline.slot(lo, level);
            if (hi > (slot + 1) * span) {
                break;
            }
            if (!has(node.bitmap, slot)) {
                return;
            }
            node.wrapChild(blocks, branch, node, rank(node.bitmap, slot));
            lo -= slot * span;
            hi -= slot * span;
        }
        if (level > 0
                && hi - lo == ClockTimeline.slotSpan(level)
                && ClockTimeline.slot(lo, level) == ClockTimeline.slot(hi - 1, level)) {
            addRow(blocks, node.ref, node.bitmap, ClockTimeline.slot(lo, level), into);
            return;
        }
        if (into.sumLanes.length > 0) {
            addSums(blocks, node, lo, hi, into);
        }
        if (into.selectors.length > 0) {
            extremes.find(blocks, node, lo, hi, into);
        }
    }

    /** Takes one whole slot of a branch, as a bar does. */
    private void addRow(Blocks blocks, long ref, long bitmap, long slot, Accumulator into) {
        if (!has(bitmap, slot)) {
            return;
        }
        int row = rank(bitmap, slot);
        int capacity = ClockBranch.capacity(bitmap);
        MemorySegment segment = blocks.segment(ref);
        long node = Blocks.offset(ref);
        if (ref == lastBranch && row == lastRow + 1 && ref != fetchedBranch) {
            fetchAhead(segment, node, capacity, row, Long.bitCount(bitmap), into);
            fetchedBranch = ref;
        }
        lastBranch = ref;
        lastRow = row;
        if (into.sumLanes.length > 0) {
            addBranchPrefix(segment, node + (long) branch.link(row) * Long.BYTES, row, -1, into);
            addBranchPrefix(segment, node + (long) branch.link(row + 1) * Long.BYTES, row + 1, 1, into);
        }
        for (int selector : into.selectors) {
            int lane = lanes.start(selector);
            int index = branch.column(capacity, lane) + row;
            long key = field(segment, node, index);
            if (isTimed(selector)) {
                into.offer(
                        lane, key, field(segment, node, index + capacity), field(segment, node, index + 2 * capacity));
            } else {
                into.offer(lane, key);
            }
            into.reads++;
        }
    }

    /** Bars walk along a branch's rows. Touching the rest at once overlaps cache misses that would come one by one. */
    private void fetchAhead(MemorySegment segment, long node, int capacity, int from, int to, Accumulator wanted) {
        long touched = 0;
        for (int i = branch.link(from); wanted.sumLanes.length > 0 && i < branch.link(to); i += LINE_LONGS) {
            touched ^= field(segment, node, i);
        }
        for (int selector : wanted.selectors) {
            int first = branch.column(capacity, lanes.start(selector));
            for (int i = first + from; i < first + (lanes.width(selector) - 1) * capacity + to; i += LINE_LONGS) {
                touched ^= field(segment, node, i);
            }
        }
        fetched = touched;
    }

    /** The difference of two prefixes. They go down side by side, so that their cache misses overlap. */
    private void addSums(Blocks blocks, ClockNode node, long from, long to, Accumulator into) {
        long lo = from;
        long loRef = node.ref;
        long loBitmap = node.bitmap;
        long loWidths = node.widths;
        long hi = to;
        long hiRef = node.ref;
        long hiBitmap = node.bitmap;
        long hiWidths = node.widths;
        for (int level = node.level; level > 0 && (loBitmap | hiBitmap) != 0; level--) {
            long span = ClockTimeline.slotSpan(level);
            long loSlot = ClockTimeline.slot(lo, level);
            long hiSlot = ClockTimeline.slot(hi, level);
            lo -= loSlot * span;
            hi -= hiSlot * span;
            int loRow = rank(loBitmap, loSlot);
            int hiRow = rank(hiBitmap, hiSlot);
            MemorySegment loSegment = blocks.segment(loRef);
            MemorySegment hiSegment = blocks.segment(hiRef);
            long loLink = Blocks.offset(loRef) + (long) branch.link(loRow) * Long.BYTES;
            long hiLink = Blocks.offset(hiRef) + (long) branch.link(hiRow) * Long.BYTES;
            // A prefix that ends where a slot starts, or in an empty one, needs nothing from below.
            loBitmap = lo != 0 && has(loBitmap, loSlot) ? field(loSegment, loLink, BITMAP) : 0;
            hiBitmap = hi != 0 && has(hiBitmap, hiSlot) ? field(hiSegment, hiLink, BITMAP) : 0;
            addBranchPrefix(loSegment, loLink, loRow, -1, into);
            addBranchPrefix(hiSegment, hiLink, hiRow, 1, into);
            if (loBitmap != 0) {
                loRef = blocks.checked(field(loSegment, loLink, REF));
                loWidths = field(loSegment, loLink, WIDTHS);
            }
            if (hiBitmap != 0) {
                hiRef = blocks.checked(field(hiSegment, hiLink, REF));
                hiWidths = field(hiSegment, hiLink, WIDTHS);
            }
        }
        addLeafPrefix(blocks, loRef, loWidths, rank(loBitmap, lo), -1, into);
        addLeafPrefix(blocks, hiRef, hiWidths, rank(hiBitmap, hi), 1, into);
    }

    private static long field(MemorySegment segment, long offset, int index) {
        return segment.get(Blocks.LONG, offset + (long) index * Long.BYTES);
    }

    /** Adds or subtracts the sums of a branch's first rows, which lie just before the link of the next. */
    private void addBranchPrefix(MemorySegment segment, long link, int rows, int sign, Accumulator into) {
        if (rows > 0) {
            for (int lane : into.sumLanes) {
                add(into, lane, sign, field(segment, link, lane - sums));
            }
            into.reads++;
        }
    }

    private void addLeafPrefix(Blocks blocks, long ref, long widths, int rows, int sign, Accumulator into) {
        if (rows > 0) {
            MemorySegment segment = blocks.segment(ref);
            long offset = leaf.rowOffset(ref, widths, rows - 1);
            for (int lane : into.sumLanes) {
                add(into, lane, sign, ClockLeaf.prefix(segment, offset, widths, lane));
            }
            into.reads++;
        }
    }

    private void add(Accumulator into, int lane, int sign, long value) {
        long[] values = into.values;
        values[lane] = lane < adds ? values[lane] + sign * value : values[lane] ^ value;
    }

    private boolean isTimed(int selector) {
        return lanes.width(selector) == Lanes.TIMED;
    }

    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        new ClockTimelineWalk(lanes, blocks).scan(entry, timed ? lo[0] : 0, timed ? hi[0] : 1, (coordinate, cell) -> {
            if (timed) {
                point[0] = coordinate;
            }
            visitor.visit(point, cell);
        });
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        new ClockTimelineWalk(lanes, blocks).verify(entry, problems);
    }
}
