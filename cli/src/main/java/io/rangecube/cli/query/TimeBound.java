package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.QueryBuilder;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the times that options take. */
public final class TimeBound {
    public static final String FORMS =
            "a date, a date and time with or without offset, or a time of day on the cube's latest date";

    private static final Pattern SYNTAX = Pattern.compile(
            "(?i)(?<date>\\d{4}-\\d\\d-\\d\\d)?(?:(?:^|[T ])(?<clock>\\d{1,2}:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?) ?(?<offset>Z|[-+][\\d:]+)?)?");

    private static final String END_OF_DAY = "24:00(:00)?";

    /** A latest date that is further from the one before is more likely a mistake than a holiday. */
    private static final int LONGEST_BREAK_DAYS = 14;

    private TimeBound() {}

    public static Instant parse(String option, String text, Cube cube) {
        if (cube.schema().time().isEmpty()) {
            throw new IllegalArgumentException(option + " needs a cube with time, and this one has none");
        }
        CubeClock wall = CubeClock.of(cube);
        Matcher parts = SYNTAX.matcher(text.strip());
        String wrong = option + " takes " + FORMS + " (2024-03-01, 2024-03-01T09:30-05:00, 09:30), not '" + text + "'";
        if (text.isBlank() || !parts.matches()) {
            throw new IllegalArgumentException(wrong);
        }
        try {
            LocalDate date = parts.group("date") != null
                    ? LocalDate.parse(parts.group("date"))
                    : undoubtedLatestDate(text, cube);
            String clock = parts.group("clock");
            if (clock == null) {
                return wall.instantOf(date.atStartOfDay());
            }
            LocalDateTime local =
                    date.plusDays(clock.matches(END_OF_DAY) ? 1 : 0).atTime(timeOfDay(clock));
            String offset = parts.group("offset");
            return offset == null ? wall.instantOf(local) : local.toInstant(ZoneOffset.of(offset.replace('z', 'Z')));
        } catch (DateTimeException e) {
            throw new IllegalArgumentException(wrong, e);
        }
    }

    static boolean lacksDate(String text) {
        Matcher parts = SYNTAX.matcher(text.strip());
        return parts.matches() && parts.group("date") == null;
    }

    static LocalDate latestDate(Cube cube) {
        return CubeClock.of(cube)
                .at(cube.info().end().map(end -> end.minusNanos(1)).orElseGet(Instant::now))
                .toLocalDate();
    }

    private static LocalDate undoubtedLatestDate(String text, Cube cube) {
        CubeClock wall = CubeClock.of(cube);
        LocalDate date = latestDate(cube);
        Instant midnight = wall.instantOf(date.atStartOfDay());
        if (hasSeveralDates(cube)
                && (midnight.isAfter(Instant.now())
                        || !hasRows(
                                cube,
                                wall.instantOf(
                                        date.minusDays(LONGEST_BREAK_DAYS).atStartOfDay()),
                                midnight))) {
            throw new IllegalArgumentException("'" + text + "' has no date, and the cube's latest, " + date
                    + ", is in the future or far from the others, and may come from a wrong timestamp; give the date");
        }
        return date;
    }

    static boolean hasSeveralDates(Cube cube) {
        Instant midnight = CubeClock.of(cube).instantOf(latestDate(cube).atStartOfDay());
        return cube.schema().time().orElseThrow().bucket().toDays() <= 1
                && cube.info().start().filter(midnight::isAfter).isPresent();
    }

    static QueryBuilder bound(QueryBuilder query, @Nullable Instant start, @Nullable Instant end) {
        if (start != null) {
            query.from(start);
        }
        return end == null ? query : query.to(end);
    }

    static boolean hasRows(Cube cube, @Nullable Instant start, @Nullable Instant end) {
        try (Cursor rows = bound(cube.query(), start, end).by("time").prepare().cursor()) {
            return rows.next();
        }
    }

    /** Reads a time of day alone. */
    static LocalTime clock(String option, String text) {
        try {
            return timeOfDay(text.strip());
        } catch (DateTimeException e) {
            throw new IllegalArgumentException(option + " takes a time of day such as 09:30, not '" + text + "'", e);
        }
    }

    private static LocalTime timeOfDay(String clock) {
        return clock.matches(END_OF_DAY)
                ? LocalTime.MIDNIGHT
                : LocalTime.parse(clock.indexOf(':') == 1 ? "0" + clock : clock);
    }
}
