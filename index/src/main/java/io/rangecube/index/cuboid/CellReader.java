package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Walks the directory of a cuboid of cells to the series of a selection, and puts a question to each. Not thread-safe. */
public final class CellReader implements CuboidReader {
    /** So many series may pass between two checks that the blocks being read are still the right ones. */
    private static final int GUARD_INTERVAL = 1 << 10;

    private enum Question {
        AGGREGATE,
        STEPS,
        BOUND,
        SCAN,
        SCAN_ROWS,
        VERIFY,
        KEYS
    }

    private final CuboidShape shape;
    private final int[] order;
    private final int passiveCount;
    private final Blocks blocks;
    private final Runnable guard;
    private final SeriesReader series;
    private final Trie[] tries;
    private final long[] entry;
    private final long[] lo;
    private final long[] hi;
    private final long[] point;
    private final Selection stepped;
    private long root;
    private int seriesFound;

    /** Whether {@link #entry} is that of the series at {@link #point} under this root, if that series exists. */
    private boolean remembered;

    private boolean exists;

    // The question being asked. Fields and a switch, since a callback would be megamorphic on the hot path.
    private Question question = Question.AGGREGATE;
    private Accumulator inner;
    private Accumulator outer;
    private Steps steps;
    private CellVisitor visitor = (_, _) -> {};
    private EventVisitor events = (_, _, _, _) -> {};
    private Consumer<String> problems = _ -> {};
    private LongConsumer keys = _ -> {};
    private int keyDimension;

    /** The guard throws if the blocks have been reused, and so ends a walk through garbage. */
    public CellReader(CuboidShape shape, Blocks blocks, Runnable guard) {
        this.shape = shape;
        order = shape.order;
        passiveCount = shape.passiveCount;
        this.blocks = blocks;
        this.guard = guard;
        series = shape.layout().newReader();
        entry = new long[shape.layout().entryLongs()];
        tries = shape.newTries();
        int dimensionCount = shape.schema.dimensionCount();
        lo = new long[dimensionCount];
        hi = new long[dimensionCount];
        point = new long[dimensionCount];
        stepped = new Selection(shape.schema);
        inner = Accumulator.ofAll(shape.schema.lanes());
        outer = inner;
        steps = new Steps(0, inner);
    }

    @Override
    public CuboidShape shape() {
        return shape;
    }

    @Override
    public CellReader at(long directory, long arrivals) {
        series.moveTo(arrivals);
        root = directory;
        remembered = false;
        return this;
    }

    @Override
    public void aggregate(Selection selection, Accumulator into) {
        if (!isOneBox(selection)) {
            inner = into;

            ask(Question.AGGREGATE, selection);
            series.finish(blocks);
        } else if (isRemembered(selection) ? exists : remember(selection)) {
            series.aggregate(blocks, entry, selection.lo, selection.hi, into);
        }
    }

    @Override
    public void aggregate(Selection selection, Steps into) {
        steps = into;
        stepped.set(selection);
        stepped.only(CompiledSchema.TIME, into.from(), into.to());
        ask(Question.STEPS, stepped);
    }

    /** Whether a selection is one box of one series, as that of most queries is. */
    private boolean isOneBox(Selection selection) {
        for (int depth = 0; depth < order.length; depth++) {
            int dimension = order[depth];
            long length = selection.hi[dimension] - selection.lo[dimension];
            if (length < 1 || (length > 1 && depth < passiveCount) || selection.intervals[dimension] != null) {
                return false;
            }
        }
        return true;
    }

    private boolean isRemembered(Selection selection) {
        boolean same = remembered;
        for (int depth = 0; depth < passiveCount; depth++) {
            same &= point[order[depth]] == selection.lo[order[depth]];
        }
        return same;
    }

    /** Looks one series up, and says whether it exists. */
    private boolean remember(Selection selection) {
        long value = passiveCount == 0 ? tries[0].find(blocks, root, 0) : Blocks.NONE;
        for (int depth = 0; depth < passiveCount; depth++) {
            long key = selection.lo[order[depth]];
            point[order[depth]] = key;
            if (depth == 0 || value != Blocks.NONE) {
                value = tries[depth].find(blocks, depth == 0 ? root : blocks.get(value, 0), key);
            }
        }
        exists = readEntry(value);
        remembered = true;
        return exists;
    }

