package io.rangecube.index.timeline;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.PairSummary;
import io.rangecube.index.schema.Formula;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Reads a leaf or a tail: rows of bit-packed columns, of which the first is the time coordinate. The other columns are
 * those of {@link EventRows}, or a cell's lanes with the sum lanes as prefix sums.
 *
 * <pre>
 *   8 bytes        u16 rows | u16 the bytes of a row | u32 1 if any event may be volume-only
 *   8 bytes each   per column: its base
 *   4 bytes each   per column: its {@link Field}
 *   the rows       each a few 64-bit words, without the unused bytes of the last
 *   7 bytes        padding, so that every word can be read whole
 * </pre>
 *
 * <p>If rows take no bytes, the table ends after the bases. A reused flyweight; not thread-safe.
 */
final class PackedTable implements EventRows {
    static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    static final int BASES = Long.BYTES;
    static final int PADDING_BYTES = Long.BYTES - 1;

    private static final int STRIDE_SHIFT = 16;
    private static final long ANY_VOLUME_ONLY = 1L << 32;

    MemorySegment segment = MemorySegment.NULL;

    /** Where the table and its rows start in the segment. */
    long start;

    long data;
    int rows;
    int stride;
    boolean anyVolumeOnly;

    private long fields;
    private int columns;

    static long header(int rows, int stride, boolean anyVolumeOnly) {
        return rows | (long) stride << STRIDE_SHIFT | (anyVolumeOnly ? ANY_VOLUME_ONLY : 0);
    }

    static int fieldsOffset(int columns) {
        return BASES + columns * Long.BYTES;
    }

    static int rowsOffset(int columns) {
        return fieldsOffset(columns) + columns * Integer.BYTES;
    }

    static int bytesFor(int rows, int stride, int columns) {
        return rowsOffset(columns) + rows * stride + PADDING_BYTES;
    }

    /** Where the next row of a table with a header would start. */
    static int endOffset(long header, int columns) {
        return rowsOffset(columns) + (char) header * (char) (header >>> STRIDE_SHIFT);
    }

    PackedTable open(Blocks blocks, long link, int columnCount) {
        blocks.checked(Link.ref(link));
        return reopen(blocks, link, columnCount);
    }

    /** The same for a table that has been checked. */
    @SuppressWarnings({"MemorySegmentReferenceEquality", "ReferenceEquality"})
    PackedTable reopen(Blocks blocks, long link, int columnCount) {
        long ref = Link.ref(link);
        MemorySegment window = blocks.segment(ref);
        // Storing a reference costs a collector's barrier.
        if (segment != window) {
            segment = window;
        }
        columns = columnCount;
        start = Blocks.offset(ref);
        long header = window.get(Blocks.LONG, start);
        rows = (char) header;
        stride = (char) (header >>> STRIDE_SHIFT);
        anyVolumeOnly = (header & ANY_VOLUME_ONLY) != 0;
        fields = start + fieldsOffset(columnCount);
        data = stride == 0 ? start : start + rowsOffset(columnCount);
        if (rows > Link.rows(link)) {
            throw new IndexOutOfBoundsException("a table has more rows than room");
        }
        return this;
    }

    /** Leaves out the rows of a tail that belong to later states. */
    PackedTable before(long arrivals) {
        // The writer releases the number of rows after it has written them.
        VarHandle.acquireFence();
        // Such rows are rare, and the first would make the JVM compile the whole query again, which stalls a reader. So
        // the loop always starts with one: the row past the end.
        int row = rows;
        while ((((rows - 1L - row) | (arrivals - 1 - arrivalNear(row))) & ~(long) row) < 0) {
            row--;
        }
        rows = row + 1;
        return this;
    }

    private long arrivalNear(int row) {
        return EventRows.arrival(value(Math.max(0, Math.min(row, rows - 1)), STAMP));
    }

    long base(int column) {
        return segment.get(Blocks.LONG, start + BASES + (long) column * Long.BYTES);
    }

    int field(int column) {
        return stride == 0 ? 0 : segment.get(INT, fields + (long) column * Integer.BYTES);
    }

    private long position(int row, int field) {
        return data + (long) row * stride + (long) Field.word(field) * Long.BYTES;
    }

    private long code(int row, int field) {
        return segment.get(Blocks.LONG, position(row, field)) >>> Field.shift(field) & Field.mask(field);
    }

