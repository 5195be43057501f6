package io.rangecube.index.cuboid;

import io.rangecube.index.event.Columns;
import io.rangecube.index.event.Held;
import io.rangecube.storage.heap.BlockWriter;
import java.util.function.Consumer;

/** The reader of a cuboid that has the events themselves. Not thread-safe. */
public interface EventReader extends CuboidReader {

    /** Copies the selected events into a series for each coordinate of a dimension that it {@linkplain #scansFor scans for}, and returns their reader. Allocates. */
    EventReader copy(Selection selection, int dimension, BlockWriter memory);

    /** Gives some columns of the selected events, in runs that are each in order but may come in any. Returns the number of events looked at. */
    long forEachRun(Selection selection, int[] columns, Consumer<Columns> runs);

    /**
     * Makes a value hold over a selection's time, up to an end. Only the conditions on other dimensions and on inputs say which events set it.
     *
     * @param member the one that is selected of the first category
     * @param stored whether the trees have the value's areas
     * @return the number of reads, negated if it had to scan
     */
    long weigh(Selection selection, long member, long end, Held held, boolean stored);

    /** The time of a member's latest event if that is after an instant, and otherwise that instant. */
    long latest(long member, long after);
}
