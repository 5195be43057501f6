package io.rangecube.ingest.load.table;

import io.rangecube.ingest.load.value.BadValue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Decodes bytes as they arrive. A byte-order mark decides the encoding, then the option, then the zero bytes of UTF-16,
 * and otherwise it is UTF-8. Code pages cannot be told apart, so bytes that do not decode become {@link #UNDECODABLE},
 * which is an error only in a field that is used.
 */
public final class TextDecoder {
    /** A code point that Unicode keeps out of text. It stands for one byte, whose two hexadecimal digits follow it. */
    public static final char UNDECODABLE = '\uffff';

    private final InputStream in;
    private final ByteBuffer bytes;
    private final CharBuffer chars;
    private final CharsetDecoder decoder;
    private boolean ended;

    TextDecoder(InputStream in, @Nullable Charset given, int pieceBytes) throws IOException {
        this.in = in;
        bytes = ByteBuffer.allocate(pieceBytes);
        bytes.limit(in.readNBytes(bytes.array(), 0, 4));
        decoder = charset(bytes, given).newDecoder();
        chars = CharBuffer.allocate(pieceBytes * Math.max(3, (int) Math.ceil(decoder.maxCharsPerByte())));
        bytes.compact();
    }

    /** Chooses the encoding, and steps over its mark. */
    private static Charset charset(ByteBuffer first, @Nullable Charset given) {
        Charset[] marked = {
            StandardCharsets.UTF_8,
            StandardCharsets.UTF_32LE,
            StandardCharsets.UTF_32BE,
            StandardCharsets.UTF_16LE,
            StandardCharsets.UTF_16BE
        };
        for (Charset charset : marked) {
            ByteBuffer mark = charset.encode("\ufeff");
            if (first.limit() >= mark.limit() && first.slice(0, mark.limit()).equals(mark)) {
                first.position(mark.limit());
                return charset;
            }
        }
        if (first.limit() == 4 && (given == null || given.equals(StandardCharsets.UTF_16))) {
            if (first.get(0) != 0 && first.get(1) == 0 && first.get(3) == 0) {
                return StandardCharsets.UTF_16LE;
            }
            if (first.get(0) == 0 && first.get(1) != 0 && first.get(2) == 0) {
                return StandardCharsets.UTF_16BE;
            }
        }
        return given == null ? StandardCharsets.UTF_8 : given;
    }

    /** Refuses a field that holds bytes which did not decode. */
    public static void requireDecoded(char[] text, int from, int to) {
        for (int i = from; i < to; i++) {
            if (text[i] == UNDECODABLE) {
                throw BadValue.unsettled(
                        "is not in the file's supposed encoding: name the code page, as in --encoding windows-1252");
            }
        }
    }

    Charset charset() {
        return decoder.charset();
    }

    /** The next piece of text, or null at the end. With {@code fill}, waits for a whole piece. */
    @Nullable
    String read(boolean fill) throws IOException {
        if (ended) {
            return null;
        }
        int wanted = bytes.remaining();
        int read = fill
                ? in.readNBytes(bytes.array(), bytes.position(), wanted)
                : in.read(bytes.array(), bytes.position(), wanted);
        ended = read <= 0;
        bytes.limit(bytes.position() + Math.max(read, 0)).position(0);
        if (decoder.charset().equals(StandardCharsets.UTF_8)) {
            // For ASCII this is one copy. Anything malformed or cut in two shows as U+FFFD, and takes the long way.
            String whole = new String(bytes.array(), 0, bytes.limit(), StandardCharsets.UTF_8);
            if (whole.indexOf('\ufffd') < 0) {
                bytes.clear();
                return whole;
            }
        }
        chars.clear();
        for (CoderResult result = decoder.decode(bytes, chars, ended);
                result.isError();
                result = decoder.decode(bytes, chars, ended)) {
            for (int i = 0; i < result.length(); i++) {
                chars.put(UNDECODABLE).put(HexFormat.of().withUpperCase().toHexDigits(bytes.get()));
            }
        }
        bytes.compact();
        return new String(chars.array(), 0, chars.position());
    }
}
