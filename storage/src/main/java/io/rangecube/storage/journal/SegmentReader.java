package io.rangecube.storage.journal;

import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import java.util.UUID;

/** Reads the records of a journal segment. It maps nothing, so the file may be cut or deleted meanwhile. For one thread. */
public final class SegmentReader implements AutoCloseable {
    private final OpenFile file;
    private final long number;
    private final long fileBytes;
    private final RecordHeader record = new RecordHeader();
    private final byte[] window = new byte[1 << 16];
    private long windowStart;
    private int windowLength;
    private byte[] payload = new byte[256];
    private long position;

    public SegmentReader(StoreDirectory directory, long number) {
        file = new OpenFile(directory, directory.segment(number), false);
        this.number = number;
        fileBytes = file.length();
    }

    public void checkHeader(UUID cube) {
        FileHeader.JOURNAL.check(file, cube, number);
    }

    public long fileBytes() {
        return fileBytes;
    }

    /** Reads the header at a position, and says whether it is valid. */
    public boolean moveTo(long at) {
        position = at;
        return read(at, record.bytes(), RecordHeader.HEADER_BYTES) && record.isValid(at, fileBytes);
    }

    public RecordHeader record() {
        return record;
    }

    /** The position after the current record. */
    public long next() {
        return position + RecordHeader.span(record.length());
    }

    /** Reads the current record's payload, and says whether it passes its checksum. */
    public boolean loadPayload() {
        if (payload.length < record.length()) {
            payload = new byte[record.length() + record.length() / 4];
        }
        return read(position + RecordHeader.HEADER_BYTES, payload, record.length()) && record.matches(payload);
    }

    byte[] payload() {
        return payload;
    }

    /** Visits the records that start between two positions, and returns the position after the last. Throws if more than zeros follows. */
    long scan(UUID cube, long from, long to, RecordVisitor visitor) {
        checkHeader(cube);
        long end = Math.min(to, fileBytes);
        long at = FileHeader.BYTES;
        for (; at < end && moveTo(at); at = next()) {
            if (at >= from && loadPayload()) {
                visitor.visit(payload, record.length());
            } else if (at >= from) {
                visitor.skip(damageAt(at));
            }
        }
        if (at < end && !isZero(at, end)) {
            throw damageAt(at);
        }
        return at;
    }

    /** Whether a whole record of a version above the given one lies anywhere from a position on. */
    boolean hasRecordAfter(long from, long version) {
        for (long at = nextNonZero(from, fileBytes); at < fileBytes; at = nextNonZero(at + Long.BYTES, fileBytes)) {
            at &= -Long.BYTES;
            if (moveTo(at) && record.version() > version && loadPayload()) {
                return true;
            }
        }
        return false;
    }

    public boolean isZero(long from, long to) {
        return nextNonZero(from, to) == to;
    }

    /** The first byte in a range that is not zero, or the range's end. */
    private long nextNonZero(long from, long to) {
        for (long at = from; at < to && fill(at, 1); ) {
            int end = (int) Math.min(windowLength, to - windowStart);
            for (int i = (int) (at - windowStart); i < end; i++) {
                if (window[i] != 0) {
                    return windowStart + i;
                }
            }
            at = windowStart + windowLength;
        }
        return to;
    }

    private boolean read(long at, byte[] into, int length) {
        if (length > window.length) {
            return file.read(at, into, length) == length;
        }
        boolean whole = fill(at, length);
        if (whole) {
            System.arraycopy(window, (int) (at - windowStart), into, 0, length);
        }
        return whole;
    }

    private boolean fill(long at, int length) {
        if (at < windowStart || at + length > windowStart + windowLength) {
            windowStart = at;
            windowLength = file.read(at, window, window.length);
        }
        return at + length <= windowStart + windowLength;
    }

    public StorageException damageAt(long at) {
        return StorageException.damaged(file.path(), "the record at byte " + at + " fails its checksum");
    }

    @Override
    public void close() {
        file.close();
    }
}
