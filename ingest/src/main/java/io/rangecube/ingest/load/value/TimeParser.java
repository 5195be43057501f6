package io.rangecube.ingest.load.value;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.CharBuffer;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.time.zone.ZoneRules;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Reads times as nanoseconds since 1970. Digits past the ninth decimal are dropped, which never moves a time into a
 * later bucket. Only patterns, exponents and a change of date allocate. Not thread-safe.
 */
public final class TimeParser {
    private static final long SECOND = 1_000_000_000;
    private static final long DAY_SECONDS = 86_400;
    private static final long DAY = DAY_SECONDS * SECOND;
    private static final int MAX_LENGTH = 200;
    private static final long SERIAL_OF_1970 = 25_569;

    /** kdb+ writes a time of day as a span of no days. */
    private static final String NO_DAYS = "0d";

    // An epoch is detected from 1973 to 2100. The spans of the four units do not overlap.
    private static final long FIRST_PLAUSIBLE_SECOND = 100_000_000;
    private static final long LAST_PLAUSIBLE_SECOND = 4_133_980_800L;
    private static final String[] EPOCH_FORMS = {"epoch-s", "epoch-ms", "epoch-us", "epoch-ns"};
    private static final long[] EPOCH_UNITS = {SECOND, 1_000_000, 1_000, 1};

    private final TimeFormat format;
    private final @Nullable LocalDate date;
    private final ZoneId zone;
    private final Conventions conventions;
    private final WallClock wallClock;
    private final DateParser dates;
    private final ClockParser clocks;
    private final ZoneNames zoneNames;
    private final TextScanner in = new TextScanner();
    private String digitForm = "";

    private long repeatedNanos;
    private int digitsBeforeExponent;
    private int start;

    /**
     * @param date the date of times that have none
     * @param zone the zone of times that state none
     */
    public TimeParser(TimeFormat format, @Nullable LocalDate date, ZoneId zone, Conventions conventions) {
        this(format, date, zone, zone.getRules(), conventions);
    }

    /** The same with other rules for the zone than this JDK's. */
    public TimeParser(
            TimeFormat format, @Nullable LocalDate date, ZoneId zone, ZoneRules rules, Conventions conventions) {
        this.format = format;
        this.date = date;
        this.zone = zone;
        this.conventions = conventions;
        wallClock = new WallClock(rules);
        clocks = new ClockParser(in, this::agreeOnClock);
        dates = new DateParser(conventions);
        zoneNames = new ZoneNames(zone);
        in.paddedDigits = format instanceof TimeFormat.Unpadded unpadded ? unpadded.digits() : 0;
    }

    /** How much later the last time came a second time on its wall clock: 0 if it did not, and negative if the clock skipped it. */
    public long repeatedNanos() {
        return repeatedNanos;
    }

    /** The digits that the last time had in its fraction of a second. */
    public int fractionDigits() {
        return in.fractionDigits;
    }

    /** The digits of the last time if it was an epoch with an exponent, or 0. */
    public int digitsBeforeExponent() {
        return digitsBeforeExponent;
    }

    /**
     * Reads trimmed text.
     *
     * @throws BadValue if it is no time, or could be two
     */
    public long parse(char[] text, int from, int to) {
        in.reset(text, from, to);
        start = from;
        if (to - from > MAX_LENGTH) {
            throw BadValue.wrong("is longer than the limit of " + MAX_LENGTH + " characters for a time");
        }
        if (from == to) {
            throw notATime();
        }
        repeatedNanos = 0;
        digitsBeforeExponent = 0;
        try {
            return switch (format) {
                case TimeFormat.Detected _, TimeFormat.Iso _, TimeFormat.Unpadded _ -> detected();
                case TimeFormat.AnyEpoch _ -> anyEpoch();
                case TimeFormat.Epoch epoch -> count(epoch.unitNanos());
                case TimeFormat.SinceMidnight clock -> sinceMidnight(clock.unitNanos());
                case TimeFormat.Serial _ -> serial();
                case TimeFormat.Patterned pattern -> patterned(pattern, new String(text, from, to - from));
            };
        } catch (ArithmeticException e) {
            throw BadValue.doubtful("is outside the years 1678 to 2261 (check --time-format)");
        }
    }

    private long detected() {
        int from = in.at;
        long day = dates.take(in);
        if (day != DateParser.NONE && (in.at - from != 8 || !in.isDigits(from, in.at))) {
            return dateAndClock(day, "T ,_:tD");
        }
        if (day != DateParser.NONE && !in.atEnd() && in.peek(0) != '.') {
            return dateAndClock(day, "T ,_:t-");
        }

        in.at = from;
        in.skipWord(NO_DAYS);
        int digits = in.digitsAhead();
        if (digits >= 1 && digits <= 2 && in.peek(digits) == ':') {
            long clock = clock();
            return zoned(givenDay(), clock);
        }
        return digitsAlone(digits);
    }

