package io.rangecube.index.timeline;

import static io.rangecube.index.timeline.Timeline.BITMAP;
import static io.rangecube.index.timeline.Timeline.FAN_OUT;
import static io.rangecube.index.timeline.Timeline.REF;
import static io.rangecube.index.timeline.Timeline.WIDTHS;
import static io.rangecube.index.timeline.Timeline.has;
import static io.rangecube.index.timeline.Timeline.rank;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;

/** Range queries on a {@link Timeline}. Within a node, coordinates count from the node's first. */
final class TimelineReader implements SeriesReader {
    private final Lanes lanes;
    private final boolean timed;
    private final Leaf leaf;
    private final Branch branch;
    private final long[] column = new long[Long.SIZE];

    TimelineReader(Timeline timeline) {
        lanes = timeline.lanes();
        timed = timeline.timed();
        leaf = new Leaf(lanes);
        branch = new Branch(lanes);
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        aggregate(blocks, entry, timed ? lo[0] : 0, timed ? hi[0] : 1, into);
    }

    /** The blocks of §11 are the leaves: a range of whole leaves reads none of them. */
    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate inner, Aggregate outer) {
        long from = timed ? lo[0] : 0;
        long to = timed ? hi[0] : FAN_OUT;
        aggregate(blocks, entry, Math.ceilDiv(from, FAN_OUT) * FAN_OUT, to / FAN_OUT * FAN_OUT, inner);
        aggregate(blocks, entry, from / FAN_OUT * FAN_OUT, Math.ceilDiv(to, FAN_OUT) * FAN_OUT, outer);
    }

    void aggregate(Blocks blocks, long[] entry, long fromCoordinate, long toCoordinate, Aggregate into) {
        int level = Timeline.level(entry);
        long lo = Math.max(fromCoordinate - Timeline.origin(entry), 0);
        long hi = Math.min(toCoordinate - Timeline.origin(entry), Timeline.nodeSpan(level));
        if (lo >= hi) {
            return;
        }
        long ref = entry[REF];
        long bitmap = entry[BITMAP];
        long widths = entry[WIDTHS];
        // §6.1.2: start at the lowest node that covers the range, unless the range is just one of its rows.
        for (long span = Timeline.slotSpan(level); hi - lo < span; span = Timeline.slotSpan(--level)) {
            long slot = lo / span;
            if (hi > (slot + 1) * span) {
                break;
            }
            if (!has(bitmap, slot)) {
                return;
            }
            long link = ref + (long) branch.link(rank(bitmap, slot)) * Long.BYTES;
            ref = blocks.get(link, REF);
            bitmap = blocks.get(link, BITMAP);
            widths = blocks.get(link, WIDTHS);
            lo -= slot * span;
            hi -= slot * span;
        }
        if (into.sumLanes.length > 0) {
            addPrefix(blocks, ref, bitmap, widths, level, hi, 1, into);
            addPrefix(blocks, ref, bitmap, widths, level, lo, -1, into);
        }
        for (int selector : into.selectors) {
            select(blocks, ref, bitmap, widths, level, lo, hi, selector, into);
        }
    }

    /** Adds or subtracts the sums of all cells before {@code end}: one row a level, until a slot starts there. */
    private void addPrefix(
            Blocks blocks, long ref, long bitmap, long widths, int top, long end, int sign, Aggregate into) {
        for (int level = top; level > 0; level--) {
            long span = Timeline.slotSpan(level);
            long slot = end / span;
            int row = rank(bitmap, slot);
            MemorySegment segment = blocks.segment(ref);
            long node = Blocks.offset(ref);
            if (row > 0) {
                for (int lane : into.sumLanes) {
                    add(into, lane, sign, segment.get(Blocks.LONG, node + (long) branch.prefix(row - 1, lane) * Long.BYTES));
                }
                into.reads++;
            }
            end -= slot * span;
            if (end == 0 || !has(bitmap, slot)) {
                return;
            }
            long link = node + (long) branch.link(row) * Long.BYTES;
            ref = segment.get(Blocks.LONG, link + REF * Long.BYTES);
            bitmap = segment.get(Blocks.LONG, link + BITMAP * Long.BYTES);
            widths = segment.get(Blocks.LONG, link + WIDTHS * Long.BYTES);
        }
        int row = rank(bitmap, end);
        if (row > 0) {
            MemorySegment segment = blocks.segment(ref);
            long offset = leaf.rowOffset(ref, widths, row - 1);
            for (int lane : into.sumLanes) {
                add(into, lane, sign, Leaf.prefix(segment, offset, widths, lane));
            }
            into.reads++;
        }
    }

    private void add(Aggregate into, int lane, int sign, long value) {
        into.add(lane, lane < lanes.adds() ? sign * value : value);
    }

    /** §6.1.3: takes the children inside the range, then enters those on its edges only if they could do better. */
    private void select(
            Blocks blocks, long ref, long bitmap, long widths, int level, long lo, long hi, int selector, Aggregate into) {
        if (level == 0) {
            selectInLeaf(blocks, ref, bitmap, widths, rank(bitmap, lo), rank(bitmap, hi), selector, into);
            return;
        }
        long span = Timeline.slotSpan(level);
        long first = lo / span;
        long last = (hi - 1) / span;
        boolean firstIsCut = lo > first * span || hi < (first + 1) * span;
        boolean lastIsCut = last > first && hi < (last + 1) * span;
        int fromRow = rank(bitmap, firstIsCut ? first + 1 : first);
        int toRow = rank(bitmap, lastIsCut ? last : last + 1);
        selectInBranch(blocks, ref, Branch.capacity(bitmap), fromRow, toRow, selector, into);
        if (firstIsCut) {
            enter(blocks, ref, bitmap, level, first, lo - first * span, Math.min(hi - first * span, span), selector, into);
        }
        if (lastIsCut) {
            enter(blocks, ref, bitmap, level, last, 0, hi - last * span, selector, into);
        }
    }

    private void enter(
            Blocks blocks, long ref, long bitmap, int level, long slot, long lo, long hi, int selector, Aggregate into) {
        if (!has(bitmap, slot)) {
            return;
        }
        int row = rank(bitmap, slot);
        int lane = lanes.start(selector);
        long key = blocks.get(ref, branch.column(Branch.capacity(bitmap), lane) + row);
        into.reads++;
        // Equal times can still differ in arrival.
        if (key > into.values[lane] || (key == into.values[lane] && key != Lanes.NONE && isTimed(selector))) {
            long link = ref + (long) branch.link(row) * Long.BYTES;
            long child = blocks.get(link, REF);
            select(blocks, child, blocks.get(link, BITMAP), blocks.get(link, WIDTHS), level - 1, lo, hi, selector, into);
        }
    }

    /** A first or a last is at one end of the rows, since they are in order of time. */
    private void selectInBranch(Blocks blocks, long ref, int capacity, int from, int to, int selector, Aggregate into) {
        if (from >= to) {
            return;
        }
        int lane = lanes.start(selector);
        long keys = ref + (long) branch.column(capacity, lane) * Long.BYTES;
        if (!isTimed(selector)) {
            long offset = Blocks.offset(keys) + (long) from * Long.BYTES;
            into.offer(lane, Kernels.ACTIVE.max(blocks.segment(ref), offset, to - from));
            into.reads += to - from;
            return;
        }
        int left = from;
        int right = to - 1;
        while (left < right && blocks.get(keys, left) == Lanes.NONE) {
            left++;
        }
        while (left < right && blocks.get(keys, right) == Lanes.NONE) {
            right--;
        }
        int row = left == right || blocks.get(keys, left) > blocks.get(keys, right) ? left : right;
        into.offer(lane, blocks.get(keys, row), blocks.get(keys, capacity + row), blocks.get(keys, 2L * capacity + row));
        into.reads += Math.min(2, to - from);
    }

    private void selectInLeaf(
            Blocks blocks, long ref, long bitmap, long widths, int from, int to, int selector, Aggregate into) {
        if (from >= to) {
            return;
        }
        int lane = lanes.start(selector);
        int rows = Long.bitCount(bitmap);
        leaf.readColumn(blocks, ref, widths, rows, lane, from, to, column);
        into.reads += to - from;
        long key = Lanes.NONE;
        for (int row = from; row < to; row++) {
            key = Math.max(key, column[row]);
        }
        if (!isTimed(selector)) {
            into.offer(lane, key);
            return;
        }
        int row = column[to - 1] == key ? to - 1 : from;
        while (column[row] != key) {
            row++;
        }
        leaf.readColumn(blocks, ref, widths, rows, lane + 1, row, row + 1, column);
        long arrival = column[row];
        leaf.readColumn(blocks, ref, widths, rows, lane + 2, row, row + 1, column);
        into.offer(lane, key, arrival, column[row]);
    }

    private boolean isTimed(int selector) {
        return lanes.width(selector) == Lanes.TIMED;
    }

    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        new TimelineWalk(lanes, blocks).scan(entry, timed ? lo[0] : 0, timed ? hi[0] : 1, (coordinate, cell) -> {
            if (timed) {
                point[0] = coordinate;
            }
            visitor.visit(point, cell);
        });
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        new TimelineWalk(lanes, blocks).verify(entry, problems);
    }
}
