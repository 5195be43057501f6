package io.rangecube.ingest.load.value;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.NumericChars;
import net.jqwik.api.constraints.StringLength;

class ParserPropertiesTest {
    private static final long MAX = 999_999_999_999_999_999L;
    private static final long SECOND = 1_000_000_000;

    private record DayFirst() implements Conventions {
        @Override
        public char decimalMark(String column) {
            return '.';
        }

        @Override
        public boolean dayFirst() {
            return true;
        }

        @Override
        public String digitForm(String form) {
            return form;
        }
    }

    /** Parses twice, because the first number with a mark takes the slow way. */
    private static BigDecimal number(char mark, String text) {
        NumberParser parser = new NumberParser(() -> mark);
        char[] padded = ("9" + text + "9").toCharArray();
        assertThat(parser.parse(padded, 1, padded.length - 1)).isTrue();
        BigDecimal first = parser.value();
        assertThat(parser.parse(padded, 1, padded.length - 1)).isTrue();
        assertThat(parser.value()).isEqualTo(first);
        return first;
    }

    private static TimeParser times(String format, ZoneId zone) {
        return new TimeParser(TimeFormat.of(format), null, zone, new DayFirst());
    }

    private static long time(TimeParser parser, String text) {
        return parser.parse(("9" + text + "9").toCharArray(), 1, text.length() + 1);
    }

    @Property(seed = "1", tries = 500)
    void everySpellingOfANumberReadsExactlyAtItsLeastScale(
            @ForAll @LongRange(min = -MAX, max = MAX) long unscaled, @ForAll @IntRange(max = 18) int scale) {
        BigDecimal value = BigDecimal.valueOf(unscaled, scale);
        BigDecimal least = value.setScale(Math.max(0, value.stripTrailingZeros().scale()));

        for (Locale locale :
                List.of(Locale.US, Locale.GERMANY, Locale.FRANCE, Locale.of("de", "CH"), Locale.of("sv", "SE"))) {
            DecimalFormatSymbols symbols = DecimalFormatSymbols.getInstance(locale);
            symbols.setExponentSeparator("E");
            for (String pattern :
                    List.of("#,##0.##################", "0000.00000000000000000000", "#.##################")) {
                String text = new DecimalFormat(pattern, symbols).format(value);
                assertThat(number(symbols.getDecimalSeparator(), text)).as(text).isEqualTo(least);
            }
        }
        assertThat(number('.', unscaled + "e-" + scale)).isEqualTo(least);
    }

    @Property(seed = "2", tries = 5000)
    void whateverReadsAsANumberIsWhatBigDecimalReads(
            @ForAll @NumericChars @Chars({'.', '-', '+', 'e'}) @StringLength(min = 2, max = 8) String text) {
        BigDecimal read;
        try {
            read = number('.', text);
        } catch (BadValue e) {
            assertThat(text).doesNotMatch("-?\\d+(\\.\\d+)?");
            return;
        }
        assertThat(read).isEqualByComparingTo(new BigDecimal(text.replaceFirst("(.*)-$", "-$1")));
    }

    @Property(seed = "3", tries = 500)
    void aTimeWithAnOffsetReadsAsItsInstant(
            @ForAll @LongRange(min = -9 * MAX, max = 9 * MAX) long nanos,
            @ForAll @IntRange(min = -48, max = 56) int quarters) {
        var time = Instant.EPOCH.plusNanos(nanos).atOffset(ZoneOffset.ofTotalSeconds(quarters * 900));
        TimeParser parser = times("auto", ZoneId.of("Asia/Tokyo"));

        for (String pattern : List.of(
                "uuuu-MM-dd'T'HH:mm:ss.SSSSSSSSSXXX",
                "uuuu/MM/dd HH:mm:ss,SSSSSSSSS'999' xx",
                "dd-MMM-uuuu h:mm:ss.SSSSSSSSS a XXX",
                "EEE, d MMMM uuuu HH:mm:ss.SSSSSSSSS xx",
                "d.M.uuuu H:mm:ss.SSSSSSSSSXXX",
                "uuuuMMdd'T'HHmmss.SSSSSSSSSXX")) {
            String text = DateTimeFormatter.ofPattern(pattern, Locale.US).format(time);
            assertThat(time(parser, text)).as(text).isEqualTo(nanos);
            assertThat(time(parser, text.toUpperCase(Locale.ROOT))).as(text).isEqualTo(nanos);
        }
    }

    @Property(seed = "4", tries = 100)
    void localTimesFollowTheZoneAcrossClockChanges(
            @ForAll @IntRange(min = 1950, max = 2040) int year, @ForAll @IntRange(max = 2) int place) {
        ZoneId zone = ZoneId.of(List.of("America/New_York", "Australia/Lord_Howe", "Europe/London")
                .get(place));
        LocalDateTime change = zone.getRules()
                .nextTransition(LocalDateTime.of(year, 5, 1, 0, 0).toInstant(ZoneOffset.UTC))
                .getDateTimeBefore();
        TimeParser parser = times("auto", zone);

        for (int minutes = -150; minutes <= 150; minutes += 10) {
            LocalDateTime local = change.plusMinutes(minutes);
            assertThat(time(parser, local.toString()))
                    .isEqualTo(ChronoUnit.NANOS.between(
                            Instant.EPOCH, local.atZone(zone).toInstant()));
            assertThat(Long.signum(parser.repeatedNanos()))
                    .isEqualTo(Math.max(
                            local.toLocalTime().toSecondOfDay() == 0 ? 0 : -1,
                            zone.getRules().getValidOffsets(local).size() - 1));
        }
    }

