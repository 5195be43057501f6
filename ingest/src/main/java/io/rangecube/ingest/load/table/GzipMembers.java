package io.rangecube.ingest.load.table;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipException;

/**
 * Reads every member of a gzip stream (RFC 1952), or fails. The JDK's own stream ends in silence at a member whose header
 * is cut and at bytes after the last one, and some versions do so whenever the next member has not arrived yet.
 * Zeros after a member are the padding of a tape or a block device, as they are for gzip itself. Not thread-safe.
 */
final class GzipMembers extends InputStream {
    private static final int HAS_HEADER_CRC = 2;
    private static final int HAS_EXTRA = 4;
    private static final int HAS_NAME = 8;
    private static final int HAS_COMMENT = 16;
    private static final int DEFLATE = 8;
    private static final int TIME_AND_SYSTEM_BYTES = 6;

    private final InputStream in;
    private final Inflater inflater = new Inflater(true);
    private final CRC32 crc = new CRC32();

    /** The inflater advances its position, so the bytes around the members are read from the same buffer. */
    private final ByteBuffer input = ByteBuffer.allocate(1 << 16).limit(0);

    private boolean inMember;
    private boolean anyMember;

    GzipMembers(InputStream in) {
        this.in = in;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        while (length > 0) {
            if (!inMember && !startMember()) {
                return -1;
            }
            int count = inflate(bytes, offset, length);
            if (count > 0) {
                crc.update(bytes, offset, count);
                return count;
            }
            if (inflater.finished()) {
                endMember();
            } else if (!hasInput()) {
                throw new EOFException();
            }
        }
        return 0;
    }

    private int inflate(byte[] bytes, int offset, int length) throws ZipException {
        try {
            return inflater.finished() ? 0 : inflater.inflate(bytes, offset, length);
        } catch (DataFormatException e) {
            throw new ZipException("its gzip data is damaged (" + e.getMessage() + ")");
        }
    }

    private boolean startMember() throws IOException {
        int first = 0;
        while (first == 0) {
            if (!hasInput()) {
                return false;
            }
            first = take(1);
        }
        if (first != 0x1f || take(1) != 0x8b || take(1) != DEFLATE) {
            throw new ZipException(
                    anyMember
                            ? "it has other bytes after its last gzip member, which may be rows that were added uncompressed"
                            : "it is not in gzip format");
        }
        int flags = take(1);
        drop(TIME_AND_SYSTEM_BYTES);
        drop((flags & HAS_EXTRA) == 0 ? 0 : take(2));
        for (int texts = Integer.bitCount(flags & (HAS_NAME | HAS_COMMENT)); texts > 0; ) {
            texts -= take(1) == 0 ? 1 : 0;
        }
        drop((flags & HAS_HEADER_CRC) == 0 ? 0 : 2);
        inflater.reset();
        inflater.setInput(input);
        crc.reset();
        inMember = true;
        anyMember = true;
        return true;
    }

    private void endMember() throws IOException {
        if (take(4) != (int) crc.getValue() || take(4) != (int) inflater.getBytesWritten()) {
            throw new ZipException("its gzip checksum does not match");
        }
        inMember = false;
    }

    /** Takes a little-endian number of so many bytes. */
    private int take(int bytes) throws IOException {
        int value = 0;
        for (int i = 0; i < bytes; i++) {
            if (!hasInput()) {
                throw new EOFException();
            }
            value |= (input.get() & 0xff) << (Byte.SIZE * i);
        }
        return value;
    }

    private void drop(int bytes) throws IOException {
        for (int i = 0; i < bytes; i++) {
            take(1);
        }
    }

    private boolean hasInput() throws IOException {
        if (!input.hasRemaining()) {
            int count = in.read(input.array());
            input.position(0).limit(Math.max(0, count));
        }
        return input.hasRemaining();
    }

    @Override
    public void close() throws IOException {
        inflater.end();
        in.close();
    }
}
