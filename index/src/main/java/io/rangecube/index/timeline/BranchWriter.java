package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.agrona.collections.IntArrayList;

/**
 * Rewrites a branch in which some children have been replaced, added or removed. This is the batch update of §5 in one
 * dimension: the changes cut the prefix sums into runs, and each run gains one constant for each lane. The extremes of
 * the result then go up to its parent, as in §7. One instance serves one level. Not thread-safe.
 */
final class BranchWriter {
    /** The branch being replaced, if there is one. */
    final Branch old;

    /** Its new children, in order. */
    final Nodes children;

    private final int level;
    private final Lanes lanes;
    private final Branch target;
    private final Accumulator total;
    private final long[] pattern;
    private final TimeWeightedReadout[] timeWeighted;
    private final long[] change;

    /** Triples: the old rows {@code [from, to)} give way to the new children before an index. */
    private final IntArrayList splices = new IntArrayList();

    private long oldLink;
    private int rowsLeft;
    private int rowsEach;
    private long targetLink;
    private int filled;

    BranchWriter(Timeline timeline, int level) {
        this.level = level;
        CompiledSchema schema = timeline.schema();
        timeWeighted = timeline.timeWeighted();
        change = new long[schema.lanes().sums()];
        lanes = schema.lanes();
        old = new Branch(schema);
        target = new Branch(schema);
        children = new Nodes(lanes);
        total = Accumulator.ofAll(lanes);
        pattern = new long[1 + lanes.sums() + Kernels.PATTERN_OVERHANG];
    }

    /** Starts on a branch, with no new children yet. */
    void begin(Blocks blocks, long link) {
        oldLink = link;
        old.open(blocks, link);
        children.size = 0;
        splices.clear();
    }

    /** Puts the children added since the last splice in the place of some old rows, which may be none. */
    void splice(int from, int to) {
        splices.addInt(from);
        splices.addInt(to);
        splices.addInt(children.size);
    }

    /** Makes branches of the children alone. */
    void build(BlockWriter store, Nodes parents) {
        oldLink = Link.NONE;
        old.rows = 0;
        splices.clear();
        splice(0, 0);
        finish(store, parents);
    }

    /** Writes the branches that take the old one's place: none, one or several. */
    void finish(BlockWriter store, Nodes parents) {
        rowsLeft = old.rows + children.size;
        for (int i = 0; i < splices.size(); i += 3) {
            rowsLeft -= splices.getInt(i + 1) - splices.getInt(i);
        }
        // What grows at its end leaves full branches behind. What grows elsewhere may do so again, and needs room.
        boolean atEnd = splices.getInt(splices.size() - 2) == old.rows;
        rowsEach = atEnd || rowsLeft == 0
                ? Branch.FAN_OUT
                : Math.ceilDiv(rowsLeft, Math.ceilDiv(rowsLeft, Branch.FAN_OUT));
        targetLink = Link.NONE;
        boolean inPlace = tryInPlace(store);
        int row = inPlace ? old.rows : 0;
        int child = 0;
        for (int i = 0; i < splices.size(); i += 3) {
            copyRows(store, row, splices.getInt(i), parents);
            for (; child < splices.getInt(i + 2); child++) {
                addChild(store, child, parents);
            }
            row = splices.getInt(i + 1);
        }
        copyRows(store, row, old.rows, parents);
        if (oldLink != Link.NONE && !inPlace) {
            store.free(Link.ref(oldLink));
        }
    }

    /** Rows that only follow the old ones can go in its spare room, where no older link reaches. */
    private boolean tryInPlace(BlockWriter store) {
        int rows = Math.min(rowsLeft, rowsEach);
        if (oldLink == Link.NONE
                || splices.getInt(0) < old.rows
                || rows <= old.rows
                || Branch.capacity(rows) != Branch.capacity(old.rows)
                || !store.tryExtend(Link.ref(oldLink))) {
            return false;
        }
        startTarget(store, Link.ref(oldLink), rows);
        filled = old.rows;
        return true;
    }

    private void startTarget(BlockWriter store, long ref, int rows) {
        targetLink = Link.ofBranch(ref, level, rows);
        target.open(store.blocks(), targetLink);
        rowsLeft -= rows;
        filled = 0;
    }

    private void requireTarget(BlockWriter store) {
        if (targetLink == Link.NONE) {
            int rows = Math.min(rowsLeft, rowsEach);
            int bytes = target.bytesFor(rows);
            startTarget(
                    store,
                    Branch.capacity(rows) == Branch.FAN_OUT ? store.allocateLasting(bytes) : store.allocate(bytes),
                    rows);
        }
    }

