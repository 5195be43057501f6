package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.schema.CompiledSchema;
import java.util.Arrays;

/**
 * Checked events in order of arrival, by column. One event alone is a <em>row</em> of the same longs:
 *
 * <pre>
 *   flags | event time | a coordinate per dimension | an unscaled value per input, or missing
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

    public final long[][] columns;
    public int size;
    public final long[][] coordinates;
    final long[][] inputs;

    public Events(CompiledSchema schema) {
        columns = new long[rowLongs(schema)][0];
        coordinates = new long[schema.dimensionCount()][0];
        inputs = new long[schema.inputCount()][0];
    }

    public static int firstInput(CompiledSchema schema) {
        return FIRST_COORDINATE + schema.dimensionCount();
    }

    public static int rowLongs(CompiledSchema schema) {
        return firstInput(schema) + schema.inputCount();
    }

    /** Makes room for so many events in all, which may replace the columns. */
    public void reserve(int count) {
        if (count > columns[FLAGS].length) {
            int capacity = CellBatch.capacityFor(count);
            Arrays.setAll(columns, i -> Arrays.copyOf(columns[i], capacity));
            System.arraycopy(columns, FIRST_COORDINATE, coordinates, 0, coordinates.length);
            System.arraycopy(columns, FIRST_COORDINATE + coordinates.length, inputs, 0, inputs.length);
        }
    }

    public void add(long[] row) {
        reserve(size + 1);
        for (int i = 0; i < columns.length; i++) {
            columns[i][size] = row[i];
        }
        size++;
    }

    public long[] row(int index) {
        long[] row = new long[columns.length];
        Arrays.setAll(row, i -> columns[i][index]);
        return row;
    }
}
