package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Steps;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Puts questions about a selection to one cuboid, however that is stored. Not thread-safe. */
public interface CuboidReader {
    CuboidShape shape();

    /** Reads the directory with this root from now on, as a state that has had so many events. */
    CuboidReader at(long directory, long arrivals);

    /** Whether it can give the wanted lanes of a selection whose dimensions it has. If not, the events can. */
    default boolean answers(Selection selection, Accumulator wanted) {
        return true;
    }

    /** The same for steps, which take the place of the selection's time. */
    default boolean answers(Selection selection, Steps steps) {
        return true;
    }

    void aggregate(Selection selection, Accumulator into);

    /** The same for one of several selections. The work may wait for {@link #finish}, so that their cache misses overlap. */
    default void enqueue(Selection selection, Accumulator into) {
        aggregate(selection, into);
    }

    default void finish() {}

    /** Combines each step of a timeline into its accumulator. */
    void aggregate(Selection selection, Steps into);

    /** From the index alone (§11), combines a subset of the selection into one accumulator and a superset into another. */
    void bound(Selection selection, Accumulator subset, Accumulator superset);

    /** Visits the selected cells. A cell that is folded from very many events may come in several parts. */
    void scan(Selection selection, CellVisitor cells);

    /** The same, but gives what is stored as events as events. */
    void scanRows(Selection selection, CellVisitor cells, EventVisitor events);

    /** Recomputes the sums and trees of each series, and reports where the stored form differs. */
    void verify(Selection everything, Consumer<String> problems);

    /** Whether it scans for a condition on a dimension, so that a {@linkplain EventReader#copy copy} by that dimension would be quicker. */
    default boolean scansFor(int dimension) {
        return false;
    }

    /** Reports, perhaps repeatedly, every selected member of a category that may have selected cells. */
    void keys(Selection selection, int dimension, LongConsumer found);
}
