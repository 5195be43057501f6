package io.rangecube.storage.heap;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * Asks the kernel for just the pages that are about to be read. Left to a page fault, each would bring in the device's whole
 * read-ahead, which may be megabytes. Once a quarter of a window has been asked for, the rest is left to faults, which are quicker
 * for a scan. It covers the file as it was when opened, since later pages have just been written.
 *
 * <p>Threads may share it. A race can only make it ask twice.
 */
public final class ColdPages {
    static final ColdPages NONE = new ColdPages(0);

    private static final int PAGE_SHIFT = 12;
    private static final int WINDOW_PAGES = (int) (Blocks.WINDOW_BYTES >>> PAGE_SHIFT);
    private static final int SHARE = 4;

    // By window: how many more pages to ask for, and a bit for each that has been.
    private final int[] left;
    private final long[] @Nullable [] asked;

    public ColdPages(long bytes) {
        left = new int[(int) Math.ceilDiv(bytes, Blocks.WINDOW_BYTES)];
        asked = new long[left.length][];
        for (int window = 0; window < left.length; window++) {
            left[window] = (int) Math.min(WINDOW_PAGES, (bytes - window * Blocks.WINDOW_BYTES) >>> PAGE_SHIFT) / SHARE;
        }
    }

    boolean isCold(long position) {
        int window = (int) (position >>> Blocks.WINDOW_SHIFT);
        return window < left.length && left[window] > 0;
    }

    /** Reads bytes of a cold window into memory, as far as its segment has them. */
    void fetch(MemorySegment segment, long position, long bytes) {
        int window = (int) (position >>> Blocks.WINDOW_SHIFT);
        long[] bits = asked[window];
        if (bits == null) {
            bits = new long[WINDOW_PAGES / Long.SIZE];
            asked[window] = bits;
        }
        long from = Blocks.offset(position);
        long to = Math.min(from + bytes, segment.byteSize());
        int added = 0;
        for (int page = (int) (from >>> PAGE_SHIFT); (long) page << PAGE_SHIFT < to; page++) {
            added += (int) (~bits[page / Long.SIZE] >>> page & 1);
            bits[page / Long.SIZE] |= 1L << page;
        }
        if (added > 0 && from < to) {
            left[window] -= added;
            segment.asSlice(from, to - from).load();
        }
    }
}
