package io.rangecube.ingest.load.value;

import java.nio.CharBuffer;
import java.text.ParsePosition;
import java.time.LocalDate;
import java.time.Month;
import java.time.Year;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Reads the date at the start of a time. Rows mostly repeat the last date, so that one is kept. Not thread-safe. */
final class DateParser {
    static final long NONE = Long.MIN_VALUE;

    private static final int MAX_LENGTH = 48;
    private static final Pattern MARKS = Pattern.compile("[-/.,]");
    private static final String GAP = "[ ][ ]";
    private static final String MONTH = "[MMMM][MMM]['t']" + GAP;
    private static final String DAY = "d['st']['nd']['rd']['th']" + GAP;
    private static final DateTimeFormatter EITHER_ORDER = form("d [ ]M [ ]uuuu");
    private static final List<DateTimeFormatter> FORMS = List.of(
            EITHER_ORDER,
            form("uuuu [ ]M [ ]d"),
            form("uuuu " + MONTH + "d"),
            form(DAY + MONTH + "uuuu"),
            form(MONTH + DAY + "uuuu"));

    private final Conventions conventions;
    private final char[] lastText = new char[MAX_LENGTH];
    private int lastLength;
    private long lastDay;

    DateParser(Conventions conventions) {
        this.conventions = conventions;
    }

    /** A form has spaces for whatever {@link #MARKS} a file uses. */
    private static DateTimeFormatter form(String pattern) {
        return new DateTimeFormatterBuilder()
                .parseCaseInsensitive()
                .appendPattern("[EEEE [ ]][EEE [ ]]" + pattern)
                .toFormatter(Locale.US);
    }

    /** Returns the days since 1970, or {@link #NONE} if there is no such date. */
    static long epochDay(long year, long month, long day) {
        boolean exists = year >= 0
                && year <= 9999
                && month >= 1
                && month <= 12
                && day >= 1
                && day <= Month.of((int) month).length(Year.isLeap(year));
        return exists ? LocalDate.of((int) year, (int) month, (int) day).toEpochDay() : NONE;
    }

    /** Takes a date and returns its days since 1970, or takes nothing and returns {@link #NONE}. */
    long take(TextScanner in) {
        int from = in.at;
        if (lastLength > 0
                && in.end - from >= lastLength
                && Arrays.equals(in.text, from, from + lastLength, lastText, 0, lastLength)
                && !TextScanner.isDigit(in.peek(lastLength))) {
            in.at += lastLength;
            return lastDay;
        }
        long day = takeIso(in);
        if (day == NONE) {
            in.at = from;
            int digits = in.digitsAhead();
            // Epochs and times of day come here in every row.
            day = digits > 4 || in.peek(digits) == ':' ? NONE : takeOtherForm(in);
        }
        if (day != NONE) {
            lastLength = in.at - from;
            lastDay = day;
            System.arraycopy(in.text, from, lastText, 0, lastLength);
        }
        return day;
    }

    private static long takeIso(TextScanner in) {
        if (in.digitsAhead() == 8) {
            return epochDay(in.takeDigits(4), in.takeDigits(2), in.takeDigits(2));
        }
        return epochDay(
                in.takeNumber(4, 4), in.skip('-') ? in.takeNumber(2, 2) : -1, in.skip('-') ? in.takeNumber(2, 2) : -1);
    }

    private long takeOtherForm(TextScanner in) {
        String text = MARKS.matcher(CharBuffer.wrap(in.text, in.at, Math.min(MAX_LENGTH, in.end - in.at)))
                .replaceAll(" ");
        for (DateTimeFormatter form : FORMS) {
            ParsePosition end = new ParsePosition(0);
            TemporalAccessor date = form.parseUnresolved(text, end);
            if (date != null && date.isSupported(ChronoField.MONTH_OF_YEAR)) {
                long year = date.getLong(ChronoField.YEAR);
                long month = date.getLong(ChronoField.MONTH_OF_YEAR);
                long day = date.getLong(ChronoField.DAY_OF_MONTH);
                long found = form.equals(EITHER_ORDER) ? eitherOrder(year, day, month) : epochDay(year, month, day);
                in.at += found == NONE ? 0 : end.getIndex();
                return found;
            }
        }
        return NONE;
    }

    private long eitherOrder(long year, long first, long second) {
        long dayFirst = epochDay(year, second, first);
        long monthFirst = epochDay(year, first, second);
        if (dayFirst == monthFirst) {
            return dayFirst;
        }
        long day = conventions.dayFirst() ? dayFirst : monthFirst;
        if (day == NONE) {
            throw BadValue.doubtful("is no date in this file, which has the " + (dayFirst == NONE ? "day" : "month")
                    + " first (see --date-order)");
        }
        return day;
    }
}
