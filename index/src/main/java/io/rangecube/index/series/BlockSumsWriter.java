package io.rangecube.index.series;

import static io.rangecube.index.series.BlockSums.COMBINATIONS;
import static io.rangecube.index.series.BlockSums.SIZE;
import static io.rangecube.index.series.BlockSums.SUMMED;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.GroupFolder;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Held;
import io.rangecube.index.timeline.BlockTree;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.index.timeline.EventTree;
import io.rangecube.index.timeline.LeafCursor;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Keeps one cuboid's {@link BlockSums} as the trees change. Each method takes its directory and returns the new one. Not thread-safe. */
public final class BlockSumsWriter {
    private static final int LEAST_SIZE = 768;

    /** A block has this many events for each combination, so that the sums take about a byte an event. */
    public static final int EVENTS_A_ROW = 96;

    /** With fewer in a block of the largest size, the sums are not worth having. */
    private static final int LEAST_EVENTS_A_ROW = 8;

    /** What the events of one block may take on the heap. */
    private static final int MOST_LONGS = 1 << 19;

    /** A block that late events have swollen to so many times its size is cut again. */
    private static final int SWOLLEN = 4;

    private static final long NEVER = Long.MAX_VALUE;

    private final BlockWriter store;
    private final Blocks blocks;
    private final Blocks eventBlocks;
    private final Lanes lanes;
    private final BlockSums sums;
    private final long[] blocked;
    private final BlockTree trees;
    private final BlockTree bounds = new BlockTree(BlockSums.BOUNDS);
    private final LeafCursor rows;
    private final EventScan scan;
    private final Columns events;
    private final GroupFolder groups;
    private final EventFolder folder;
    private final BlockAreas areas;
    private final Accumulator row;
    private final Accumulator count =
            Accumulator.ofAll(BlockSums.BOUNDS.schema().lanes());
    private final long[][] nodes;
    private final int largestSize;

    /** The entry of the series, without its tail. */
    private final long[] series = new long[Timeline.TAIL_FIRST + 1];

    /** While the sums follow a change: some events, which are all that the tree has from an instant on. */
    private Columns newest;

    private long newestFrom = Long.MAX_VALUE;

    /** The events are in some blocks, which are the store's own unless the sums are only {@linkplain #build built} to be measured. */
    public BlockSumsWriter(SeriesShape shape, CuboidShape cuboid, BlockWriter store, Blocks eventBlocks) {
        this.store = store;
        this.eventBlocks = eventBlocks;
        blocks = store.blocks();
        lanes = shape.schema.lanes();
        sums = new BlockSums(shape, cuboid, blocks, () -> {});
        blocked = sums.blocked;
        trees = new BlockTree(shape.events);
        rows = new LeafCursor(shape.events);
        scan = new EventScan(shape.events, eventBlocks, () -> {});
        events = new Columns(shape.columns());
        newest = events;
        groups = new GroupFolder(shape.schema, EventRows.INSTANTS, sums.columns.length);
        folder = shape.events.newFolder();
        areas = new BlockAreas(shape, sums, eventBlocks);
        row = Accumulator.ofAll(lanes);
        nodes = new long[sums.columns.length][1];
        largestSize = MOST_LONGS / shape.columns();
    }

    /** Follows a member's tree, which has gained or lost some events. */
    long follow(long directory, long member, long[] entry, EventTree tree, Columns changed, int sign) {
        long treeRows = tree.rows();
        if (sums.columns.length == 0) {
            return directory;
        }
        boolean any = sums.find(directory, member);
        long[] times = changed.coordinates();
        int from = any ? Columns.search(times, 0, changed.size, blocked[Timeline.FIRST]) : 0;
        int to = any ? Columns.search(times, from, changed.size, blocked[Timeline.LAST] + 1) : 0;
        if (from == to && treeRows - blocked[SUMMED] < size()) {
            return directory;
        }
        System.arraycopy(entry, 0, series, 0, BlockSums.TREE_LONGS);
        for (int start = from, end; start < to; start = end) {
            boolean _ = sums.bounds.seek(blocks, blocked, times[start]);
            end = Columns.search(times, start, to, sums.bounds.last + 1);
            changeBlock(sums.bounds.first, sums.bounds.last, changed, start, end, sign);
        }
        if (treeRows - blocked[SUMMED] >= size()) {
            newest = changed;
            newestFrom = tree.oldEnd();
            extend();
            newestFrom = Long.MAX_VALUE;
        }
        return sums.members.put(store, directory, member, blocked);
    }

    private long size() {
        return Math.max(LEAST_SIZE, blocked[SIZE]);
    }

