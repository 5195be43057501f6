package io.rangecube.storage.journal;

import io.rangecube.storage.file.Directory;
import io.rangecube.storage.file.FileHeader;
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

    /** Notes the next record. */
    void add(int payloadBytes, long minKey, long maxKey) {
        int stretch = (int) (end >>> STRETCH_SHIFT);
        boolean first = firsts[stretch] == 0;
        firsts[stretch] = first ? (int) end : firsts[stretch];
        minKeys[stretch] = first ? minKey : Math.min(minKey, minKeys[stretch]);
        maxKeys[stretch] = first ? maxKey : Math.max(maxKey, maxKeys[stretch]);
        end += RecordHeader.span(payloadBytes);
    }

    void scan(Directory directory, UUID cube, long key, RecordVisitor visitor) {
        if (!complete) {
            build(directory, cube);
        }
        int stretch = nextStretch(0, key);
        if (stretch == firsts.length) {
            return;
        }
        try (SegmentReader reader = new SegmentReader(directory, number)) {
            for (; stretch < firsts.length; stretch = nextStretch(stretch + 1, key)) {
                for (long at = firsts[stretch]; at < end && at >>> STRETCH_SHIFT == stretch; at = reader.next()) {
                    if (!reader.moveTo(at)) {
                        throw reader.damageAt(at);
                    }
                    if (reader.record().minKey() <= key
                            && key <= reader.record().maxKey()) {
                        if (!reader.loadPayload()) {
                            throw reader.damageAt(at);
                        }
                        visitor.visit(reader.payload(), reader.record().length());
                    }
                }
            }
        }
    }

    private int nextStretch(int from, long key) {
        int stretch = from;
        while (stretch < firsts.length && (firsts[stretch] == 0 || key < minKeys[stretch] || key > maxKeys[stretch])) {
            stretch++;
        }
        return stretch;
    }

    private void build(Directory directory, UUID cube) {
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
