package io.rangecube.index.state;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns a member's bytes into text, without allocating once its buffers have grown. Each result lasts until the next. Not thread-safe. */
public final class Utf8Name {
    private final CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
    private ByteBuffer bytes = ByteBuffer.allocate(0);
    private CharBuffer chars = CharBuffer.allocate(0);

    /** The text, or null if the bytes are not UTF-8. */
    public @Nullable CharSequence of(byte[] source, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, source.length);
        room(length).put(0, source, offset, length);
        return decode();
    }

    /** The same. It leaves the buffer's position alone. */
    public @Nullable CharSequence of(ByteBuffer source, int index, int length) {
        Objects.checkFromIndexSize(index, length, source.limit());
        source.get(index, room(length).array(), 0, length);
        return decode();
    }

    private ByteBuffer room(int length) {
        if (length > bytes.capacity()) {
            bytes = ByteBuffer.allocate(2 * length);
            chars = CharBuffer.allocate(2 * length);
        }
        return bytes.clear().limit(length);
    }

    private @Nullable CharSequence decode() {
        return decoder.reset().decode(bytes, chars.clear(), true).isError() ? null : chars.flip();
    }
}
