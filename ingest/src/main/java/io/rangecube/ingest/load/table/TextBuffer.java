package io.rangecube.ingest.load.table;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.function.DoubleSupplier;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BOMInputStream;
import org.jspecify.annotations.Nullable;

/** The text of an input that has been decoded and not yet taken. Not thread-safe. */
final class TextBuffer implements Closeable {
    private static final int PIECE_CHARS = 1 << 17;

    private static final ByteOrderMark[] MARKS = {
        ByteOrderMark.UTF_8,
        ByteOrderMark.UTF_16LE,
        ByteOrderMark.UTF_16BE,
        ByteOrderMark.UTF_32LE,
        ByteOrderMark.UTF_32BE
    };

    final String name;
    final boolean live;
    final FingerprintedStream content;
    final DoubleSupplier progress;
    final Charset charset;
    private final Reader reader;
    private final char[] piece = new char[PIECE_CHARS];
    private String pending = "";
    private boolean ended;
    private boolean afterCarriageReturn;

    TextBuffer(String name, InputStream in, DoubleSupplier progress, boolean live, @Nullable Charset encoding)
            throws IOException {
        this.name = name;
        this.progress = progress;
        this.live = live;
        content = new FingerprintedStream(in);
        try {
            BOMInputStream marked = BOMInputStream.builder()
                    .setInputStream(new BufferedInputStream(content, PIECE_CHARS))
                    .setByteOrderMarks(MARKS)
                    .get();
            charset = marked.hasBOM()
                    ? Charset.forName(marked.getBOMCharsetName())
                    : Objects.requireNonNullElse(encoding, StandardCharsets.UTF_8);
            CharsetDecoder decoder = charset.newDecoder()
                    .onMalformedInput(CodingErrorAction.REPLACE)
                    .onUnmappableCharacter(CodingErrorAction.REPLACE);
            reader = new InputStreamReader(marked, decoder.replaceWith(String.valueOf(Fields.UNDECODABLE)));
        } catch (IOException | RuntimeException e) {
            in.close();
            throw e;
        }
    }

    String pending() {
        return pending;
    }

    /** The pending text up to the end of its last whole line. */
    String wholeLines() {
        return ended ? pending : pending.substring(0, RowBoundary.afterLastLineEnd(pending, 0, pending.length()));
    }

    boolean ended() {
        return ended;
    }

    void readMore() throws IOException {
        int count = live ? reader.read(piece) : IOUtils.read(reader, piece);
        ended = count <= 0;
        pending = ended ? pending : pending.concat(new String(piece, 0, count));
        if (afterCarriageReturn && !pending.isEmpty()) {
            afterCarriageReturn = false;
            pending = pending.substring(pending.charAt(0) == '\n' ? 1 : 0);
        }
    }

    String take(int length) {
        String text = pending.substring(0, length);
        pending = pending.substring(length);
        afterCarriageReturn = pending.isEmpty() && text.endsWith("\r");
        return text;
    }

    @Override
    public void close() throws IOException {
        content.close();
    }
}
