package io.rangecube.storage.file;

import io.rangecube.storage.file.StorageException.Reason;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * The first bytes of the data file, the live file and every journal segment. Each kind of file has its own
 * format number, and only an upgrade changes a header.
 *
 * <pre>
 *  0 magic (8) | 8 format (4) | 12 zero (4) | 16 cube id (16) | 32 segment number (8) | 40 zero (20) | 60 CRC-32C (4)
 * </pre>
 */
public enum FileHeader {
    DATA("RCUBEDAT", 3),
    LIVE("RCUBELIV", 1),
    JOURNAL("RCUBEJNL", 1);

    public static final int BYTES = 64;

    private static final int FORMAT_OFFSET = Long.BYTES;
    private static final int ID_OFFSET = FORMAT_OFFSET + Long.BYTES;
    private static final int NUMBER_OFFSET = ID_OFFSET + 2 * Long.BYTES;

    private final String magic;
    private final int newestFormat;

    FileHeader(String magic, int newestFormat) {
        this.newestFormat = newestFormat;
        this.magic = magic;
    }

    public void write(OpenFile file, UUID cube, long number) {
        ByteBuffer header = OpenFile.buffer(BYTES).put(magic.getBytes(StandardCharsets.US_ASCII));
        header.putInt(FORMAT_OFFSET, newestFormat);
        header.putLong(ID_OFFSET, cube.getMostSignificantBits());
        header.putLong(ID_OFFSET + Long.BYTES, cube.getLeastSignificantBits());
        header.putLong(NUMBER_OFFSET, number);
        file.write(0, seal(header));
    }

    /** Checks a file's header and returns its cube's id. */
    public UUID read(OpenFile file, long number) {
        ByteBuffer header = file.read(0, BYTES);
        String start = StandardCharsets.US_ASCII
                .decode(header.slice(0, Math.min(header.limit(), Long.BYTES)))
                .toString();
        if (!magic.startsWith(start)) {
            throw new StorageException(
                    Reason.FOREIGN,
                    file.path() + " is not a rangecube " + name().toLowerCase(Locale.ROOT)
                            + " file; check the path, or restore the cube from a backup");
        }
        if (header.limit() < BYTES) {
            throw StorageException.truncated(file.path(), header.limit(), BYTES);
        }
        int format = header.getInt(FORMAT_OFFSET);
        if (format > newestFormat) {
            throw new StorageException(
                    Reason.TOO_NEW,
                    file.path() + " is too new: it has format " + format + " and this release reads up to "
                            + newestFormat + "; upgrade rangecube");
        }
        if (format < 1 || !isSealed(header)) {
            throw StorageException.damaged(file.path(), "its header fails its checksum");
        }
        if (header.getLong(NUMBER_OFFSET) != number) {
            throw new StorageException(
                    Reason.MISMATCHED,
                    file.path() + " is mismatched: it was written as segment " + header.getLong(NUMBER_OFFSET)
                            + StorageException.RESTORE);
        }
        return new UUID(header.getLong(ID_OFFSET), header.getLong(ID_OFFSET + Long.BYTES));
    }

    /** The format in a header that has been {@linkplain #read read}. */
    public static int formatOf(OpenFile file) {
        return file.read(0, BYTES).getInt(FORMAT_OFFSET);
    }

    /** Checks a file's header, and that it belongs to a cube. */
    public void check(OpenFile file, UUID cube, long number) {
        if (!read(file, number).equals(cube)) {
            throw new StorageException(
                    Reason.MISMATCHED,
                    file.path()
                            + " is mismatched: it belongs to another cube than the data file beside it; put this cube's own file back");
        }
    }

    /** Ends a structure with the checksum of the rest of it. */
    static byte[] seal(ByteBuffer bytes) {
        byte[] sealed = new byte[bytes.capacity()];
        bytes.putInt(sealed.length - Integer.BYTES, checksum(bytes)).get(0, sealed);
        return sealed;
    }

    static boolean isSealed(ByteBuffer bytes) {
        return bytes.limit() == bytes.capacity() && bytes.getInt(bytes.capacity() - Integer.BYTES) == checksum(bytes);
    }

    private static int checksum(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes.slice(0, bytes.capacity() - Integer.BYTES));
        return (int) crc.getValue();
    }
}