    private boolean readEntry(long value) {
        return tries[tries.length - 1].read(blocks, value, entry);
    }

    @Override
    public void bound(Selection selection, Accumulator subset, Accumulator superset) {
        for (int depth = passiveCount; depth < order.length; depth++) {
            if (selection.intervals[order[depth]] != null) {
                // A block that meets several intervals would count once for each.
                aggregate(selection, subset);
                System.arraycopy(subset.values, 0, superset.values, 0, subset.values.length);
                return;
            }
        }
        inner = subset;
        outer = superset;
        ask(Question.BOUND, selection);
    }

    @Override
    public void scan(Selection selection, CellVisitor cells) {
        visitor = cells;
        ask(Question.SCAN, selection);
    }

    @Override
    public void scanRows(Selection selection, CellVisitor cells, EventVisitor eventVisitor) {
        visitor = cells;
        events = eventVisitor;
        ask(Question.SCAN_ROWS, selection);
    }

    @Override
    public void verify(Selection everything, Consumer<String> found) {
        problems = found;
        ask(Question.VERIFY, everything);
    }

    @Override
    public void keys(Selection selection, int dimension, LongConsumer found) {
        keys = found;
        keyDimension = dimension;
        ask(Question.KEYS, selection);
    }

    private void ask(Question asked, Selection selection) {
        question = asked;
        remembered = false;
        if (passiveCount > 0) {
            descend(selection, 0, root);
        } else {
            open(selection, tries[0].find(blocks, root, 0));
        }
    }

    /** Goes through the selected intervals of the dimension at this depth of the cuboid's order. */
    private void descend(Selection selection, int depth, long node) {
        int dimension = order[depth];
        long from = selection.lo[dimension];
        long to = selection.hi[dimension];
        long[] edges = selection.intervals[dimension];
        if (edges == null) {
            visit(selection, depth, node, from, to);
            return;
        }
        for (int i = Selection.firstInterval(edges, from); i < edges.length && edges[i] < to; i += 2) {
            visit(selection, depth, node, Math.max(from, edges[i]), Math.min(to, edges[i + 1]));
        }
    }

    private void visit(Selection selection, int depth, long node, long from, long to) {
        if (from >= to) {
            return;
        }
        if (depth >= passiveCount) {
            lo[order[depth]] = from;
            hi[order[depth]] = to;
            onward(selection, depth + 1);
        } else if (to - from == 1) {
            found(selection, depth, from, tries[depth].find(blocks, node, from));
        } else {
            Trie trie = tries[depth];
            long value;
            for (long key = from;
                    (value = trie.ceiling(blocks, node, key)) != Blocks.NONE && trie.key() < to;
                    key = trie.key() + 1) {
                if (++seriesFound % GUARD_INTERVAL == 0) {
                    guard.run();
                }
                found(selection, depth, trie.key(), value);
            }
        }
    }

    private void found(Selection selection, int depth, long key, long value) {
        if (value == Blocks.NONE) {
            return;
        }
        point[order[depth]] = key;
        if (question == Question.KEYS && order[depth] == keyDimension) {
            keys.accept(key);
        } else if (depth + 1 < passiveCount) {
            descend(selection, depth + 1, blocks.get(value, 0));
        } else {
            open(selection, value);
        }
    }

    private void open(Selection selection, long value) {
        if (readEntry(value)) {
            onward(selection, passiveCount);
        }
    }

    private void onward(Selection selection, int depth) {
        if (depth < order.length) {
            descend(selection, depth, Blocks.NONE);
        } else if (question == Question.AGGREGATE) {
            series.enqueue(blocks, entry, lo, hi, inner);
        } else if (question == Question.STEPS) {
            series.aggregateSteps(blocks, entry, lo, hi, steps);
        } else if (question == Question.BOUND) {
            series.bound(blocks, entry, lo, hi, inner, outer);
        } else if (question == Question.SCAN) {
            series.scan(blocks, entry, lo, hi, point, visitor);
        } else if (question == Question.SCAN_ROWS) {
            series.scanRows(blocks, entry, lo, hi, point, visitor, events);
        } else {
            series.verify(blocks, entry, problems);
        }
    }
}
