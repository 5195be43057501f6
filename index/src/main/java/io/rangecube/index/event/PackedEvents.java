package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.kernel.Coding;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.CompiledSchema;
import java.util.Arrays;

/**
 * A batch's time coordinates, times, stamps and inputs, squeezed into as few words as their ranges need. Each timeline
 * picks the events out in its own order, and scattered reads of two words cost far less than those of five columns.
 * A reused flyweight; not thread-safe.
 */
public final class PackedEvents {
    private final ColumnKernels.Found found = new ColumnKernels.Found();
    private final Coding coding = new Coding();

    // By column of EventRows, in which the time stands for the offset.
    private final long[] bases;
    private final long[] masks;
    private final int[] shifts;
    private final int[] wordOf;

    /** By word, then by event. */
    private final long[][] words;

    private final long[][] picked;
    private int wordCount;
    private int usedBits;

    PackedEvents(int columns) {
        bases = new long[columns];
        masks = new long[columns];
        shifts = new int[columns];
        wordOf = new int[columns];
        words = new long[columns][0];
        picked = new long[columns][0];
    }

    /** Takes a batch that is numbered and not empty. */
    void pack(Events events) {
        wordCount = 0;
        add(EventRows.COORDINATE, events.coordinates[CompiledSchema.TIME], events.size);
        add(EventRows.OFFSET, events.columns[Events.TIME], events.size);
        add(EventRows.STAMP, events.stamps, events.size);
        for (int input = 0; input < events.inputs.length; input++) {
            add(EventRows.FIRST_INPUT + input, events.inputs[input], events.size);
        }
    }

    private void add(int column, long[] values, int count) {
        ColumnKernels.ACTIVE.range(values, 0, count, found);
        int width = Long.SIZE - Long.numberOfLeadingZeros(found.max - found.min);
        if (wordCount == 0 || usedBits + width > Long.SIZE) {
            if (words[wordCount].length < count) {
                words[wordCount] = new long[CellBatch.capacityFor(count)];
            }
            Arrays.fill(words[wordCount++], 0, count, 0);
            usedBits = 0;
        }
        bases[column] = found.min;
        masks[column] = width == 0 ? 0 : -1L >>> -width;
        shifts[column] = usedBits;
        wordOf[column] = wordCount - 1;
        if (width > 0) {
            ColumnKernels.ACTIVE.encode(values, 0, count, coding.base(found.min).shift(usedBits), words[wordCount - 1]);
        }
        usedBits += width;
    }

    /** Makes rows of the events {@code order[from..to)}, with their times in the place of their offsets. */
    public void unpack(int[] order, int from, int to, Columns into) {
        int count = to - from;
        into.reserve(count);
        into.size = count;
        for (int word = 0; word < wordCount; word++) {
            if (picked[word].length < count) {
                picked[word] = new long[CellBatch.capacityFor(count)];
            }
            Columns.pick(words[word], order, from, count, picked[word]);
        }
        for (int column = 0; column < bases.length; column++) {
            decode(picked[wordOf[column]], count, bases[column], shifts[column], masks[column], into.columns[column]);
        }
    }

    private static void decode(long[] source, int count, long base, int shift, long mask, long[] into) {
        for (int i = 0; i < count; i++) {
            into[i] = base + (source[i] >>> shift & mask);
        }
    }
}
