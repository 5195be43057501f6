package io.rangecube.storage.heap;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.OpenFile;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * Asks the kernel for just the pages that are about to be read. Left to a page fault, each would bring in the device's whole
 * read-ahead, which may be megabytes. Once three quarters of a window have been asked for, the rest is left to faults, which are quicker
 * for a scan. It covers the file as it was when opened, since later pages have just been written.
 *
 * <p>Threads may share it. A race can only make it ask twice.
 */
public final class ColdPages {
    static final ColdPages NONE = new ColdPages(0);

    private static final long PAGE_BYTES = Checkpoint.PAGE_BYTES;
    private static final int WINDOW_PAGES = (int) (Blocks.WINDOW_BYTES / PAGE_BYTES);

    private final long fileBytes;

    // By window: how many more pages to ask for, and a bit for each that has been.
    private final int[] left;
    private final long[] @Nullable [] asked;

    public ColdPages(long bytes) {
        fileBytes = bytes;
        left = new int[(int) Math.ceilDiv(bytes, Blocks.WINDOW_BYTES)];
        asked = new long[left.length][];
        for (int window = 0; window < left.length; window++) {
            left[window] = (int) Math.min(WINDOW_PAGES, (bytes - window * Blocks.WINDOW_BYTES) / PAGE_BYTES) * 3 / 4;
        }
    }

    boolean isCold(long position) {
        return position < fileBytes && left[window(position)] > 0;
    }

    /** Reads bytes of a cold window into memory, as far as its segment has them. */
    void fetch(MemorySegment segment, long position, long bytes) {
        long from = Blocks.offset(position);
        long length = Math.min(bytes, segment.byteSize() - from);
        int added = length > 0 ? mark(position, length) : 0;
        if (added > 0) {
            left[window(position)] -= added;
            segment.asSlice(from, length).load();
        }
    }

    /** Puts zeros in the whole pages of a cold window's free range, so that they need not be read only to be written. */
    void blank(OpenFile file, long from, long to) {
        long start = Math.ceilDiv(from, PAGE_BYTES) * PAGE_BYTES;
        long end = to & -PAGE_BYTES;
        if (start < end && mark(start, end - start) > 0) {
            file.zero(start, end, OpenFile.SMALL_PIECES);
        }
    }

    /** Returns how many of the pages are new. */
    private int mark(long position, long bytes) {
        long[] bits = asked[window(position)];
        if (bits == null) {
            bits = new long[WINDOW_PAGES / Long.SIZE];
            asked[window(position)] = bits;
        }
        long from = Blocks.offset(position);
        int added = 0;
        for (int page = (int) (from / PAGE_BYTES); page * PAGE_BYTES < from + bytes; page++) {
            added += (int) (~bits[page / Long.SIZE] >>> page & 1);
            bits[page / Long.SIZE] |= 1L << page;
        }
        return added;
    }

    private static int window(long position) {
        return (int) (position >>> Blocks.WINDOW_SHIFT);
    }
}
