package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.NegativeMembers;
import io.rangecube.index.state.Root;
import io.rangecube.storage.heap.BlockWriter;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/**
 * Keeps each sum's {@linkplain Root#magnitude magnitude}, the total of its values without their signs, as cells come and go. While
 * a magnitude stays under its term's limit, no range's sum can overflow. A cube of events knows how much of it is negative, so
 * there the values of each sign have the limit to themselves. Not thread-safe.
 */
public final class SumMagnitudes {
    /** Learns that a sum's magnitude has fallen. */
    public interface Listener {
        void release(int term, double magnitude);
    }

    private enum Change {
        ADD,
        RESTORE,
        REMOVE
    }

    private final List<Term> terms;
    private final Root root;
    private final BlockWriter store;
    private final int[] categories;
    private final NegativeMembers negatives = new NegativeMembers();
    private final Listener listener;
    private final long[] limbs;
    private final EventCells eventCells;
    /** Whether events are counted one by one, as they must be where a query can take any of a cell's. */
    private final boolean byEvent;

    /** By term, the {@link #credit} that the listener has been told of. */
    private final double[] credited;

    /** By term, the room that a transaction has made and that the listener has not been told of. */
    private final double[] withheld;

    private boolean withholds;
    private volatile boolean loose;

    SumMagnitudes(CompiledSchema schema, Root root, BlockWriter store, Listener listener) {
        this.store = store;
        categories = schema.categories();
        terms = schema.measures().terms();
        eventCells = new EventCells(schema);
        this.root = root;
        this.listener = listener;
        limbs = new long[schema.lanes().count()];
        byEvent = schema.keepsEvents();
        withheld = new double[terms.size()];
        loose = !byEvent && negativeTerms() != 0;
        credited = IntStream.range(0, terms.size()).mapToDouble(this::credit).toArray();
    }

    /** How much of a term's limit is in use. */
    public double used(int term) {
        return root.magnitude(term) - credit(term);
    }

    /** The part of a magnitude that has the less common sign, where that is known. */
    private double credit(int term) {
        double negative = root.negativeMagnitude(term);
        return byEvent ? Math.max(0, Math.min(negative, root.magnitude(term) - negative)) : 0;
    }

    /** Runs a change that may yet be dropped, so that producers must not spend the room that it makes. */
    long withholdingRoom(LongSupplier change) {
        withholds = true;
        try {
            return change.getAsLong();
        } finally {
            withholds = false;
        }
    }

    /** Comes at the end of a transaction, and gives that room out if it is kept. */
    void settleRoom(boolean kept) {
        for (int t = 0; t < withheld.length; t++) {
            if (kept && withheld[t] != 0) {
                listener.release(t, withheld[t]);
            }
            withheld[t] = 0;
        }
    }

    /** Comes after the root has changed or gone back. */
    void followCredits() {
        for (int t = 0; t < credited.length; t++) {
            double now = credit(t);
            if (now != credited[t]) {
                listener.release(t, now - credited[t]);
                credited[t] = now;
            }
        }
    }

    /** The bits, as {@link NegativeMembers} has them, of the sums that have had a negative value. */
    private long negativeTerms() {
        return IntStream.range(0, terms.size())
                .filter(t -> root.negativeMagnitude(t) > 0)
                .mapToLong(t -> 1L << t)
                .reduce(0, (a, b) -> a | b);
    }

    /** Whether any sum has had a negative value: of a member, or at all if the category is -1. */
    boolean mayHaveNegatives(int category, long member) {
        return (category < 0 ? negativeTerms() : negatives.of(store.blocks(), root, category, member)) != 0;
    }

    /** For an earlier format, which does not say whose the negative values were. */
    void markAllMembers() {
        long marked = negativeTerms();
        for (int d : categories) {
            for (int member = 0; marked != 0 && member < root.nameCount(d); member++) {
                negatives.add(store, root, d, member, marked);
            }
        }
    }

    void add(Events events) {
        change(events, Change.ADD);
    }

    /** Counts events that come back, and so were not paid for when they were sent. */
    void restore(Events events) {
        change(events, Change.RESTORE);
    }

    void remove(Events events) {
        change(events, Change.REMOVE);
    }

    void add(CellBatch cells) {
        change(cells, cells.coordinates, 0, Change.ADD);
    }