    private static long decode(long code, long base, int field) {
        return code == 0 && Field.isNullable(field) ? Long.MIN_VALUE : base + code * Field.step(field);
    }

    @Override
    public long value(int row, int column) {
        int field = field(column);
        return decode(code(row, field), base(column), field);
    }

    /** The first row whose coordinate is at least a key, or else {@link #rows}. It walks from a guess at that. */
    int search(long key, int guess) {
        int field = field(COORDINATE);
        long base = base(COORDINATE);
        long step = Field.step(field);
        // The coordinate is the first field of a row.
        long mask = Field.mask(field);
        MemorySegment memory = segment;
        int row = Math.min(guess, rows);
        long position = data + (long) row * stride;
        for (; row < rows && base + (memory.get(Blocks.LONG, position) & mask) * step < key; position += stride) {
            row++;
        }
        if (row <= guess) {
            for (;
                    row > 0 && base + (memory.get(Blocks.LONG, position - stride) & mask) * step >= key;
                    position -= stride) {
                row--;
            }
        }
        return row;
    }

    /** The same, given the first and the last coordinate to guess from. */
    int search(long key, long first, long last) {
        return key <= first ? 0 : key > last ? rows : search(key, Lookahead.guess(first, last, key, rows));
    }

    @Override
    public void read(int column, int from, int to, long[] into) {
        read(column, from, to, into, 0);
    }

    /** The same to an array from an index on. */
    void read(int column, int from, int to, long[] into, int at) {
        int field = field(column);
        long base = base(column);
        long step = Field.step(field);
        long mask = Field.mask(field);
        int shift = Field.shift(field);
        MemorySegment memory = segment;
        long position = position(from, field);
        for (int i = at; i < at + to - from; i++, position += stride) {
            into[i] = base + (memory.get(Blocks.LONG, position) >>> shift & mask) * step;
        }
        markMissing(field, base, into, at, to - from);
    }

    @Override
    public void gather(int column, int[] picked, int count, long[] into, int at) {
        int field = field(column);
        long base = base(column);
        long step = Field.step(field);
        long mask = Field.mask(field);
        int shift = Field.shift(field);
        MemorySegment memory = segment;
        long position = position(0, field);
        for (int i = 0; i < count; i++) {
            into[at + i] =
                    base + (memory.get(Blocks.LONG, position + (long) picked[i] * stride) >>> shift & mask) * step;
        }
        markMissing(field, base, into, at, count);
    }

    /**
     * Tests the codes, unless the column's base and width show that none can pass, or that all do. Whether a row passes is a coin toss, so each is written, and only the count depends on the test.
     */
    @Override
    public int select(int column, int from, int to, long windowStart, long length, int[] selected) {
        int field = field(column);
        long base = base(column);
        long mask = Field.mask(field);
        long unit = Field.step(field);
        long top = base + mask * unit;
        if (Field.width(field) > Integer.SIZE || top < base || length == 0 || windowStart == Formula.MISSING) {
            return EventRows.super.select(column, from, to, windowStart, length, selected);
        }
        long lowest = Math.max(windowStart, Field.isNullable(field) ? base + unit : base);
        long highest = Math.min(windowStart + length - 1, top);
        if (lowest > highest) {
            return 0;
        }
        // These are small, so their differences from a code cannot wrap.
        long least = unit == 1 ? lowest - base : Math.ceilDiv(lowest - base, unit);
        long most = unit == 1 ? highest - base : (highest - base) / unit;
        if (least == 0 && most == mask) {
            return EventRows.selectAll(from, to, selected);
        }
        int shift = Field.shift(field);
        MemorySegment memory = segment;
        long position = position(from, field);
        long step = stride;
        int kept = 0;
        for (int row = from; row < to; row++, position += step) {
            long code = memory.get(Blocks.LONG, position) >>> shift & mask;
            selected[kept] = row;
            kept += (int) (~((code - least) | (most - code)) >>> (Long.SIZE - 1));
        }
        return kept;
    }

    private static void markMissing(int field, long base, long[] values, int at, int count) {
        for (int i = at; Field.isNullable(field) && i < at + count; i++) {
            values[i] = values[i] == base ? Long.MIN_VALUE : values[i];
        }
    }

    /** Unpacks all the rows, as they are stored. */
    void readAll(Columns into) {
        into.reserve(rows);
        into.size = rows;
        for (int column = 0; column < columns; column++) {
            read(column, 0, rows, into.columns[column]);
        }
    }