    private long dateAndClock(long day, String gaps) {
        if (in.atEnd()) {
            return local(day, 0);
        }
        if (!in.skipAny(gaps)) {
            throw notATime();
        }
        in.skipWord(NO_DAYS);
        return zoned(day, clock());
    }

    /** A date or a date and time run together, or an epoch, whichever alone is plausible. */
    private long digitsAlone(int digits) {
        int from = in.at;
        // So many digits can be a date, alone or with minutes, seconds or milliseconds.
        long day = digits == 8 || digits == 12 || digits == 14 || digits == 17
                ? DateParser.epochDay(in.takeDigits(4), in.takeDigits(2), in.takeDigits(2))
                : DateParser.NONE;
        boolean dated = day != DateParser.NONE && day > -62_000 && day < 84_000;
        // Twelve digits can also be milliseconds of the 1970s, and eight can be milliseconds since midnight.
        boolean twoReadings = !(format instanceof TimeFormat.Iso) && (digits == 12 || (digits == 8 && date != null));
        if (dated && !twoReadings) {
            agreeOn("yyyyMMdd");
            return in.atEnd() ? local(day, 0) : zoned(day, clock());
        }
        in.at = from;
        if (format instanceof TimeFormat.Iso) {
            throw notATime();
        }
        int form = epochForm(digits);
        // Nine digits beside a date are more likely HHmmssSSS than a second of the last century.
        if (form >= 0 && !dated && date == null) {
            agreeOn(EPOCH_FORMS[form]);
            return count(EPOCH_UNITS[form]);
        }
        if (!digitForm.isEmpty()) {
            throw BadValue.doubtful(
                    "is not a plausible time in this file's form, " + digitForm + " (see --time-format)");
        }
        throw BadValue.unsettled("could be a time in more than one way: say which with --time-format"
                + " epoch-s|ms|us|ns, day-s|ms|us|ns, excel or a pattern such as "
                + (dated ? "yyyyMMddHHmm" : "HHmmss"));
    }

    /** The index of the unit in which the number that comes next is a plausible epoch, or -1. It takes nothing. */
    private int epochForm(int digits) {
        int from = in.at;
        double size = in.peek(digits) == 0 && digits <= 19
                ? Math.abs((double) in.takeDigits(digits))
                : anyNumber().doubleValue();
        in.at = from;
        for (int i = 0; i < EPOCH_FORMS.length; i++, size /= 1000) {
            if (size >= FIRST_PLAUSIBLE_SECOND && size < LAST_PLAUSIBLE_SECOND) {
                return i;
            }
        }
        return -1;
    }

    private long anyEpoch() {
        int form = epochForm(in.digitsAhead());
        if (form < 0) {
            throw BadValue.doubtful("is not between 1973 and 2100 in any unit (see --time-format)");
        }
        return count(EPOCH_UNITS[form]);
    }

    private void agreeOn(String form) {
        if (!digitForm.equals(form)) {
            digitForm = conventions.digitForm(form);
            if (!digitForm.equals(form)) {
                String cure = form.startsWith("epoch") && digitForm.startsWith("epoch")
                        ? "units are mixed: give --time-format epoch, which reads each time by its size"
                        : "forms are mixed: write all times in one form, and name it with --time-format";
                throw BadValue.unsettled(
                        "looks like " + form + " where other rows look like " + digitForm + ", so the " + cure);
            }
        }
    }

    private long clock() {
        long clock = clocks.take();
        if (clock == ClockParser.NONE) {
            throw notATime();
        }
        return clock;
    }

    private void agreeOnClock(String form) {
        if (!digitForm.equals("yyyyMMdd")) {
            agreeOn(form);
        }
    }

    /** Applies the offset or the zone that ends the text, or the file's zone if there is none. */
    private long zoned(long day, long clock) {
        if (in.atEnd()) {
            return local(day, clock);
        }
        if (in.end - in.at == 1 && in.skipWord("z")) {
            return nanos(day * DAY_SECONDS, clock);
        }
        WallClock named = zoneNames.clockOf(new String(in.text, in.at, in.end - in.at));
        if (named == null) {
            throw notATime();
        }
        return onClock(named, day, clock);
    }

    private long local(long day, long clock) {
        return onClock(wallClock, day, clock);
    }

    private long onClock(WallClock there, long day, long clock) {
        long second = day * DAY_SECONDS + clock / SECOND;
        long instant = nanos(there.toEpochSecond(second), clock % SECOND);
        // Midnight stands for the start of its day, even where the clock changes then.
        repeatedNanos = clock == 0 && (there.setBack < 0 || in.end - start <= "yyyy-MM-dd".length())
                ? 0
                : there.setBack * SECOND;
        return instant;
    }

    private static long nanos(long seconds, long nanos) {
        return Math.addExact(Math.multiplyExact(seconds, SECOND), nanos);
    }

