package io.rangecube.index.series;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.RowFilter;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.LeafCursor;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The blocked prefix sums of §4 for dimensions that are only columns of a series, such as the venue. Some of the time in a member's tree
 * is cut into <em>blocks</em> of a thousand events or so, without gaps. Each <em>combination</em> of those dimensions has a {@link
 * io.rangecube.index.timeline.BlockTree} with a row for each block in which it occurs. A query takes whole blocks from there, and filters the
 * events at its edges. A quiet series has no blocks.
 *
 * <p>The directory is a trie from a member to these longs:
 *
 * <pre>
 *   long 0..3   the root, the first and the last instant of a tree with a row for every block. It counts the events that each has been given
 *   long 3      a trie for each of the dimensions in turn. The last leads to the same three longs of a combination's tree
 *   long 4      the events that the next block should have, or the largest long if blocks would have too many combinations
 *   long 5      the events in all the blocks
 * </pre>
 *
 * <p>Not thread-safe.
 */
final class BlockSums {
    static final int COMBINATIONS = 3;
    static final int SIZE = 4;
    static final int SUMMED = 5;
    static final int TREE_LONGS = 3;
    static final Timeline BOUNDS = Timeline.ofEvents(CompiledSchema.COUNTING, 0);

    final int[] dimensions;
    final int[] columns;

    /** The longs of the member that was last found. */
    final long[] blocked = new long[SUMMED + 1];

    final Trie members = new Trie(blocked.length);
    final Trie[] tries;

    /** The entry of the tree of the combination that was last found, and its coordinates. */
    final long[] entry = new long[Timeline.TAIL_FIRST + 1];

    final long[] combination;
    final LeafCursor bounds = new LeafCursor(BOUNDS);
    final SeriesReader trees;

    private final Blocks blocks;
    private final Runnable guard;
    private final long[] lo = new long[1];
    private final long[] hi = new long[1];
    private final int mask;

    BlockSums(SeriesShape shape, CuboidShape cuboid, Blocks blocks, Runnable guard) {
        this.blocks = blocks;
        this.guard = guard;
        int[] places = IntStream.range(0, shape.others.length)
                .filter(i -> cuboid.isInSeries() && cuboid.has(shape.others[i]))
                .toArray();
        dimensions = Arrays.stream(places).map(i -> shape.others[i]).toArray();
        columns = Arrays.stream(places).map(shape::columnOfOther).toArray();
        mask = Arrays.stream(dimensions).map(d -> 1 << d).sum();
        combination = new long[dimensions.length];
        tries = new Trie[dimensions.length];
        Arrays.setAll(tries, depth -> new Trie(depth + 1 < tries.length ? 1 : TREE_LONGS));
        trees = shape.events.newReader();
    }

    /** Whether it has every dimension of a mask. */
    boolean covers(int restricted) {
        return (restricted & ~mask) == 0;
    }

    /** Says whether a member has blocks. */
    boolean find(long directory, long member) {
        members.read(blocks, members.find(blocks, directory, member), blocked);
        return blocked[Timeline.ROOT] != Blocks.NONE;
    }

    /** Makes a filter keep just the {@link #combination}. */
    void restrict(RowFilter filter) {
        filter.clear();
        for (int depth = 0; depth < columns.length; depth++) {
            filter.equal(columns[depth], combination[depth]);
        }
    }

    /** Reads the {@link #entry} of the {@link #combination}. */
    void findCombination() {
        long value = Blocks.NONE;
        for (int depth = 0; depth < tries.length; depth++) {
            long node = depth == 0 ? blocked[COMBINATIONS] : value == Blocks.NONE ? value : blocks.get(value, 0);
            value = tries[depth].find(blocks, node, combination[depth]);
        }
        tries[tries.length - 1].read(blocks, value, entry);
    }

    /**
     * The edge of a block, or of all blocks, from which a query should go on to an instant by scanning events.
     *
     * @param towards 1 for an edge that is not before the instant, -1 for one that is not after it, and 0 for the nearer
     */
    long edgeNear(long instant, int towards) {
        if (instant <= blocked[Timeline.FIRST] || instant > blocked[Timeline.LAST]) {
            return instant <= blocked[Timeline.FIRST] ? blocked[Timeline.FIRST] : blocked[Timeline.LAST] + 1;
        }
        boolean _ = bounds.seek(blocks, blocked, instant);
        boolean earlier =
                towards == 0 ? (instant >> 1) - (bounds.first >> 1) < (bounds.last >> 1) - (instant >> 1) : towards < 0;
        return earlier || instant == bounds.first ? bounds.first : bounds.last + 1;
    }

    /** Combines the selected combinations of the member over some whole blocks. */
    void aggregate(Selection selection, long from, long to, Accumulator into) {
        lo[0] = from;
        hi[0] = to;
        aggregate(selection, 0, blocked[COMBINATIONS], into);
        trees.finish(blocks);
    }

    private void aggregate(Selection selection, int depth, long node, Accumulator into) {
        int d = dimensions[depth];
        Trie trie = tries[depth];
        for (long key = selection.ceiling(d, selection.lo[d]); key < selection.hi[d]; key = selection.ceiling(d, key)) {
            long value = trie.ceiling(blocks, node, key);
            if (value == Blocks.NONE) {
                return;
            } else if (trie.key() > key) {
                key = trie.key();
                continue;
            }
            key++;
            if (depth + 1 < tries.length) {
                guard.run();
                aggregate(selection, depth + 1, blocks.get(value, 0), into);
            } else if (trie.read(blocks, value, entry)) {
                trees.enqueue(blocks, entry, lo, hi, into);
            }
        }
    }

    /** Lists the combinations of the member. Allocates. */
    void forEachCombination(Consumer<long[]> action) {
        forEachCombination(0, blocked[COMBINATIONS], new long[tries.length], action);
    }

    private void forEachCombination(int depth, long node, long[] keys, Consumer<long[]> action) {
        Trie trie = new Trie(depth + 1 < tries.length ? 1 : TREE_LONGS);
        for (long value = trie.ceiling(blocks, node, 0);
                value != Blocks.NONE;
                value = trie.ceiling(blocks, node, trie.key() + 1)) {
            keys[depth] = trie.key();
            if (depth + 1 < tries.length) {
                forEachCombination(depth + 1, blocks.get(value, 0), keys, action);
            } else {
                action.accept(keys.clone());
            }
        }
    }
}
