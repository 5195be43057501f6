package io.rangecube.index.state;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Names and their numbers in one array, which takes a third of the heap that strings would. A name is known by where it starts,
 * which is never 0.
 *
 * <pre>
 *   i32 its number | i32 its bytes | per character: itself if it is ASCII, or else 128 and its high and its low byte
 * </pre>
 *
 * <p>Bytes so written have the order of the strings. One thread appends at a time, and any may read a name that it has been told of.
 */
final class NameText {
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());
    private static final int HEADER_BYTES = 2 * Integer.BYTES;
    private static final int WIDE = 128;
    private static final int WIDE_BYTES = 3;

    private volatile byte[] bytes = new byte[256];
    private int end = 1;

    int append(int id, CharSequence name) {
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
        INTS.set(text, start, id);
        INTS.set(text, start + Integer.BYTES, at - start - HEADER_BYTES);
        bytes = text;
        end = at;
        return start;
    }

    private static int endOf(byte[] text, int start) {
        return start + HEADER_BYTES + (int) INTS.get(text, start + Integer.BYTES);
    }

    private static char charAt(byte[] text, int at) {
        return (char) (text[at] >= 0 ? text[at] : text[at + 1] << Byte.SIZE | (text[at + 2] & 0xff));
    }

    private static int after(byte[] text, int at) {
        return at + (text[at] >= 0 ? 1 : WIDE_BYTES);
    }

    /** The number of the name at a start if it is the given one, or else {@link Members#UNKNOWN}. */
    int idIfEqual(int start, CharSequence name) {
        byte[] text = bytes;
        int at = start + HEADER_BYTES;
        int stop = endOf(text, start);
        for (int i = 0, length = name.length(); i < length; i++, at = after(text, at)) {
            if (at == stop || charAt(text, at) != name.charAt(i)) {
                return Members.UNKNOWN;
            }
        }
        return at == stop ? (int) INTS.get(text, start) : Members.UNKNOWN;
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
