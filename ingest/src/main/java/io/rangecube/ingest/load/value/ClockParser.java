package io.rangecube.ingest.load.value;

import java.util.function.Consumer;

/** Reads the time of day in a time. Not thread-safe. */
final class ClockParser {
    static final long NONE = Long.MIN_VALUE;
    private static final long SECOND = 1_000_000_000;

    private final TextScanner in;
    private final Consumer<String> forms;

    /** Something learns the form of each time of day that is written in digits alone. */
    ClockParser(TextScanner in, Consumer<String> forms) {
        this.in = in;
        this.forms = forms;
    }

    /** Takes a time of day, and returns its nanoseconds on the wall clock, or {@link #NONE}. */
    long take() {
        int digits = in.digitsAhead();
        long hour;
        long minute;
        long second = 0;
        long nanos = 0;
        if (digits >= 1 && digits <= 2 && in.peek(digits) == ':') {
            hour = in.takeDigits(digits);
            in.at++;
            minute = in.takeNumber(2, 2);
            if (in.skip(':')) {
                second = in.takeNumber(2, 2);
                nanos = in.takeFraction();
            }
        } else if (digits >= 3 && digits <= 6) {
            // A spreadsheet drops leading zeros, so 930 is 09:30 only if no other row has seconds.
            forms.accept(digits > 4 ? "HHmmss" : "HHmm");
            hour = in.takeDigits(2 - digits % 2);
            minute = in.takeDigits(2);
            if (digits > 4) {
                second = in.takeDigits(2);
                // NinjaTrader writes seven decimals after a space.
                nanos = in.end - in.at == 8 && in.isDigits(in.at + 1, in.end) && in.skip(' ')
                        ? in.takeDigits(7) * 100
                        : in.takeFraction();
            }
        } else if (digits == 9) {
            forms.accept("HHmmssSSS");
            hour = in.takeDigits(2);
            minute = in.takeDigits(2);
            second = in.takeDigits(2);
            nanos = in.takeDigits(3) * 1_000_000;
        } else {
            return NONE;
        }
        hour = onTwentyFourHours(hour);
        boolean endOfDay = hour == 24 && minute == 0 && second == 0 && nanos == 0;
        if (hour == NONE || (hour > 23 && !endOfDay) || minute < 0 || minute > 59 || second < 0 || second > 60) {
            return NONE;
        }
        if (second == 60) {
            if (minute % 15 != 14) {
                return NONE;
            }
            // A leap second stays in the minute that it lengthens.
            second = 59;
            nanos = SECOND - 1;
        }
        return ((hour * 60 + minute) * 60 + second) * SECOND + nanos;
    }

    private long onTwentyFourHours(long hour) {
        if (in.atEnd() || in.peek(0) == 'Z') {
            return hour;
        }
        in.skipAny(" \u202f\u00a0");
        if (TextScanner.isLetter(in.peek(2))) {
            return hour;
        }
        boolean morning = in.skipWord("am") || in.skipWord("a.m.");
        if (!morning && !in.skipWord("pm") && !in.skipWord("p.m.")) {
            return hour;
        }
        if (hour < 1 || hour > 12) {
            return NONE;
        }
        in.skipAny(" ");
        return hour % 12 + (morning ? 0 : 12);
    }
}