    private void changeBlock(long first, long last, Columns changed, int from, int to, int sign) {
        blocked[SUMMED] += sign * ((long) to - from);
        if (sign > 0) {
            count.clear();
            sums.bounds.addTo(count);
            long before = count.values[Lanes.ROWS];
            long given = before + to - from;
            count.values[Lanes.ROWS] = given;
            // Only at each doubling, since a crowd at one instant cannot be cut.
            if (given / SWOLLEN >= Math.min(size(), largestSize) && Long.highestOneBit(given) > before) {
                dropBlocks(first, last + 1);
                long summed = blocked[SUMMED];
                addBlocks(first, last + 1, true);
                blocked[SUMMED] = summed;
                return;
            }
            bounds.put(store, blocked, first, last, count.values);
        }
        changeRows(first, last, groups.group(changed.columns, sums.columns, from, to), sign);
    }

    /** Adds the groups that have just been made to their rows of a block, or takes them out. */
    private void changeRows(long first, long last, int groupCount, int sign) {
        for (int group = 0; group < groupCount; group++) {
            for (int depth = 0; depth < sums.combination.length; depth++) {
                sums.combination[depth] = groups.key(group, depth);
            }
            sums.findCombination();
            row.clear();
            if (first <= sums.entry[Timeline.LAST] && rows.seek(blocks, sums.entry, first)) {
                rows.addTo(row);
            }
            boolean isNew = row.values[Lanes.ROWS] == 0;
            if (sign > 0) {
                lanes.merge(row.values, groups.fold(group));
            } else {
                subtract(groups.fold(group), first, last);
            }
            if (isNew) {
                for (Held held : areas.areas) {
                    groups.addTo(held.clear(), group).store(row.values);
                }
            } else {
                areas.set(series, first, last, row.values);
            }
            trees.put(store, sums.entry, first, last, row.values);
            blocked[COMBINATIONS] = putCombination(0, blocked[COMBINATIONS]);
        }
    }