    private void advance(int rows, Nodes parents) {
        filled += rows;
        if (filled == target.rows) {
            total.clear();
            target.addRows(0, filled, total);
            parents.add(target.first(0), target.last(filled - 1), targetLink, total.values);
            for (int selector = 0; selector < lanes.selectors(); selector++) {
                if (lanes.width(selector) == 1) {
                    parents.setPlace(selector, target.placeOf(selector, total.values[lanes.start(selector)]));
                }
            }
            targetLink = Link.NONE;
        }
    }

    private void addChild(BlockWriter store, int child, Nodes parents) {
        requireTarget(store);
        MemorySegment segment = target.segment;
        segment.set(Blocks.LONG, target.rangePosition(filled), children.first(child));
        segment.set(Blocks.LONG, target.rangePosition(filled) + Long.BYTES, children.last(child));
        segment.set(Blocks.LONG, target.rowPosition(filled), children.link(child));
        for (int lane = 0; lane < lanes.sums(); lane++) {
            long prefix = lanes.plus(lane, target.sumBefore(filled, lane), children.lane(child, lane));
            segment.set(Blocks.LONG, target.sumPosition(filled, lane), prefix);
        }
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int column = target.firstColumn(selector);
            for (int part = 0; part < lanes.width(selector); part++) {
                segment.set(
                        Blocks.LONG,
                        target.extremePosition(filled, column + part),
                        children.lane(child, lanes.start(selector) + part));
            }
            if (lanes.width(selector) == 1) {
                segment.set(Blocks.LONG, target.extremePosition(filled, column + 1), children.place(child, selector));
            }
        }
        rejoin(1, 0, 0);
        advance(1, parents);
    }

    /** Gives the rows that have just been written the {@link Joints joint} before them, in the place of the one that they had as some old rows. */
    private void rejoin(int count, int oldFrom, int oldTo) {
        for (TimeWeightedReadout measure : timeWeighted) {
            Arrays.fill(change, 0);
            int _ = Joints.add(old, measure, oldFrom, oldTo, -1, change);
            for (int row = Joints.add(target, measure, filled, filled + count, 1, change);
                    row < filled + count;
                    row++) {
                for (int lane = measure.area().lane(); lane < measure.area().lane() + Term.LIMBS; lane++) {
                    target.segment.set(
                            Blocks.LONG, target.sumPosition(row, lane), target.sumBefore(row + 1, lane) + change[lane]);
                }
            }
        }
    }

    private void copyRows(BlockWriter store, int from, int to, Nodes parents) {
        for (int row = from; row < to; ) {
            requireTarget(store);
            int count = Math.min(to - row, target.rows - filled);
            MemorySegment.copy(
                    old.segment,
                    old.rangePosition(row),
                    target.segment,
                    target.rangePosition(filled),
                    (long) count * Branch.RANGE_BYTES);
            copyPrefixes(row, count);
            for (int column = 0; column < old.columns; column++) {
                MemorySegment.copy(
                        old.segment,
                        old.extremePosition(row, column),
                        target.segment,
                        target.extremePosition(filled, column),
                        (long) count * Long.BYTES);
            }
            rejoin(count, row, row + count);
            row += count;
            advance(count, parents);
        }
    }

    private void copyPrefixes(int row, int count) {
        if (row == 0 && filled == 0) {
            MemorySegment.copy(
                    old.segment,
                    old.rowPosition(0),
                    target.segment,
                    target.rowPosition(0),
                    (long) count * old.rowBytes);
            return;
        }
        int period = 1 + lanes.sums();
        for (int lane = 0; lane < lanes.adds(); lane++) {
            pattern[1 + lane] = target.sumBefore(filled, lane) - old.sumBefore(row, lane);
        }
        for (int i = period; i < pattern.length; i++) {
            pattern[i] = pattern[i - period];
        }
        Kernels.ACTIVE.addPattern(
                target.segment,
                target.rowPosition(filled),
                old.segment,
                old.rowPosition(row),
                count * period,
                pattern,
                period);
        for (int lane = lanes.adds(); lane < lanes.sums(); lane++) {
            long change = target.sumBefore(filled, lane) ^ old.sumBefore(row, lane);
            for (int i = 0; i < count; i++) {
                target.segment.set(
                        Blocks.LONG, target.sumPosition(filled + i, lane), old.sumBefore(row + i + 1, lane) ^ change);
            }
        }
    }
}