    void restore(CellBatch cells) {
        change(cells, cells.coordinates, 0, Change.RESTORE);
    }

    private void change(Events events, Change change) {
        for (int start = 0; start < events.size; start += EventCells.MAX_EVENTS) {
            CellBatch sums = eventCells.sumsOf(events, start, Math.min(events.size, start + EventCells.MAX_EVENTS));
            change(sums, events.coordinates, start, change);
        }
        followCredits();
    }

    /** The cells' coordinates start at a place in some columns. */
    private void change(CellBatch cells, long[][] coordinates, int start, Change change) {
        for (int t = 0; t < terms.size(); t++) {
            Term term = terms.get(t);
            if (term.kind() != Term.Kind.SUM) {
                continue;
            }
            long[] values = cells.lanes[term.lane()];
            long total = 0;
            long bits = 0;
            for (int i = 0; i < cells.size; i++) {
                total += values[i];
                bits |= values[i];
            }
            // Longs add faster than doubles, and serve where no value is negative and the total cannot have wrapped.
            if (!term.wide() && bits >= 0 && bits <= Long.MAX_VALUE / Math.max(1, cells.size)) {
                change(t, (double) total, 0, change);
            } else {
                changeByEach(t, cells, coordinates, start, change);
            }
        }
    }

    private void change(int term, double all, double negative, Change change) {
        if (change == Change.REMOVE) {
            lower(term, all);
            root.addMagnitude(term, 0, byEvent ? -negative : 0);
            return;
        }
        root.addMagnitude(term, all, negative);
        if (change == Change.RESTORE) {
            listener.release(term, -all);
        }
    }

    private void changeByEach(int t, CellBatch cells, long[][] coordinates, int start, Change change) {
        Term term = terms.get(t);
        double all = 0;
        double negative = 0;
        for (int i = 0; i < cells.size; i++) {
            for (int lane = term.lane(); lane < term.lane() + term.laneCount(); lane++) {
                limbs[lane] = cells.lanes[lane][i];
            }
            double value = term.approximate(limbs);
            all += Math.abs(value);
            negative -= Math.min(0, value);
            for (int c = 0; value < 0 && change != Change.REMOVE && c < categories.length; c++) {
                negatives.add(store, root, categories[c], coordinates[categories[c]][start + i], 1L << t);
            }
        }
        change(t, all, negative, change);
    }

    /** Takes off what a cell that is gone must at least have brought. In a cube of events, it must have had no negative value. */
    void remove(long[] cell) {
        for (int t = 0; t < terms.size(); t++) {
            if (terms.get(t).kind() == Term.Kind.SUM) {
                lower(t, Math.abs(terms.get(t).approximate(cell)));
            }
        }
    }

    /** Follows a cell from one content to another. With values of both signs, a cell can grow by losing an event. */
    void replace(long[] before, long[] after) {
        for (int t = 0; t < terms.size(); t++) {
            if (terms.get(t).kind() == Term.Kind.SUM) {
                lower(
                        t,
                        Math.abs(terms.get(t).approximate(before))
                                - Math.abs(terms.get(t).approximate(after)));
            }
        }
    }

    private void lower(int term, double magnitude) {
        root.addMagnitude(term, -magnitude, 0);
        if (withholds) {
            withheld[term] += magnitude;
        } else {
            listener.release(term, magnitude);
        }
        if (!byEvent && root.negativeMagnitude(term) > 0) {
            loose = true;
        }
    }

    /** Whether {@link #recount} may lower a magnitude. A cell whose values had both signs takes less away than they brought. Thread-safe. */
    public boolean isLoose() {
        return loose;
    }

    /** Lowers each magnitude to what the cells of the first cuboid add up to without their signs. */
    void recount(CuboidReader cells, Selection everything) {
        double[] totals = new double[terms.size()];
        cells.scan(everything, (_, cell) -> {
            for (int t = 0; t < totals.length; t++) {
                totals[t] += Math.abs(terms.get(t).approximate(cell));
            }
        });
        for (int t = 0; t < totals.length; t++) {
            if (terms.get(t).kind() == Term.Kind.SUM && totals[t] < root.magnitude(t)) {
                lower(t, root.magnitude(t) - totals[t]);
            }
        }
        loose = false;
    }
}