    @Property(seed = "5", tries = 500)
    void anEpochInAnyUnitReadsExactly(@ForAll @LongRange(min = -4 * MAX, max = 4 * MAX) long nanos) {
        List<String> units = List.of("ns", "us", "ms", "s");
        for (int i = 0; i < units.size(); i++) {
            String text = BigDecimal.valueOf(nanos, 3 * i).toPlainString();
            assertThat(time(times("epoch-" + units.get(i), ZoneOffset.UTC), text))
                    .as(text)
                    .isEqualTo(nanos);
            if (nanos >= SECOND * SECOND) {
                assertThat(time(times("auto", ZoneOffset.UTC), text)).as(text).isEqualTo(nanos);
            }
        }
    }

    @Property(seed = "16", tries = 3000)
    void digitsAfterAnEpochReadAsTheyWouldAloneOrAreRefused(
            @ForAll @IntRange(max = 3) int unit, @ForAll @NumericChars @StringLength(min = 1, max = 21) String digits) {
        TimeParser parser = times("auto", ZoneOffset.UTC);
        time(parser, "1709303400" + "000".repeat(unit));
        BigDecimal nanos = new BigDecimal(digits).movePointRight(9 - 3 * unit);
        long read;
        try {
            read = time(parser, digits);
        } catch (BadValue e) {
            boolean recent = nanos.doubleValue() >= 1e18 && nanos.doubleValue() < 4e18;
            assertThat(recent && !digits.startsWith("0")).as(digits).isFalse();
            return;
        }
        assertThat(read).as(digits).isEqualTo(time(times("auto", ZoneOffset.UTC), digits));
    }

    @Property(seed = "6", tries = 3000)
    void aDamagedTimeIsRefusedOrReadAsTheJdkReadsIt(
            @ForAll @IntRange(max = 23) int at, @ForAll @NumericChars @Chars({'x', '"', '#'}) char wrong) {
        StringBuilder text = new StringBuilder("2024-02-28T19:45:10.250Z");
        text.setCharAt(at, wrong);
        long read;
        try {
            read = time(times("auto", ZoneOffset.UTC), text.toString());
        } catch (BadValue e) {
            assertThat(text.toString()).isNotEqualTo("2024-02-28T19:45:10.250Z");
            return;
        }
        assertThat(Instant.EPOCH.plusNanos(read)).isEqualTo(Instant.parse(text + (at == 23 ? "Z" : "")));
    }

    @Property(seed = "7", tries = 500)
    void everyQuoteInFractionsReadsAsItsPrice(@ForAll @IntRange(max = 200 * 256) int ticks) {
        BigDecimal price = BigDecimal.valueOf(ticks).divide(BigDecimal.valueOf(256));
        int whole = ticks / 256;
        int rest = ticks % 256;

        assertThat(Fractions.read("%d-%02d%s".formatted(whole, rest / 8, rest % 8 == 4 ? "+" : rest % 8), 256))
                .isEqualByComparingTo(price);
        assertThat(Fractions.read("-%d'%03d".formatted(whole, rest * 10 / 8), 32))
                .isEqualByComparingTo(price.negate());
        assertThat(Fractions.read("%d'%03d".formatted(whole, rest * 10 / 4), 64))
                .isEqualByComparingTo(price);
        assertThat(Fractions.read("%d %d/256".formatted(whole, rest), 8)).isEqualByComparingTo(price);
    }

    @Property(seed = "8", tries = 3000)
    void theNoiseOfASumOrOfAWidenedFloatComesOffAndNothingElseDoes(
            @ForAll @IntRange(min = 1, max = 99_999) int one,
            @ForAll @IntRange(min = 1, max = 99_999) int other,
            @ForAll @IntRange(min = 2, max = 8) int scale) {
        BigDecimal a = BigDecimal.valueOf(one, scale).stripTrailingZeros();
        BigDecimal b = BigDecimal.valueOf(other, scale);

        assertThat(FloatNoise.meant(BigDecimal.valueOf(a.doubleValue() + b.doubleValue())))
                .isEqualByComparingTo(a.add(b));
        BigDecimal widened = BigDecimal.valueOf((double) a.floatValue());
        assertThat(FloatNoise.meant(widened)).isEqualByComparingTo(widened.precision() < 14 ? widened : a);
        BigDecimal exact = BigDecimal.valueOf(one * 100_000_000L).add(b);
        assertThat(FloatNoise.meant(exact)).isEqualTo(exact);
    }

    @Property(seed = "9", tries = 1000)
    void aDateWithoutLeadingZerosReadsAtAnyLength(@ForAll @IntRange(max = 30_000) int day) {
        LocalDate date = LocalDate.ofEpochDay(day);
        for (String pattern : List.of("d/M/uuuu", "uuuu-M-d", "d.M.uuuu", "dMMMuuuu")) {
            String text = DateTimeFormatter.ofPattern(pattern, Locale.US).format(date);
            assertThat(time(times("auto", ZoneOffset.UTC), text)).as(text).isEqualTo(day * 86_400L * SECOND);
            assertThat(time(times("auto", ZoneOffset.UTC), text + " 9:00 Asia/Tokyo"))
                    .as(text)
                    .isEqualTo(day * 86_400L * SECOND);
        }
    }
}
