package io.rangecube.ingest.load.table;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.ZipException;

/** Counts and checksums the bytes that pass through it. Both checksums run at many bytes a cycle. Not thread-safe. */
final class MeteredStream extends InputStream {
    private static final long UNKNOWN = -1;

    private final InputStream in;
    private final long expectedCrc;
    private final CRC32 crc = new CRC32();
    private final CRC32C castagnoli = new CRC32C();
    private long count;

    MeteredStream(InputStream in) {
        this(in, UNKNOWN);
    }

    /** Also checks the content against the CRC of a zip entry, which {@code ZipFile} does not. */
    MeteredStream(InputStream in, long expectedCrc) {
        this.in = in;
        this.expectedCrc = expectedCrc;
    }

    long count() {
        return count;
    }

    /** The length and 64 bits of checksum: enough to tell files apart, though not against a forger. */
    String fingerprint() {
        return "%x-%08x%08x".formatted(count, crc.getValue(), castagnoli.getValue());
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        int read = in.read(bytes, offset, length);
        if (read > 0) {
            count += read;
            crc.update(bytes, offset, read);
            castagnoli.update(bytes, offset, read);
        } else if (read < 0 && expectedCrc != UNKNOWN && expectedCrc != crc.getValue()) {
            throw new ZipException("its checksum does not match");
        }
        return read;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
