package io.rangecube.index.state;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Names in one array, which takes a third of the heap that strings would. A name is known by where it starts,
 * which is never 0.
 *
 * <pre>
 *    i32 its bytes | per character: itself if it is ASCII, or else 128 and its high and its low byte
 * </pre>
 *
 * <p>Bytes so written have the order of the strings. One thread appends at a time, and any may read a name that it has been told of.
 */
final class NameText {
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final int HEADER_BYTES = Integer.BYTES;
    private static final int WIDE = 128;
    private static final int WIDE_BYTES = 3;

    private volatile byte[] bytes = new byte[256];
    private int end = 1;

    int append(CharSequence name) {
        int start = end;
        long needed = (long) start + HEADER_BYTES + (long) WIDE_BYTES * name.length();
        byte[] text = needed <= bytes.length ? bytes : Arrays.copyOf(bytes, Math.toIntExact(needed + needed / 4));
        int at = start + HEADER_BYTES;
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            if (c >= WIDE) {
                text[at++] = (byte) WIDE;
                text[at++] = (byte) (c >> Byte.SIZE);
            }
            text[at++] = (byte) c;
        }
        INTS.set(text, start, at - start - HEADER_BYTES);
        bytes = text;
        end = at;
        return start;
    }

    private static int endOf(byte[] text, int start) {
        return start + HEADER_BYTES + (int) INTS.get(text, start);
    }

    private static char charAt(byte[] text, int at) {
        return (char) (text[at] >= 0 ? text[at] : text[at + 1] << Byte.SIZE | (text[at + 2] & 0xff));
    }

    private static int after(byte[] text, int at) {
        return at + (text[at] >= 0 ? 1 : WIDE_BYTES);
    }

    /** Whether a name is the one at a start. */
    boolean isAt(int start, CharSequence name) {
        byte[] text = bytes;
        int at = start + HEADER_BYTES;
        int stop = endOf(text, start);
        for (int i = 0, length = name.length(); i < length; i++, at = after(text, at)) {
            if (at == stop || charAt(text, at) != name.charAt(i)) {
                return false;
            }
        }
        return at == stop;
    }

    String string(int start) {
        byte[] text = bytes;
        int stop = endOf(text, start);
        StringBuilder name = new StringBuilder(stop - start);
        for (int at = start + HEADER_BYTES; at < stop; at = after(text, at)) {
            name.append(charAt(text, at));
        }
        return name.toString();
    }

    int compare(int one, int other) {
        byte[] text = bytes;
        return Arrays.compareUnsigned(
                text, one + HEADER_BYTES, endOf(text, one), text, other + HEADER_BYTES, endOf(text, other));
    }
}
