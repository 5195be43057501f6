package io.rangecube.storage.journal;

import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import java.util.UUID;

/** The range of keys in each stretch of a journal segment, so that a search reads little of it. Not thread-safe. */
final class SegmentIndex {
    private static final int STRETCH_SHIFT = 16;

    private final long number;
    private final long fileBytes;

    /** For each stretch, the position of the first record that starts in it, or 0 if none does. */
    private final int[] firsts;

    private final long[] minKeys;
    private final long[] maxKeys;
    private long end = FileHeader.BYTES;
    private boolean complete;

    /** An index that is filled as records are appended or, for a segment of an earlier writer, at the first search. */
    SegmentIndex(long number, long fileBytes, boolean isNew) {
        this.number = number;
        this.fileBytes = fileBytes;
        complete = isNew;
        firsts = new int[(int) (Math.min(fileBytes, Integer.MAX_VALUE) >>> STRETCH_SHIFT) + 1];
        minKeys = new long[firsts.length];
        maxKeys = new long[firsts.length];
    }

    long number() {
        return number;
    }

    long fileBytes() {
        return fileBytes;
    }

    /** The position after the last record. */
    long end() {
        return end;
    }

    /** Whether the segment can be read to its end. */
    boolean isWhole(StoreDirectory directory, UUID cube) {
        try {
            build(directory, cube);
            return true;
        } catch (StorageException unreadable) {
            return false;
        }
    }

    /** A copy of a complete index, with room for a longer file. */
    SegmentIndex grownTo(long bytes) {
        SegmentIndex grown = new SegmentIndex(number, bytes, true);
        System.arraycopy(firsts, 0, grown.firsts, 0, firsts.length);
        System.arraycopy(minKeys, 0, grown.minKeys, 0, firsts.length);
        System.arraycopy(maxKeys, 0, grown.maxKeys, 0, firsts.length);
        grown.end = end;
        return grown;
    }

    /** Notes the next record. */
    void add(int payloadBytes, long minKey, long maxKey) {
        int stretch = (int) (end >>> STRETCH_SHIFT);
        boolean first = firsts[stretch] == 0;
        firsts[stretch] = first ? (int) end : firsts[stretch];
        minKeys[stretch] = first ? minKey : Math.min(minKey, minKeys[stretch]);
        maxKeys[stretch] = first ? maxKey : Math.max(maxKey, maxKeys[stretch]);
        end += RecordHeader.span(payloadBytes);
    }

    void scan(StoreDirectory directory, UUID cube, long minKey, long maxKey, RecordVisitor visitor) {
        if (!complete) {
            build(directory, cube);
        }
        int stretch = nextStretch(0, minKey, maxKey);
        if (stretch == firsts.length) {
            return;
        }
        try (SegmentReader reader = new SegmentReader(directory, number)) {
            for (; stretch < firsts.length; stretch = nextStretch(stretch + 1, minKey, maxKey)) {
                scanStretch(reader, stretch, minKey, maxKey, visitor);
            }
        }
    }

    private void scanStretch(SegmentReader reader, int stretch, long minKey, long maxKey, RecordVisitor visitor) {
        for (long at = firsts[stretch]; at < end && at >>> STRETCH_SHIFT == stretch; at = reader.next()) {
            if (!reader.moveTo(at)) {
                visitor.skip(reader.damageAt(at));
                return;
            }
            if (reader.record().minKey() > maxKey || reader.record().maxKey() < minKey) {
                continue;
            }
            if (reader.loadPayload()) {
                visitor.visit(reader.payload(), reader.record().length());
            } else {
                visitor.skip(reader.damageAt(at));
            }
        }
    }

    private int nextStretch(int from, long minKey, long maxKey) {
        int stretch = from;
        while (stretch < firsts.length
                && (firsts[stretch] == 0 || maxKey < minKeys[stretch] || minKey > maxKeys[stretch])) {
            stretch++;
        }
        return stretch;
    }

    private void build(StoreDirectory directory, UUID cube) {
        try (SegmentReader reader = new SegmentReader(directory, number)) {
            reader.checkHeader(cube);
            while (reader.moveTo(end)) {
                add(
                        reader.record().length(),
                        reader.record().minKey(),
                        reader.record().maxKey());
            }
            if (!reader.isZero(end, reader.fileBytes())) {
                throw reader.damageAt(end);
            }
        }
        complete = true;
    }
}
