package io.rangecube.ingest.load.table;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.apache.commons.io.input.BoundedInputStream;

/** Identifies the bytes that pass through it. Both checksums run at many bytes a cycle. Not thread-safe. */
final class FingerprintedStream extends CheckedInputStream {
    private final BoundedInputStream counted;

    FingerprintedStream(InputStream in) throws IOException {
        this(BoundedInputStream.builder().setInputStream(in).get());
    }

    private FingerprintedStream(BoundedInputStream counted) {
        super(new CheckedInputStream(counted, new CRC32()), new CRC32C());
        this.counted = counted;
    }

    /** The length and 64 bits of checksum: enough to tell files apart, though not against a forger. */
    String fingerprint() {
        long crc = ((CheckedInputStream) in).getChecksum().getValue();
        return "%x-%08x%08x".formatted(counted.getCount(), crc, getChecksum().getValue());
    }
}
