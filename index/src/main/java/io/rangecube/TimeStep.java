package io.rangecube;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A length of time on the wall clock of the cube's zone. Steps under a day count from local midnight, and weeks start
 * on Monday. Immutable.
 *
 * @param amount how many units; positive
 * @param unit milliseconds, seconds, minutes, hours, days, weeks or months
 */
public record TimeStep(int amount, ChronoUnit unit) {
    private static final List<String> SUFFIXES = List.of("ms", "s", "m", "h", "d", "w", "mo");
    private static final List<ChronoUnit> UNITS = List.of(
            ChronoUnit.MILLIS,
            ChronoUnit.SECONDS,
            ChronoUnit.MINUTES,
            ChronoUnit.HOURS,
            ChronoUnit.DAYS,
            ChronoUnit.WEEKS,
            ChronoUnit.MONTHS);
    private static final Pattern SYNTAX = Pattern.compile("([0-9]{1,9})(ms|s|m|h|d|w|mo|q|y)");
    private static final Duration LONGEST = ChronoUnit.CENTURIES.getDuration();

    /** Checks the amount and the unit. */
    public TimeStep {
        if (amount <= 0
                || !UNITS.contains(unit)
                || unit.getDuration().multipliedBy(amount).compareTo(LONGEST) > 0) {
            throw new IllegalArgumentException("a time step is a positive number of " + String.join(", ", SUFFIXES)
                    + ", up to a century, not " + amount + " " + unit);
        }
    }

    /** Reads {@code 250ms}, {@code 1s}, {@code 5m}, {@code 4h}, {@code 1d}, {@code 1w}, {@code 3mo}, {@code 1q} or {@code 1y}. Quarters and years become months. */
    public static TimeStep parse(String text) {
        Matcher matcher = SYNTAX.matcher(text.strip());
        if (!matcher.matches()) {
            throw new IllegalArgumentException("'" + text + "' is no time step: give a number and one of "
                    + String.join(", ", SUFFIXES) + ", q, y, as in 5m");
        }
        int amount = Integer.parseInt(matcher.group(1));
        return switch (matcher.group(2)) {
            case "q" -> months(3L * amount);
            case "y" -> months(12L * amount);
            default -> new TimeStep(amount, UNITS.get(SUFFIXES.indexOf(matcher.group(2))));
        };
    }

    private static TimeStep months(long count) {
        return new TimeStep((int) Math.min(count, Integer.MAX_VALUE), ChronoUnit.MONTHS);
    }

    /** The step of a bucket, in the largest unit up to days that divides it. */
    public static TimeStep of(Duration bucket) {
        for (ChronoUnit unit : UNITS.subList(0, UNITS.indexOf(ChronoUnit.WEEKS)).reversed()) {
            long amount = bucket.dividedBy(unit.getDuration());
            if (amount <= Integer.MAX_VALUE
                    && unit.getDuration().multipliedBy(amount).equals(bucket)) {
                return new TimeStep((int) amount, unit);
            }
        }
        throw new IllegalArgumentException("a time step is whole milliseconds, not " + bucket);
    }

    /** The length where no clock changes; a month counts as a twelfth of a year. */
    public Duration nominal() {
        return unit.getDuration().multipliedBy(amount);
    }

    /** The form that {@link #parse} reads. */
    @Override
    public String toString() {
        return amount + SUFFIXES.get(UNITS.indexOf(unit));
    }
}