    /** Unpacks a leaf of cells, giving each its own sums. */
    void readCells(Lanes lanes, Columns into) {
        readAll(into);
        for (int lane = 0; lane < lanes.sums(); lane++) {
            long[] sums = into.columns[1 + lane];
            for (int row = rows - 1; row > 0; row--) {
                sums[row] = lanes.minus(lane, sums[row], sums[row - 1]);
            }
        }
    }

    /** The largest value of a column in some rows. Codes sort as their values do, if taken as unsigned. */
    long max(int column, int from, int to) {
        int field = field(column);
        long mask = Field.mask(field);
        int shift = Field.shift(field);
        MemorySegment memory = segment;
        long position = position(from, field);
        long max = Long.MIN_VALUE;
        for (int row = from; row < to; row++, position += stride) {
            max = Math.max(max, (memory.get(Blocks.LONG, position) >>> shift & mask) ^ Long.MIN_VALUE);
        }
        return decode(max ^ Long.MIN_VALUE, base(column), field);
    }

    /** Whether every row has a value in a column. */
    boolean isComplete(int column) {
        return isComplete(field(column), base(column));
    }

    private static boolean isComplete(int field, long base) {
        return !Field.isNullable(field) && base != Formula.MISSING;
    }

    /** Works on the codes, and brings in the bases and steps at the end. The arithmetic wraps as the sums do. */
    @Override
    public void summarize(int x, int y, int from, int to, PairSummary into) {
        int fieldX = field(x);
        int fieldY = field(y);
        long baseX = base(x);
        long baseY = base(y);
        into.complete = isComplete(fieldX, baseX) && isComplete(fieldY, baseY) && Field.width(fieldX) < Long.SIZE;
        if (!into.complete) {
            return;
        }
        if (into.wantsSums) {
            addUp(fieldX, fieldY, baseX, baseY, from, to, into);
        }
        if (into.wantsExtremes) {
            findExtremes(fieldX, baseX, from, to, into);
        }
    }

    private void addUp(int fieldX, int fieldY, long baseX, long baseY, int from, int to, PairSummary into) {
        long maskX = Field.mask(fieldX);
        long maskY = Field.mask(fieldY);
        MemorySegment memory = segment;
        long position = position(from, fieldX);
        long distance = position(from, fieldY) - position;
        long sumX = 0;
        long sumY = 0;
        long sumXy = 0;
        for (long step = stride, left = (long) to - from; left > 0; left--, position += step) {
            long word = memory.get(Blocks.LONG, position);
            long a = word >>> Field.shift(fieldX) & maskX;
            long b = (distance == 0 ? word : memory.get(Blocks.LONG, position + distance)) >>> Field.shift(fieldY)
                    & maskY;
            sumX += a;
            sumY += b;
            sumXy += a * b;
        }
        long stepX = Field.step(fieldX);
        long stepY = Field.step(fieldY);
        into.sumX = baseX * (to - from) + sumX * stepX;
        into.sumY = baseY * (to - from) + sumY * stepY;
        into.sumXy = baseX * into.sumY + stepX * (baseY * sumX + stepY * sumXy);
    }

    private void findExtremes(int field, long base, int from, int to, PairSummary into) {
        long mask = Field.mask(field);
        MemorySegment memory = segment;
        long position = position(from, field);
        long min = Long.MAX_VALUE;
        long max = 0;
        for (long step = stride, left = (long) to - from; left > 0; left--, position += step) {
            long code = memory.get(Blocks.LONG, position) >>> Field.shift(field) & mask;
            min = Math.min(min, code);
            max = Math.max(max, code);
        }
        into.anyVolumeOnly = anyVolumeOnly;
        into.minX = base + min * Field.step(field);
        into.maxX = base + max * Field.step(field);
    }

    @Override
    public int extremeInTime(int from, int to, int sign) {
        int best = sign > 0 ? to - 1 : from;
        int coordinates = field(COORDINATE);
        long coordinate = to - from == 1 ? 0 : code(best, coordinates);
        for (int row = best - sign; row >= from && row < to && code(row, coordinates) == coordinate; row -= sign) {
            int order = Long.compare(value(row, OFFSET), value(best, OFFSET));
            if (sign * (order != 0 ? order : Long.compare(value(row, STAMP), value(best, STAMP))) > 0) {
                best = row;
            }
        }
        return best;
    }
}
