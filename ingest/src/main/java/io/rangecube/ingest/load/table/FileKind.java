package io.rangecube.ingest.load.table;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.rangecube.ingest.LoadException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;
import org.apache.commons.compress.archivers.tar.TarUtils;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.tukaani.xz.XZInputStream;

/** What a file is by its first bytes: a table, a compressed stream or an archive. */
enum FileKind {
    TEXT,
    PARQUET,
    GZIP,
    ZSTD,
    BZIP2,
    XZ,
    ZIP,
    TAR;

    /** These many bytes tell all but a tar archive, and a live stream is not made to wait for more. */
    static final int MAGIC_BYTES = 4;

    static final int TAR_HEADER_BYTES = 512;

    private static final int BUFFER_BYTES = 1 << 16;
    private static final int ZSTD_MAX_WINDOW_LOG = 31;

    /** A zstd frame, or one of the sixteen kinds that a decoder skips. */
    private static final Pattern ZSTD_MAGIC = Pattern.compile("\\(\u00b5/\u00fd|[P-_]\\*M\u0018");

    static boolean isParquet(byte[] first) {
        return magic(first).equals("PAR1");
    }

    private static String magic(byte[] first) {
        return new String(first, 0, Math.min(first.length, MAGIC_BYTES), StandardCharsets.ISO_8859_1);
    }

    /** Refuses, by name, the known formats that cannot be read. */
    static FileKind of(String name, byte[] first) {
        String magic = magic(first);
        if (first.length == TAR_HEADER_BYTES && isTar(first)) {
            return TAR;
        }
        if (magic.matches("7z\u00bc\u00af|Rar!|\u0004\"M\u0018")) {
            throw new LoadException(
                    name + " is packed with something other than gzip, zstd, bzip2, xz, zip or tar: unpack it first,"
                            + " or pipe it to standard input (-)");
        }
        if (new String(first, StandardCharsets.ISO_8859_1).startsWith("ARROW1\0") || magic.matches("FEA1|\u00ff{4}")) {
            throw new LoadException(name + " is an Arrow or Feather file: save it as Parquet");
        }
        return switch (magic) {
            case "PAR1" -> PARQUET;
            case "PK\u0003\u0004", "PK\u0005\u0006" -> ZIP;
            case "\u00fd7zX" -> XZ;
            case "\u00d0\u00cf\u0011\u00e0" ->
                throw new LoadException(name + " is an xls spreadsheet or another office document: save it as CSV");
            case String _ when magic.startsWith("\u001f\u008b") -> GZIP;
            case String _ when magic.matches("BZh[1-9]") -> BZIP2;
            default -> ZSTD_MAGIC.matcher(magic).matches() ? ZSTD : TEXT;
        };
    }

    private static boolean isTar(byte[] header) {
        try {
            // The name field of a header is padded with NULs, and the checksum is in octal digits.
            return new String(header, StandardCharsets.ISO_8859_1).indexOf(0) > 0 && TarUtils.verifyCheckSum(header);
        } catch (IllegalArgumentException notOctal) {
            return false;
        }
    }

    boolean isCompressed() {
        return this == GZIP || this == ZSTD || this == BZIP2 || this == XZ;
    }

    /** The content of every member of a compressed stream. Any other stream is its own content. */
    InputStream inflate(InputStream in) throws IOException {
        try {
            return switch (this) {
                case GZIP ->
                    GzipCompressorInputStream.builder()
                            .setInputStream(new BufferedInputStream(in, BUFFER_BYTES))
                            .setDecompressConcatenated(true)
                            .get();
                case ZSTD -> new ZstdInputStreamNoFinalizer(in).setLongMax(ZSTD_MAX_WINDOW_LOG);
                case BZIP2 -> new BZip2CompressorInputStream(new BufferedInputStream(in, BUFFER_BYTES), true);
                case XZ -> new XZInputStream(new BufferedInputStream(in, BUFFER_BYTES), halfTheHeapInKib());
                case TEXT, PARQUET, ZIP, TAR -> in;
            };
        } catch (IOException e) {
            in.close();
            throw e;
        } catch (LinkageError e) {
            in.close();
            throw NativeCodecs.failure(e);
        }
    }

    private static int halfTheHeapInKib() {
        return Math.clamp(Runtime.getRuntime().maxMemory() / 2048, 0, Integer.MAX_VALUE);
    }
}
