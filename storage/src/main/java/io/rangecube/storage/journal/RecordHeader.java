package io.rangecube.storage.journal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/**
 * The header of one record in a journal segment. Records follow the file's header, each at a multiple of 8, and zeros
 * follow the last.
 *
 * <pre>
 *  0 own position (4) | 4 payload bytes (4) | 8 version (8) | 16 unused (16)
 * 32 CRC-32C of the payload (4) | 36 CRC-32C of the 36 bytes before (4) | 40 payload, then zeros to a multiple of 8
 * </pre>
 *
 * <p>A reused flyweight for one thread.
 */
public final class RecordHeader {
    public static final int HEADER_BYTES = 40;
    public static final int MAX_PAYLOAD_BYTES = 1 << 30;

    private static final int POSITION = 0;
    private static final int LENGTH = POSITION + Integer.BYTES;
    private static final int VERSION = LENGTH + Integer.BYTES;
    private static final int UNUSED = VERSION + Long.BYTES;
    private static final int PAYLOAD_CRC = UNUSED + 2 * Long.BYTES;
    private static final int HEADER_CRC = PAYLOAD_CRC + Integer.BYTES;

    private final byte[] bytes = new byte[HEADER_BYTES];
    private final ByteBuffer header = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    private final CRC32C crc = new CRC32C();

    /** The bytes from the start of a record to the start of the next. */
    public static long span(int payloadBytes) {
        return HEADER_BYTES + ((payloadBytes + 7L) & -8);
    }

    byte[] bytes() {
        return bytes;
    }

    RecordHeader position(long position) {
        header.putInt(POSITION, (int) position);
        return this;
    }

    RecordHeader version(long version) {
        header.putLong(VERSION, version);
        return this;
    }

    /** Describes the payload and sets the header's own checksum, so it comes last. */
    void seal(byte[] payload, int length) {
        header.putInt(LENGTH, length).putInt(PAYLOAD_CRC, checksum(payload, length));
        header.putInt(HEADER_CRC, checksum(bytes, HEADER_CRC));
    }

    /** Whether these bytes are the header of a record at a position in a file of a length. */
    boolean isValid(long position, long fileBytes) {
        return header.getInt(POSITION) == position
                && header.getInt(HEADER_CRC) == checksum(bytes, HEADER_CRC)
                && length() >= 0
                && length() <= MAX_PAYLOAD_BYTES
                && position + span(length()) <= fileBytes;
    }

    boolean matches(byte[] payload) {
        return header.getInt(PAYLOAD_CRC) == checksum(payload, length());
    }

    public int length() {
        return header.getInt(LENGTH);
    }

    long version() {
        return header.getLong(VERSION);
    }

    private int checksum(byte[] data, int length) {
        crc.reset();
        crc.update(data, 0, length);
        return (int) crc.getValue();
    }
}
