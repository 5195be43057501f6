package io.rangecube.index.timeline;

import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.kernel.Coding;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/**
 * Writes {@link PackedTable}s of one number of columns. A leaf gets the narrowest fields that hold its values. A tail must
 * also hold rows that have not come yet, so it gets the widest fields that any tail has needed so far, with room on both
 * sides. A row that still does not fit makes the caller write a new tail. Not thread-safe.
 */
final class TablePacker {
    /** Differences of values within so many bits of zero cannot wrap, so a code that fits its field is right. */
    private static final int TAME_BITS = 60;

    /** Coordinates and stamps only grow, and a tail has room for them to span 16 times as much as any has so far. */
    private static final int GROWTH_BITS = 4;

    private static final int BLOCK_HEADER_BYTES = 16;
    private static final int LINE_BYTES = 64;
    private static final int ALL_FIT = -1;

    /** The column of buckets, which is sorted and has no power of ten, or -1. */
    private final int searched;

    private final long[] bases;
    private final int[] fields;

    /** By word of a row: the rows' words, and the bits taken. */
    private final long[][] words;

    private final int[] usedBits;

    // By column, what tails have needed.
    private final int[] tailWidths;
    private final int[] tailExponents;
    private final boolean[] tailNullable;

    private final ColumnKernels.Found found = new ColumnKernels.Found();
    private final Coding coding = new Coding();
    private int stride;

    // Of the column last looked at, leaving out missing values.
    private long min;
    private long max;
    private long differingBits;
    private boolean anyMissing;

    TablePacker(int columns) {
        this(columns, true);
    }

    TablePacker(int columns, boolean startsWithBucket) {
        searched = startsWithBucket ? EventRows.COORDINATE : -1;
        bases = new long[columns];
        fields = new int[columns];
        words = new long[columns][EventTree.MAX_ROWS];
        usedBits = new int[columns];
        tailWidths = new int[columns];
        tailExponents = new int[columns];
        tailNullable = new boolean[columns];
        Arrays.fill(tailExponents, Field.MAX_EXPONENT);
    }

    /** Writes a leaf of either kind, and returns its link. */
    long leaf(BlockWriter store, int kind, Columns rows, int from, int to, boolean lasting) {
        pack(rows, from, to, false);
        int bytes = stride == 0 ? PackedTable.fieldsOffset(fields.length) : bytesFor(to - from);
        long ref = lasting ? store.allocateLasting(bytes) : store.allocate(bytes);
        write(store.blocks(), ref, to - from, kind == Link.EVENTS && rows.anyVolumeOnly(from, to));
        return Link.of(ref, kind, to - from, linesFor(bytes));
    }

    /** Writes a tail with room for at least so many rows, and returns its link. */
    long tail(BlockWriter store, Columns rows, int from, int to, int leastRoom) {
        pack(rows, from, to, true);
        int lines = linesFor(bytesFor(leastRoom));
        int room = Math.min(LeafCuts.MAX_EVENTS, (lines * LINE_BYTES - BLOCK_HEADER_BYTES - bytesFor(0)) / stride);
        long ref = store.allocate(bytesFor(room));
        write(store.blocks(), ref, to - from, rows.anyVolumeOnly(from, to));
        return Link.of(ref, Link.TAIL, room, lines);
    }

    /** Adds rows to a tail that has room for them, unless a value does not fit its field. */
    boolean tryAppend(PackedTable tail, Columns rows, int from, int to) {
        for (int column = 0; column < fields.length; column++) {
            bases[column] = tail.base(column);
            fields[column] = tail.field(column);
        }
        stride = tail.stride;
        if (encode(rows, from, to) != ALL_FIT) {
            return false;
        }
        writeRows(tail.segment, tail.data + (long) tail.rows * stride, to - from);
        long header =
                PackedTable.header(tail.rows + to - from, stride, tail.anyVolumeOnly || rows.anyVolumeOnly(from, to));
        // A reader that sees the new number of rows must see the rows.
        VarHandle.releaseFence();
        tail.segment.set(Blocks.LONG, tail.start, header);
        return true;
    }

    private int bytesFor(int rows) {
        return PackedTable.bytesFor(rows, stride, fields.length);
    }

    private static int linesFor(int bytes) {
        return Math.ceilDiv(bytes + BLOCK_HEADER_BYTES, LINE_BYTES);
    }

    /** Guesses each column's power of ten from its extremes. Encoding shows if that was too high. */
    private void pack(Columns rows, int from, int to, boolean open) {
        for (int column = 0; column < fields.length; column++) {
            choose(rows, column, from, to, open, column == searched ? 0 : Field.MAX_EXPONENT);
        }
        while (true) {
            place();
            int misfit = encode(rows, from, to);
            if (misfit == ALL_FIT) {
                return;
            }
            choose(rows, misfit, from, to, open, Field.exponent(fields[misfit]) - 1);
        }
    }

    private void choose(Columns rows, int column, int from, int to, boolean open, int mostExponent) {
        if (column == searched) {
            min = rows.coordinates()[from];
            max = rows.coordinates()[to - 1];
            anyMissing = false;
        } else {
            measure(rows.columns[column], from, to);
        }
        if (max == Long.MIN_VALUE) {
            bases[column] = Long.MIN_VALUE;
            fields[column] = 0;
            return;
        }
        long range = max - min;
        int exponent = range >>> TAME_BITS != 0 || min < Long.MIN_VALUE >> 1
                ? 0
                : Math.min(mostExponent, Long.numberOfTrailingZeros(differingBits));
        exponent = open ? Math.min(exponent, tailExponents[column]) : exponent;
        while (exponent > 0 && !Field.divides(exponent, range)) {
            exponent--;
        }
        long steps = Field.divide(range, Field.inverse(exponent), exponent);
        if (open) {
            chooseOpen(column, steps, exponent);
        } else {
            long skipped = anyMissing ? 1 : 0;
            bases[column] = min - skipped * Field.powerOfTen(exponent);
            fields[column] = Field.of(bitsOf(steps + skipped), exponent, anyMissing);
        }
    }

