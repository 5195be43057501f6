package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Hours;
import io.rangecube.QueryBuilder;
import io.rangecube.Session;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that select time. */
final class TimeFlags {
    @Option(names = "--from", paramLabel = "T", description = "Time from T on: " + TimeBound.FORMS + ".")
    @Nullable
    String from;

    @Option(names = "--to", paramLabel = "T", description = "Time before T.")
    @Nullable
    String to;

    @Option(
            names = "--hours",
            paramLabel = "FROM-TO",
            description =
                    "These hours of every day, as in 09:30-16:00 or 09:30-11:30,13:00-15:00. An end is excluded, and a range may cross midnight.")
    @Nullable
    String hours;

    @Option(names = "--days", paramLabel = "DAYS", description = "These days of the week, as in mon-fri or sat,sun.")
    @Nullable
    String days;

    @Option(
            names = "--sessions",
            paramLabel = "FILE",
            description = "Only the time within rows of start,end[,name]. Steps of time count from each start.")
    @Nullable
    Path sessions;

    /** The hours, days and sessions, in a few words. */
    String conditions() {
        return Stream.of(hours, days, sessions == null ? null : sessions.getFileName())
                .filter(Objects::nonNull)
                .map(String::valueOf)
                .collect(Collectors.joining(" "));
    }

    Optional<Instant> start(Cube cube) {
        return Optional.ofNullable(from).map(text -> TimeBound.parse("--from", text, cube));
    }

    Optional<Instant> end(Cube cube) {
        return Optional.ofNullable(to).map(text -> TimeBound.parse("--to", text, cube));
    }

    void addTo(QueryBuilder query, Cube cube, boolean byDays, Consumer<String> warnings) {
        Instant start = start(cube).orElse(null);
        Instant end = end(cube).orElse(null);
        if (start != null && end != null && start.isAfter(end)) {
            throw new IllegalArgumentException("--from " + from + " is after --to " + to + ": swap them");
        }
        TimeBound.bound(query, start, end);
        if (hours != null) {
            query.hours(Stream.of(hours.split(",", -1)).map(TimeFlags::hours).toList());
        }
        if (sessions != null) {
            List<Session> rows = Loader.readSessions(sessions, cube);
            query.sessions(rows);
            if (rows.isEmpty()) {
                warnings.accept(sessions + " has no sessions, so no time counts");
            }
        }
        if (days != null) {
            query.days(days(days));
        }
        for (String text : Stream.of(from, to).filter(Objects::nonNull).toList()) {
            if (TimeBound.lacksDate(text) && TimeBound.hasSeveralDates(cube)) {
                String meaning =
                        "'" + text + "' has no date, so it is on the cube's latest, " + TimeBound.latestDate(cube);
                if (byDays) {
                    throw new IllegalArgumentException(
                            meaning + "; for these hours of every day use --hours, or else give the date");
                } else if (!TimeBound.hasRows(cube, start, end)) {
                    warnings.accept(meaning + ", which has no rows then; give the date");
                }
                break;
            }
        }
    }

    private static Hours hours(String text) {
        String[] ends = text.split("-", -1);
        if (ends.length != 2) {
            throw new IllegalArgumentException("--hours takes two times of day, as in 09:30-16:00, not '" + text + "'");
        }
        return new Hours(TimeBound.clock("--hours", ends[0]), TimeBound.clock("--hours", ends[1]));
    }

    private static Set<DayOfWeek> days(String text) {
        Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
        for (String run : text.split(",", -1)) {
            String[] ends = run.split("-", 2);
            DayOfWeek last = day(ends[ends.length - 1]);
            for (DayOfWeek day = day(ends[0]); day != last; day = day.plus(1)) {
                days.add(day);
            }
            days.add(last);
        }
        return days;
    }

    private static DayOfWeek day(String text) {
        String start = text.strip().toUpperCase(Locale.ROOT);
        return Stream.of(DayOfWeek.values())
                .filter(day -> start.length() >= 3 && day.name().startsWith(start))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "--days takes mon tue wed thu fri sat sun, as in mon-fri or sat,sun, not '" + text + "'"));
    }
}