    private long givenDay() {
        if (date == null) {
            throw BadValue.unsettled(
                    "is a time of day: give its date with --date, or join two columns with --time DATE+TIME");
        }
        return date.toEpochDay();
    }

    private long sinceMidnight(long unit) {
        int from = in.at;
        long day = in.digitsAhead() == in.end - from ? DateParser.NONE : dates.take(in);
        if (day == DateParser.NONE || !in.skipAny(" ")) {
            in.at = from;
            day = DateParser.NONE;
        }
        long clock = count(unit);
        if (clock < 0 || clock > DAY) {
            throw BadValue.doubtful("is not within a day (check the unit of --time-format)");
        }
        return local(day == DateParser.NONE ? givenDay() : day, clock);
    }

    /** A spreadsheet's fraction of a day is only near the time that was typed, so it is rounded to a millisecond. */
    private long serial() {
        long millis = anyNumber()
                .multiply(BigDecimal.valueOf(DAY_SECONDS * 1000))
                .setScale(0, RoundingMode.HALF_EVEN)
                .longValueExact();
        return local(
                Math.floorDiv(millis, DAY_SECONDS * 1000) - SERIAL_OF_1970,
                Math.floorMod(millis, DAY_SECONDS * 1000) * 1_000_000);
    }

    /** Reads the rest as a number of units, and returns its nanoseconds. */
    private long count(long unit) {
        int from = in.at;
        int digits = in.digitsAhead();
        if (digits >= 1 && digits <= 19) {
            long whole = in.takeDigits(digits);
            boolean mayBeThousands = digits <= 3 && in.peek(0) == ',';
            long fraction = in.takeFraction();
            if (in.atEnd() && whole >= 0 && !mayBeThousands) {
                return Math.addExact(Math.multiplyExact(whole, unit), fraction * unit / SECOND);
            }
        }
        in.at = from;
        return anyNumber()
                .multiply(BigDecimal.valueOf(unit))
                .setScale(0, RoundingMode.FLOOR)
                .longValueExact();
    }

    private BigDecimal anyNumber() {
        try {
            String text = new String(in.text, in.at, in.end - in.at);
            BigDecimal number = new BigDecimal(in.digitsAhead() > 3 ? text.replace(',', '.') : text);
            if (Math.abs((long) number.scale()) > MAX_LENGTH) {
                throw notATime();
            }
            boolean epoch = !(format instanceof TimeFormat.SinceMidnight || format instanceof TimeFormat.Serial);
            digitsBeforeExponent = epoch && text.toLowerCase(Locale.ROOT).contains("e") ? number.precision() : 0;
            return number;
        } catch (NumberFormatException e) {
            throw notATime();
        }
    }

    private long patterned(TimeFormat.Patterned pattern, String text) {
        TemporalAccessor parsed;
        try {
            parsed = pattern.formatter().parse(text);
        } catch (DateTimeException e) {
            throw BadValue.doubtful("is not a time in --time-format '" + pattern.pattern() + "'");
        }
        LocalDate day = parsed.query(TemporalQueries.localDate());
        LocalTime time = parsed.query(TemporalQueries.localTime());
        if (time == null && parsed.isSupported(ChronoField.HOUR_OF_DAY)) {
            int minute = parsed.isSupported(ChronoField.MINUTE_OF_HOUR) ? parsed.get(ChronoField.MINUTE_OF_HOUR) : 0;
            time = LocalTime.of(parsed.get(ChronoField.HOUR_OF_DAY), minute);
        }
        // The formatter leaves fields that it cannot combine, such as the minutes of a mistaken "yyyy-mm-dd".
        for (ChronoField field : ChronoField.values()) {
            boolean unused = field.isTimeBased() ? time == null : field.isDateBased() && day == null;
            if (unused && field != ChronoField.ERA && parsed.isSupported(field)) {
                throw BadValue.unsettled("gives no whole date or time in --time-format '" + pattern.pattern()
                        + "': use yyyy for years, MM for months, dd for days, HH for hours and mm for minutes");
            }
        }
        long epochDay = day == null ? givenDay() : day.toEpochDay();
        long clock = time == null ? 0 : time.toNanoOfDay();
        ZoneOffset offset = parsed.query(TemporalQueries.offset());
        ZoneId stated = offset != null ? offset : parsed.query(TemporalQueries.zone());
        if (stated == null || stated.equals(zone)) {
            return local(epochDay, clock);
        }
        return onClock(new WallClock(stated.getRules()), epochDay, clock);
    }

    /** Text with the digits of a date may be a good time in a form that is not known. */
    private BadValue notATime() {
        String reason = "is not a time in a known form (see --time-format)";
        long digits = CharBuffer.wrap(in.text, start, in.end - start)
                .chars()
                .filter(Character::isDigit)
                .count();
        return digits >= 4 ? BadValue.doubtful(reason) : BadValue.wrong(reason);
    }
}