    private void chooseOpen(int column, long steps, int exponent) {
        boolean grows = column == EventRows.COORDINATE || column == EventRows.STAMP;
        int width = Math.max(tailWidths[column], bitsOf(steps + 1) + (grows ? GROWTH_BITS : 1));
        long step = Field.powerOfTen(exponent);
        if (bitsOf(Math.abs(min) | Math.abs(max)) > TAME_BITS || width + bitsOf(step) > TAME_BITS) {
            bases[column] = Long.MIN_VALUE;
            fields[column] = Field.of(Long.SIZE, 0, false);
            return;
        }
        tailWidths[column] = width;
        tailExponents[column] = exponent;
        tailNullable[column] |= anyMissing;
        bases[column] = min - (grows ? 0 : ((1L << width) - steps) / 2 * step);
        fields[column] = Field.of(width, exponent, tailNullable[column]);
    }

    private static int bitsOf(long unsigned) {
        return Long.SIZE - Long.numberOfLeadingZeros(unsigned);
    }

    private void measure(long[] values, int from, int to) {
        ColumnKernels.ACTIVE.range(values, from, to, found);
        long least = found.min;
        long most = found.max;
        long bits = found.bits;
        anyMissing = least == Long.MIN_VALUE;
        if (anyMissing) {
            least = most;
            bits = 0;
            for (int row = from; row < to; row++) {
                long value = values[row] == Long.MIN_VALUE ? most : values[row];
                least = Math.min(least, value);
                bits |= value ^ most;
            }
        }
        min = least;
        max = most;
        differingBits = bits;
    }

    /** Puts each field in the first word that has room for it. */
    private void place() {
        int count = 0;
        for (int column = 0; column < fields.length; column++) {
            int width = Field.width(fields[column]);
            int word = 0;
            while (word < count && usedBits[word] + width > Long.SIZE) {
                word++;
            }
            if (word == count) {
                usedBits[count++] = 0;
            }
            fields[column] = Field.placed(fields[column], word, width == 0 ? 0 : usedBits[word]);
            usedBits[word] += width;
        }
        stride = (count - 1) * Long.BYTES + Math.ceilDiv(usedBits[count - 1], Byte.SIZE);
    }

    /** Fills {@link #words}, or returns a column with a value that does not fit. */
    private int encode(Columns rows, int from, int to) {
        for (int word = 0; word * Long.BYTES < stride; word++) {
            Arrays.fill(words[word], 0, to - from, 0);
        }
        for (int column = 0; column < fields.length; column++) {
            int field = fields[column];
            long codes = Field.isNullable(field)
                    ? encodeNullable(rows.columns[column], from, to - from, bases[column], field)
                    : encode(rows.columns[column], from, to - from, bases[column], field);
            if ((codes & ~Field.mask(field)) != 0) {
                return column;
            }
        }
        return ALL_FIT;
    }

    /** Returns all the codes' bits. */
    private long encode(long[] values, int from, int count, long base, int field) {
        int exponent = Field.exponent(field);
        coding.base(base).step(Field.inverse(exponent), exponent).shift(Field.shift(field));
        return ColumnKernels.ACTIVE.encode(values, from, from + count, coding, words[Field.word(field)]);
    }

    private long encodeNullable(long[] values, int from, int count, long base, int field) {
        long[] target = words[Field.word(field)];
        int exponent = Field.exponent(field);
        long codes = 0;
        for (int i = 0; i < count; i++) {
            if (values[from + i] != Long.MIN_VALUE) {
                long code = Field.divide(values[from + i] - base, Field.inverse(exponent), exponent);
                codes |= code == 0 ? -1 : code;
                target[i] |= code << Field.shift(field);
            }
        }
        return codes;
    }

    private void write(Blocks blocks, long ref, int rows, boolean anyVolumeOnly) {
        MemorySegment segment = blocks.segment(ref);
        long start = Blocks.offset(ref);
        segment.set(Blocks.LONG, start, PackedTable.header(rows, stride, anyVolumeOnly));
        for (int column = 0; column < bases.length; column++) {
            segment.set(Blocks.LONG, start + PackedTable.BASES + (long) column * Long.BYTES, bases[column]);
        }
        if (stride > 0) {
            for (int column = 0; column < fields.length; column++) {
                segment.set(
                        PackedTable.INT,
                        start + PackedTable.fieldsOffset(fields.length) + (long) column * Integer.BYTES,
                        fields[column]);
            }
            writeRows(segment, start + PackedTable.rowsOffset(fields.length), rows);
        }
    }

    /** The last word of a row spills into the next row, so the last words are written first. */
    private void writeRows(MemorySegment segment, long start, int count) {
        int step = stride;
        for (int word = (step - 1) / Long.BYTES; word >= 0; word--) {
            long[] source = words[word];
            long position = start + (long) word * Long.BYTES;
            for (int i = 0; i < count; i++, position += step) {
                segment.set(Blocks.LONG, position, source[i]);
            }
        }
    }
}
