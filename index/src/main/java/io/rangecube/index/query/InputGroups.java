package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.CellTable;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.FormulaValues;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Unanswerable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.Long2LongHashMap;

/**
 * Finds the steps of an input that have events, and folds the events of each, in one scan. If there are too many to hold, it keeps the lowest, and a
 * further scan goes on from there. A step's key is its lower edge over its width. Not thread-safe.
 */
final class InputGroups {
    private static final int MOST_LONGS = 1 << 20;
    private static final int MOST_GROUPS = 1 << 16;
    /** The cell of the events that are left for a further scan. */
    private static final int LATER = 0;

    /** A run within so many steps, each no wider than so many parts, is divided exactly by an inverse of so many bits. */
    private static final int NEAR = Long.SIZE;

    private static final long NARROW = 1 << 25;
    private static final int INVERSE_BITS = 56;

    /** The keys that have been found, ascending. */
    long[] keys = {};

    /** The least key that has been left for a further scan, or else the largest long. */
    long end;

    final Accumulator wanted;

    private final String name;
    private final int column;
    private final long width;
    private final long parts;
    private final int[] columns;
    private final int mostGroups;
    private final CellTable table;
    private final Long2LongHashMap cellsByKey = new Long2LongHashMap(-1);
    private final IntArrayList spareCells = new IntArrayList();
    private final int[] nearCells = new int[NEAR];
    private final ColumnKernels.Found range = new ColumnKernels.Found();
    private int[] cells = {};
    private long[] scaled = {};

    /** A step is as wide as so many parts of the input's unit, which has so many parts. */
    InputGroups(int input, long width, long parts, Accumulator wanted, CompiledSchema schema) {
        this.width = width;
        this.parts = parts;
        this.wanted = wanted;
        name = schema.schema().inputs().get(input).name();
        column = EventRows.FIRST_INPUT + input;
        columns = IntStream.concat(
                        IntStream.of(FormulaValues.columnsOf(schema.measures(), wanted)), IntStream.of(column))
                .distinct()
                .toArray();
        mostGroups = Math.min(MOST_GROUPS, MOST_LONGS / CellTable.PARTS / wanted.wantedLanes().length);
        table = new CellTable(schema, wanted);
    }

    /** The selection must leave out the events that lack the input. */
    void scan(Selection selection, Planner planner) {
        cellsByKey.clear();
        spareCells.clear();
        table.clear(LATER);
        end = Long.MAX_VALUE;
        wanted.reads += planner.scan(selection, columns, this::add);
        keys = sortedKeys();
    }

    private long[] sortedKeys() {
        return cellsByKey.keySet().stream().mapToLong(Long::longValue).sorted().toArray();
    }

    private void add(Columns events) {
        if (cells.length < events.size) {
            cells = new int[CellBatch.capacityFor(events.size)];
            scaled = new long[cells.length];
        }
        long[] values = events.columns[column];
        for (int i = 0; parts > 1 && i < events.size; i++) {
            scaled[i] = inParts(values[i]);
        }
        findCells(parts > 1 ? scaled : values, events.size);
        table.add(events, cells);
        if (cellsByKey.size() > mostGroups) {
            long[] found = sortedKeys();
            end = found[found.length / 2];
            Arrays.stream(found, found.length / 2, found.length)
                    .forEach(key -> spareCells.addInt((int) cellsByKey.remove(key)));
        }
    }

    private long inParts(long value) {
        if (Math.abs(value) > Long.MAX_VALUE / parts) {
            throw new Unanswerable("the values of " + name + " have too many digits for so fine a step");
        }
        return value * parts;
    }

    long keyOf(long value) {
        return Math.floorDiv(inParts(value), width);
    }

    /** The prices of a run mostly lie in a few steps, between which they bounce. A product and a table then find their cells without a branch. */
    private void findCells(long[] values, int count) {
        ColumnKernels.ACTIVE.range(values, 0, count, range);
        long first = Math.floorDiv(range.min, width);
        if (width > NARROW || Long.compareUnsigned(range.max - range.min, (NEAR - 1) * width) > 0) {
            for (int i = 0; i < count; i++) {
                cells[i] = cellOf(Math.floorDiv(values[i], width));
            }
            return;
        }
        long start = first * width;
        long inverse = Math.ceilDiv(1L << INVERSE_BITS, width);
        long met = 0;
        for (int i = 0; i < count; i++) {
            cells[i] = (int) (((values[i] - start) * inverse) >>> INVERSE_BITS);
            met |= 1L << cells[i];
        }
        for (; met != 0; met &= met - 1) {
            nearCells[Long.numberOfTrailingZeros(met)] = cellOf(first + Long.numberOfTrailingZeros(met));
        }
        for (int i = 0; i < count; i++) {
            cells[i] = nearCells[cells[i] & (NEAR - 1)];
        }
    }

    private int cellOf(long key) {
        int cell = key >= end && end < Long.MAX_VALUE ? LATER : (int) cellsByKey.get(key);
        if (cell < 0) {
            cell = spareCells.isEmpty() ? cellsByKey.size() + 1 : spareCells.popInt();
            cellsByKey.put(key, cell);
            table.clear(cell);
        }
        return cell;
    }

    /** Sets the wanted accumulator to that of a step. */
    void read(long key) {
        wanted.clear();
        int cell = (int) cellsByKey.get(key);
        if (cell >= 0) {
            table.addTo(cell, wanted.values);
        }
    }
}
