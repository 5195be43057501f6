package io.rangecube.ingest.load.table;

import io.rangecube.ingest.load.value.BadValue;
import java.util.Arrays;

/** The selected fields of one row, trimmed, side by side in one reused buffer. Not thread-safe. */
public final class Fields {
    /** Stands for bytes that did not decode, which are an error only in a field that is used. Unicode keeps it out of text. */
    public static final char UNDECODABLE = '\uffff';

    private char[] text = new char[256];
    private int[] starts;
    private int[] ends;
    private int used;

    Fields(int columns) {
        starts = new int[columns];
        ends = new int[columns];
    }

    /** Padding includes no-break spaces, the NULs of fixed-width exports and the byte-order marks of joined files. */
    static boolean isPadding(char c) {
        return c <= ' ' || (c >= '\u00a0' && (c == '\ufeff' || c == '\u200b' || Character.isSpaceChar(c)));
    }

    /** Removes what fields are padded with. */
    public static String trim(String text) {
        int from = 0;
        int to = text.length();
        while (from < to && isPadding(text.charAt(from))) {
            from++;
        }
        while (from < to && isPadding(text.charAt(to - 1))) {
            to--;
        }
        return text.substring(from, to);
    }

    /** Refuses a field that holds bytes which did not decode. */
    public static void requireDecoded(String text) {
        if (text.indexOf(UNDECODABLE) >= 0) {
            throw BadValue.unsettled(
                    "is not in the file's supposed encoding: name the code page, as in --encoding windows-1252");
        }
    }

    void clear() {
        used = 0;
    }

    void set(int column, char[] source, int from, int to) {
        while (from < to && isPadding(source[from])) {
            from++;
        }
        while (from < to && isPadding(source[to - 1])) {
            to--;
        }
        int length = to - from;
        if (used + length > text.length) {
            text = Arrays.copyOf(text, 2 * (used + length));
        }
        System.arraycopy(source, from, text, used, length);
        starts[column] = used;
        used += length;
        ends[column] = used;
    }

    /** Sets a column, which may lie beyond those of the table. */
    public void set(int column, String value) {
        if (column >= starts.length) {
            starts = Arrays.copyOf(starts, column + 1);
            ends = Arrays.copyOf(ends, column + 1);
        }
        set(column, value.toCharArray(), 0, value.length());
    }

    public char[] text() {
        return text;
    }

    public int start(int column) {
        return starts[column];
    }

    public int end(int column) {
        return ends[column];
    }

    public String string(int column) {
        return new String(text, starts[column], ends[column] - starts[column]);
    }
}
