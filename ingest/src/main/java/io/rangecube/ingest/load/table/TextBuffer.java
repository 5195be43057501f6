package io.rangecube.ingest.load.table;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** The text of an input that has been decoded and not yet taken. Not thread-safe. */
final class TextBuffer implements Closeable {
    private static final int PIECE_BYTES = 1 << 17;

    /** Opens the input from its start. */
    interface Opener {
        TextBuffer open() throws IOException;
    }

    final String name;
    final boolean live;
    final MeteredStream content;
    final DoubleSupplier progress;
    private final TextDecoder decoder;
    private String pending = "";
    private boolean ended;
    private boolean afterCarriageReturn;

    TextBuffer(String name, InputStream in, DoubleSupplier progress, boolean live, @Nullable Charset encoding)
            throws IOException {
        this.name = name;
        this.progress = progress;
        this.live = live;
        content = new MeteredStream(in);
        try {
            decoder = new TextDecoder(content, encoding, PIECE_BYTES);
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

    Charset charset() {
        return decoder.charset();
    }

    void readMore() throws IOException {
        String piece = decoder.read(!live);
        ended = piece == null;
        pending = piece == null ? pending : pending.concat(piece);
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
