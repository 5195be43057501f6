package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Checked events in order of arrival, by column. One event alone is a <em>row</em> of the same longs:
 *
 * <pre>
 *   flags | event time | a coordinate per dimension | an unscaled value per input, or missing
 *         | per range, if the cube keeps events: its number as unscaled value and decimals, both missing for a step's edge
 * </pre>
 *
 * <p>A reused flyweight; not thread-safe.
 */
public final class Events {
    public static final int FLAGS = 0;
    public static final int TIME = 1;
    public static final int FIRST_COORDINATE = 2;

    /** The flag of an event that takes the place of all earlier ones in its cell. */
    public static final long OVERWRITES = 1;

    /** The flag of an event that no selector sees. */
    public static final long VOLUME_ONLY = 2;

    /** From this bit on, the flags of an overwrite that has been applied say how many events it replaced. */
    public static final int REPLACED_SHIFT = 8;

    public final long[][] columns;
    public int size;

    private final PackedEvents packed;
    private boolean isPacked;
    private final ColumnKernels.Found found = new ColumnKernels.Found();

    /** Whether dimension 0 never falls from one event to the next, and its range. {@link #noteSpan} sets them. */
    public boolean inOrder;

    public long least;
    public long greatest;

    /** By event, its {@linkplain EventRows#stamp stamp}, once the events have been {@linkplain #number numbered}. */
    public long[] stamps = {};

    public final long[][] coordinates;
    public final long[][] inputs;

    public Events(CompiledSchema schema) {
        columns = new long[rowLongs(schema)][0];
        packed = new PackedEvents(EventRows.FIRST_INPUT + schema.inputCount());
        coordinates = new long[schema.dimensionCount()][0];
        inputs = new long[schema.inputCount()][0];
    }

    public static int firstInput(CompiledSchema schema) {
        return FIRST_COORDINATE + schema.dimensionCount();
    }

    /** The first of the two fields with the number of a range, or of the next range after another dimension. */
    public static int numberField(CompiledSchema schema, int dimension) {
        return firstInput(schema) + schema.inputCount() + 2 * schema.keptRangesBefore(dimension);
    }

    public static int rowLongs(CompiledSchema schema) {
        return numberField(schema, schema.dimensionCount());
    }

    /** Makes room for so many events in all, which may replace the columns. */
    public void reserve(int count) {
        if (count > columns[FLAGS].length) {
            int capacity = CellBatch.capacityFor(count);
            Arrays.setAll(columns, i -> Arrays.copyOf(columns[i], capacity));
            stamps = Arrays.copyOf(stamps, capacity);
            System.arraycopy(columns, FIRST_COORDINATE, coordinates, 0, coordinates.length);
            System.arraycopy(columns, FIRST_COORDINATE + coordinates.length, inputs, 0, inputs.length);
        }
    }

    public void add(long[] row) {
        reserve(size + 1);
        set(size++, row);
    }

    /** Gives an event that is not numbered yet other fields. */
    public void set(int index, long[] row) {
        for (int i = 0; i < columns.length; i++) {
            columns[i][index] = row[i];
        }
    }

    /** Adds an event that has its arrival number already. */
    public void add(long[] row, long arrival) {
        add(row);
        stamps[size - 1] = EventRows.stamp(arrival, row[FLAGS]);
    }

    /** Adds rows that lie in an array, so many longs apart. */
    public void addAll(long[] rows, int start, int stride, int count) {
        reserve(size + count);
        for (int field = 0; field < columns.length; field++) {
            long[] column = columns[field];
            for (int i = 0, at = start + field; i < count; i++, at += stride) {
                column[size + i] = rows[at];
            }
        }
        size += count;
    }

    /** Adds an event that has its stamp already, as an {@link io.rangecube.index.cell.EventVisitor} receives it. */
    public void add(long[] point, long time, long stamp, long[] values) {
        reserve(size + 1);
        columns[FLAGS][size] = 0;
        columns[TIME][size] = time;
        stamps[size] = stamp;
        for (int d = 0; d < coordinates.length; d++) {
            coordinates[d][size] = point[d];
        }
        for (int input = 0; input < inputs.length; input++) {
            inputs[input][size] = values[input];
        }
        size++;
    }

    /** Adds one of another batch's events, with its stamp. */
    public void add(Events other, int index) {
        reserve(size + 1);
        for (int i = 0; i < columns.length; i++) {
            columns[i][size] = other.columns[i][index];
        }
        stamps[size++] = other.stamps[index];
    }

    /** Leaves out some events, which must not be numbered yet. */
    public void drop(BitSet dropped) {
        int kept = 0;
        for (int from = 0, to; from < size; from = dropped.nextClearBit(to)) {
            to = dropped.nextSetBit(from);
            to = to < 0 ? size : to;
            for (long[] column : columns) {
                System.arraycopy(column, from, column, kept, to - from);
            }
            kept += to - from;
        }
        size = kept;
    }

    /** Notes the range and the order of dimension 0, which is time if there is any, in a numbered batch that is not empty. */
    public void noteSpan() {
        isPacked = false;
        long[] keys = coordinates[0];
        long falls = 0;
        for (int i = 1; i < size; i++) {
            falls |= keys[i] - keys[i - 1];
        }
        inOrder = falls >= 0;
        least = keys[0];
        greatest = keys[size - 1];
        for (int i = 0; !inOrder && i < size; i++) {
            least = Math.min(least, keys[i]);
            greatest = Math.max(greatest, keys[i]);
        }
    }

    /** A batch with a noted span, in the form from which timelines take their events. */
    public PackedEvents packed() {
        if (!isPacked) {
            packed.pack(this);
            isPacked = true;
        }
        return packed;
    }

    /** A bit for each input that some event lacks, among those whose bits are not set already. */
    public long missingInputs(long known) {
        long missing = known;
        for (int input = 0; size > 0 && input < inputs.length; input++) {
            if ((known >>> input & 1) == 0) {
                ColumnKernels.ACTIVE.range(inputs[input], 0, size, found);
                missing |= (found.min == Formula.MISSING ? 1L : 0) << input;
            }
        }
        return missing;
    }

    /** Gives the events their stamps, and says whether any of them overwrites. */
    public boolean number(long firstArrival) {
        long[] flags = columns[FLAGS];
        long[] numbered = stamps;
        long anyFlags = 0;
        for (int i = 0; i < size; i++) {
            numbered[i] = EventRows.stamp(firstArrival + i, flags[i]);
            anyFlags |= flags[i];
        }
        return (anyFlags & OVERWRITES) != 0;
    }

    /** Copies out one event, and returns the array. */
    public long[] read(int index, long[] row) {
        for (int i = 0; i < columns.length; i++) {
            row[i] = columns[i][index];
        }
        return row;
    }
}
