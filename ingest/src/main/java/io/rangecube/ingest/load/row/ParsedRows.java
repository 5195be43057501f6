package io.rangecube.ingest.load.row;

import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The parsed rows of one chunk, in arrays that the next chunk reuses. Each row's values lie side by side. */
public final class ParsedRows {
    public static final int VOLUME_ONLY = 1;
    public static final int CANCEL = 2;
    public static final int OVERWRITE = 4;
    public static final int HAS_MISSING = 8;
    public static final int REPEATED_TIME = 16;
    public static final int SHORT_EXPONENT = 64;

    /** A cancel of which only the id, the time, the members and the sequence number have been read. */
    public static final int BY_ID = 32;

    /** The time of such a cancel if it has none. */
    public static final long NO_TIME = Long.MIN_VALUE;
    /** The scale of a missing number. */
    public static final byte MISSING = -1;

    private static final int FIRST_CAPACITY = 256;
    private static final double[] UNITS = IntStream.range(0, NumberParser.LONG)
            .mapToDouble(scale -> Math.pow(10, -scale))
            .toArray();

    /**
     * A row that could not be read.
     *
     * @param column empty if the fault is not in one column
     */
    public record Fault(int line, String column, String reason, BadValue.Kind kind) {
        public boolean skippable() {
            return kind != BadValue.Kind.UNSETTLED;
        }
    }

    /** Members in a row: the categories, then the source if there is one. */
    public final int memberCount;
    /** Numbers in a row: the inputs, the ranges, then the sequence number if there is one. */
    public final int numberCount;

    public final List<Fault> faults = new ArrayList<>();

    /** Each number whose scale is {@link NumberParser#LONG}. Its unscaled value is its index here. */
    final List<BigDecimal> longNumbers = new ArrayList<>();

    /** The parser's conditions, with what they have seen in these rows and in its earlier ones. */
    public final List<ColumnCondition> tests = new ArrayList<>();

    /** Whether the parser has met a number with an apostrophe. */
    public boolean hasApostrophes;

    /** Whether it has met a time whose exponent follows more digits than a spreadsheet keeps. */
    public boolean hasLongExponents;

    /** How much later a repeated time comes again. The rows have the earlier one. */
    public long repeatedNanos;

    public int count;
    public int filtered;
    int lineCount;
    /** Whether the chunk's last row is in these rows, and is labelled as totals. */
    boolean endsInTotals;

    public int[] lines = new int[FIRST_CAPACITY];
    public byte[] flags = new byte[FIRST_CAPACITY];
    public long[] times = new long[FIRST_CAPACITY];
    public byte[] fractionDigits = new byte[FIRST_CAPACITY];
    public ParsedMember[] members;
    public long[] unscaled;
    public byte[] scales;

    /** See {@link RowKeys}. It is empty in a load that has none. */
    public long[] keys;

    ParsedRows(int memberCount, int numberCount, boolean keyed) {
        keys = new long[keyed ? FIRST_CAPACITY * RowKeys.LONGS : 0];
        this.memberCount = memberCount;
        this.numberCount = numberCount;
        members = new ParsedMember[FIRST_CAPACITY * memberCount];
        unscaled = new long[FIRST_CAPACITY * numberCount];
        scales = new byte[FIRST_CAPACITY * numberCount];
    }

    void clear() {
        faults.clear();
        longNumbers.clear();
        count = 0;
        filtered = 0;
        endsInTotals = false;
    }

    void makeRoomForOne() {
        if (count == lines.length) {
            int capacity = 2 * count;
            keys = Arrays.copyOf(keys, 2 * keys.length);
            lines = Arrays.copyOf(lines, capacity);
            flags = Arrays.copyOf(flags, capacity);
            times = Arrays.copyOf(times, capacity);
            fractionDigits = Arrays.copyOf(fractionDigits, capacity);
            members = Arrays.copyOf(members, capacity * memberCount);
            unscaled = Arrays.copyOf(unscaled, capacity * numberCount);
            scales = Arrays.copyOf(scales, capacity * numberCount);
        }
    }

    /** A number that is not missing. */
    public BigDecimal number(int at) {
        return scales[at] == NumberParser.LONG
                ? longNumbers.get((int) unscaled[at])
                : BigDecimal.valueOf(unscaled[at], scales[at]);
    }

    /** An input of a row, roughly. It is NaN if it is missing, or if the input is -1. */
    public double approximate(int row, int input) {
        int at = row * numberCount + input;
        if (input < 0 || scales[at] == MISSING) {
            return Double.NaN;
        }
        return scales[at] == NumberParser.LONG ? number(at).doubleValue() : (double) unscaled[at] * UNITS[scales[at]];
    }

    /** The {@linkplain SeriesKeys key} of a row's members of the first so many categories. */
    public long series(int row, int categories) {
        long key = 0;
        for (int i = 0; i < categories; i++) {
            key = SeriesKeys.with(key, members[row * memberCount + i].key);
        }
        return key;
    }

    /** The names of those members. */
    public List<String> membersOf(int row, int categories) {
        return Arrays.stream(members, row * memberCount, row * memberCount + categories)
                .map(member -> member.name)
                .toList();
    }

    /** Whether a row adds an event, and so neither cancels nor overwrites. */
    public boolean adds(int row) {
        return (flags[row] & (CANCEL | OVERWRITE)) == 0;
    }

    /** Whether a row has its time and all its numbers, which a cancel by id has not. */
    public boolean isWhole(int row) {
        return (flags[row] & BY_ID) == 0;
    }

    /** A row's member of the first category, or nothing in a cube without one. */
    public String firstMember(int row) {
        return memberCount == 0 ? "" : members[row * memberCount].name;
    }
}
