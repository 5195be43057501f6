package io.rangecube.storage.heap;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;

/**
 * Brings parts of blocks into the cache, so that their misses overlap. Java has no prefetch instruction, so this uses
 * loads whose results mean nothing. A processor looks only a few hundred instructions past a load that misses, so all the
 * positions are worked out first and then loaded in one tight loop. Not thread-safe; allocates nothing in steady state.
 */
public final class Prefetch {
    public static final int LINE_BYTES = 64;

    /** One entry stands for four loads, which share the checks of one segment. */
    private static final int ENTRY_BYTES = 4 * LINE_BYTES;

    /** Pairs: a position, and the distance from each of its four loads to the next. */
    private long[] entries = new long[16];

    private int size;

    @SuppressWarnings("unused")
    private int loaded;

    /** Asks for the bytes {@code [from, to)} of a block. */
    public void add(long ref, int from, int to) {
        long position = (ref + from) & -LINE_BYTES;
        int reach = (int) (ref + to - 1 - position);
        for (; reach >= ENTRY_BYTES; reach -= ENTRY_BYTES, position += ENTRY_BYTES) {
            addEntry(position, ENTRY_BYTES - 1);
        }
        addEntry(position, Math.max(0, reach));
    }

    /** Asks for up to four lines, evenly spaced from that of a position to that of a byte so far after it. */
    public void addEntry(long position, int reach) {
        if (size == entries.length) {
            entries = Arrays.copyOf(entries, 2 * size);
        }
        entries[size++] = position;
        entries[size++] = reach / 3;
    }

    public void clear() {
        size = 0;
    }

    /** Loads what has been asked for. */
    public void run(Blocks blocks) {
        for (int i = 0; i < size; i += 2) {
            blocks.fetch(entries[i], 3 * entries[i + 1] + 1);
        }
        runChecked(blocks);
    }

    /** The same for blocks that have been checked, and so are in memory. */
    public void runChecked(Blocks blocks) {
        long[] wanted = entries;
        int count = size;
        size = 0;
        int bits = 0;
        for (int i = 0; i < count; i += 2) {
            MemorySegment segment = blocks.segment(wanted[i]);
            long offset = Blocks.offset(wanted[i]);
            long gap = wanted[i + 1];
            bits ^= segment.get(ValueLayout.JAVA_BYTE, offset)
                    ^ segment.get(ValueLayout.JAVA_BYTE, offset + gap)
                    ^ segment.get(ValueLayout.JAVA_BYTE, offset + 2 * gap)
                    ^ segment.get(ValueLayout.JAVA_BYTE, offset + 3 * gap);
        }
        loaded ^= bits;
    }
}