    /** An extreme has no inverse, so if the events held one, the row is made anew from those that remain. */
    private void subtract(long[] taken, long first, long last) {
        boolean held = false;
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            held |= lanes.holdsExtreme(taken, row.values, selector);
        }
        if (!held) {
            for (int lane = 0; lane < lanes.sums(); lane++) {
                row.values[lane] = lanes.minus(lane, row.values[lane], taken[lane]);
            }
            return;
        }
        sums.restrict(scan.filter);
        row.clear();
        for (scan.window(first, last + 1).start(series); scan.next(events, LEAST_SIZE); ) {
            folder.fold(events, 0, events.size, row);
        }
        scan.filter.clear();
    }

    private long putCombination(int depth, long node) {
        Trie trie = sums.tries[depth];
        long key = sums.combination[depth];
        if (depth + 1 == nodes.length) {

            return trie.put(store, node, key, sums.entry);
        }
        trie.read(blocks, trie.find(blocks, node, key), nodes[depth]);
        nodes[depth][0] = putCombination(depth + 1, nodes[depth][0]);
        return trie.put(store, node, key, nodes[depth]);
    }

    /** Makes blocks of all the time before the first, and of as much after the last as fills them. */
    private void extend() {
        boolean any = blocked[Timeline.ROOT] != Blocks.NONE;
        if (any && series[Timeline.FIRST] < blocked[Timeline.FIRST]) {
            addBlocks(series[Timeline.FIRST], blocked[Timeline.FIRST], true);
        }
        addBlocks(any ? blocked[Timeline.LAST] + 1 : series[Timeline.FIRST], series[Timeline.LAST] + 1, false);
    }

    /**
     * Cuts a window into blocks.
     *
     * @param whole whether they must cover all of it
     */
    private void addBlocks(long from, long to, boolean whole) {
        for (long first = from; first < to && (whole || size() != NEVER); ) {
            int size = (int) Math.min(size(), largestSize);
            read(first, to, size);
            if (events.size < size && !whole) {
                break;
            }
            int groupCount = groups.group(events.columns, sums.columns, 0, events.size);
            if (events.size == size && !fits(groupCount, size)) {
                continue;
            }
            long last = events.size < size ? to - 1 : events.coordinates()[size - 1];
            addBlock(first, last, groupCount, events.size == size);
            first = last + 1;
        }
    }

    /** Takes the first events of a window. Those that have just been sealed need not be unpacked again. */
    private void read(long from, long to, int limit) {
        scan.window(from, Math.min(to, newestFrom)).read(series, Long.MAX_VALUE, limit, events);
        int start = Columns.search(newest.coordinates(), 0, newest.size, Math.max(from, newestFrom));
        int end = Columns.search(newest.coordinates(), start, newest.size, to);
        events.append(newest, start, Math.min(end, start + limit - events.size));
    }

    /** Chooses the size of the next block, and says whether one of some size is good as it is. */
    private boolean fits(int groupCount, int size) {
        if (blocked[SIZE] == NEVER) {
            return true;
        } else if (size == largestSize && groupCount > size / LEAST_EVENTS_A_ROW) {
            blocked[SIZE] = NEVER;
            return false;
        }
        blocked[SIZE] = Math.min(largestSize, (long) EVENTS_A_ROW * groupCount);
        return size == largestSize || 2 * blocked[SIZE] <= 3L * size;
    }

    /** A block ends with an instant, so it also takes whatever the scan has left of that. */
    private void addBlock(long first, long last, int groupCount, boolean mayHaveMore) {
        int size = events.size;
        long stamp = size == 0 ? 0 : events.value(size - 1, EventRows.STAMP);
        changeRows(first, last, groupCount, 1);
        long given = size;
        scan.window(last, mayHaveMore ? last + 1 : last).after(last, stamp);
        for (; scan.read(series, Long.MAX_VALUE, largestSize, events); given += events.size) {
            changeRows(first, last, groups.group(events.columns, sums.columns, 0, events.size), 1);
        }
        // A block that is empty still has its place.
        count.values[Lanes.ROWS] = Math.max(1, given);
        bounds.put(store, blocked, first, last, count.values);
        blocked[SUMMED] += given;
    }

    /** Removes every block that meets a window. */
    private void dropBlocks(long from, long to) {
        List<long[]> combinations = new ArrayList<>();
        sums.forEachCombination(combinations::add);
        for (long[] combination : combinations) {
            System.arraycopy(combination, 0, sums.combination, 0, combination.length);
            sums.findCombination();
            trees.drop(store, sums.entry, from, to);
            blocked[COMBINATIONS] = putCombination(0, blocked[COMBINATIONS]);
        }
        bounds.drop(store, blocked, from, to);
    }

    /** Comes before a member's tree loses all its events before an instant. */
    long trim(long directory, long member, long[] entry, long before) {
        if (!sums.find(directory, member) || before <= blocked[Timeline.FIRST]) {
            return directory;
        }
        long from = blocked[Timeline.FIRST];
        long to = sums.edgeNear(before, 1);
        Accumulator counted = new Accumulator(lanes, new int[] {Lanes.ROWS}, new int[0]);
        sums.trees.aggregate(blocks, entry, new long[] {from}, new long[] {to}, counted);
        blocked[SUMMED] -= counted.values[Lanes.ROWS];
        dropBlocks(from, to);
        if (blocked[Timeline.ROOT] == Blocks.NONE) {
            Arrays.fill(blocked, 0);
        }
        return sums.members.put(store, directory, member, blocked);
    }

    /** Makes the sums of a cube's events, and returns their directory. */
    public long build(SeriesRoots roots) {
        MemberDirectory members = new MemberDirectory(roots, SeriesRoots.EVENTS, eventBlocks, () -> {});
        long directory = Blocks.NONE;
        for (long member = members.next(0); member >= 0 && sums.columns.length > 0; member = members.next(member + 1)) {
            if (members.entry[Timeline.ROOT] != Blocks.NONE) {
                Arrays.fill(blocked, 0);
                System.arraycopy(members.entry, 0, series, 0, BlockSums.TREE_LONGS);
                extend();
                directory = sums.members.put(store, directory, member, blocked);
            }
        }
        return directory;
    }

    /** Frees the directory and all that it leads to. */
    public void free(long directory) {
        Trie members = sums.members;
        for (long value = members.ceiling(blocks, directory, 0);
                members.read(blocks, value, blocked);
                value = members.ceiling(blocks, directory, members.key() + 1)) {
            bounds.free(store, blocked[Timeline.ROOT]);
            freeCombinations(0, blocked[COMBINATIONS]);
        }
        Trie.free(store, directory);
    }

    private void freeCombinations(int depth, long node) {
        Trie trie = sums.tries[depth];
        for (long value = trie.ceiling(blocks, node, 0);
                value != Blocks.NONE;
                value = trie.ceiling(blocks, node, trie.key() + 1)) {
            if (depth + 1 < nodes.length) {
                freeCombinations(depth + 1, blocks.get(value, 0));
            } else {
                trees.free(store, blocks.get(value, Timeline.ROOT));
            }
        }
        Trie.free(store, node);
    }
}
