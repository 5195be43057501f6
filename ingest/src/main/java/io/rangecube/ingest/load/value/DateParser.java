package io.rangecube.ingest.load.value;

import java.time.LocalDate;
import java.time.Month;
import java.time.Year;
import java.util.Arrays;

/** Reads the date at the start of a time. Rows mostly repeat the last date, so that one is kept. Not thread-safe. */
final class DateParser {
    static final long NONE = Long.MIN_VALUE;

    private static final String[] MONTHS = {
        "january", "february", "march", "april", "may", "june",
        "july", "august", "september", "october", "november", "december"
    };
    private static final String[] WEEKDAYS = {
        "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
    };
    private static final String GAPS = "-/., ";

    private final Conventions conventions;
    private final char[] lastText = new char[48];
    private int lastLength;
    private long lastDay;

    DateParser(Conventions conventions) {
        this.conventions = conventions;
    }

    /** Returns the days since 1970, or {@link #NONE} if there is no such date. */
    static long epochDay(long year, long month, long day) {
        boolean exists = year >= 0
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
        long day = takeAnyForm(in);
        if (day == NONE) {
            in.at = from;
        } else if (in.at - from <= lastText.length) {
            lastLength = in.at - from;
            lastDay = day;
            System.arraycopy(in.text, from, lastText, 0, lastLength);
        }
        return day;
    }

    private long takeAnyForm(TextScanner in) {
        if (in.takeName(WEEKDAYS) >= 0) {
            in.skipAny(GAPS);
        }
        int digits = in.digitsAhead();
        if (digits == 8) {
            return epochDay(in.takeDigits(4), in.takeDigits(2), in.takeDigits(2));
        }
        if (digits == 4) {
            long year = in.takeDigits(4);
            if (!in.skipAny(GAPS)) {
                return NONE;
            }
            int month = TextScanner.isLetter(in.peek(0)) ? in.takeName(MONTHS) + 1 : in.takeNumber(1, 2);
            return in.skipAny(GAPS) ? epochDay(year, month, in.takeNumber(1, 2)) : NONE;
        }
        if (digits == 0) {
            int month = in.takeName(MONTHS) + 1;
            in.skipAny(GAPS);
            int day = takeDay(in);
            return epochDay(in.takeNumber(4, 4), month, day);
        }
        int first = takeDay(in);
        if (TextScanner.isLetter(in.peek(0))) {
            int month = in.takeName(MONTHS) + 1;
            in.skipAny(GAPS);
            return epochDay(in.takeNumber(4, 4), month, first);
        }
        int second = takeDay(in);
        return eitherOrder(in.takeNumber(4, 4), first, second);
    }

    private static int takeDay(TextScanner in) {
        int day = in.takeNumber(1, 2);
        boolean ordinal = in.skipWord("st") || in.skipWord("nd") || in.skipWord("rd") || in.skipWord("th");
        return in.skipAny(GAPS) || ordinal || TextScanner.isLetter(in.peek(0)) ? day : -1;
    }

    private long eitherOrder(int year, int first, int second) {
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
