package io.rangecube.ingest.analytics;

import io.rangecube.TimeStep;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneRules;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Where time steps start, worked out with java.time alone. Steps under a day must divide one. Times are epoch nanos. */
record WallClock(ZoneId zone, TimeStep step, Duration origin, boolean bars) {
    private static final Instant EPOCH = Instant.EPOCH;

    WallClock(ZoneId zone, TimeStep step) {
        this(zone, step, Duration.ZERO, true);
    }

    static Instant instant(long nanos) {
        return EPOCH.plusNanos(nanos);
    }

    static long nanos(Instant instant) {
        return EPOCH.until(instant, ChronoUnit.NANOS);
    }

    long floor(long time) {
        return startsNear(time).filter(start -> start <= time).max().orElseThrow();
    }

    long next(long time) {
        return startsNear(time).filter(start -> start > time).min().orElseThrow();
    }

    /** One step earlier: by the calendar for days and longer, where the start of a day goes to the start of a day. */
    long back(long time) {
        ZonedDateTime end = instant(time).atZone(zone);
        LocalDate day = end.toLocalDateTime().minus(origin).toLocalDate();
        boolean wholeDays = step.unit().isDateBased() && end.toInstant().equals(startOf(day));
        return nanos(
                wholeDays
                        ? startOf(day.minus(step.amount(), step.unit()))
                        : end.minus(step.amount(), step.unit()).toInstant());
    }

    private Instant startOf(LocalDate day) {
        return whenTheClockShows(day.atStartOfDay().plus(origin)).getFirst();
    }

    /** Reads the clock as it runs before and after any change nearby, and takes the steps around both readings. */
    private LongStream startsNear(long time) {
        Instant instant = instant(time);
        return Stream.of(instant.minus(Duration.ofDays(1)), instant.plus(Duration.ofDays(1)))
                .map(near -> floorLocal(
                        LocalDateTime.ofInstant(instant, zone.getRules().getOffset(near))
                                .minus(origin)))
                .flatMap(local -> Stream.of(-1L, 0L, 1L).map(steps -> local.plus(steps * step.amount(), step.unit())))
                .flatMap(local -> step.unit().isDateBased()
                        ? Stream.of(startOf(local.toLocalDate()))
                        : startsAt(local.plus(origin)))
                .mapToLong(WallClock::nanos);
    }

    /** A time that is repeated starts a second bar only if a whole one fits in between. */
    private Stream<Instant> startsAt(LocalDateTime local) {
        List<Instant> shown = whenTheClockShows(local);
        return shown.stream()
                .limit(
                        bars
                                        && Duration.between(shown.getFirst(), shown.getLast())
                                                        .compareTo(step.nominal())
                                                < 0
                                ? 1
                                : 2);
    }

    private LocalDateTime floorLocal(LocalDateTime local) {
        LocalDate date = local.toLocalDate();
        return switch (step.unit()) {
            case MONTHS ->
                date.withDayOfMonth(1)
                        .minusMonths((date.getMonthValue() - 1) % step.amount())
                        .atStartOfDay();
            case WEEKS -> date.with(DayOfWeek.MONDAY).atStartOfDay();
            case DAYS ->
                date.minusDays(Math.floorMod(date.toEpochDay(), step.amount())).atStartOfDay();
            default ->
                local.minusNanos(
                        local.toLocalTime().toNanoOfDay() % step.nominal().toNanos());
        };
    }

    private List<Instant> whenTheClockShows(LocalDateTime local) {
        ZoneRules rules = zone.getRules();

        List<Instant> instants =
                rules.getValidOffsets(local).stream().map(local::toInstant).toList();
        return instants.isEmpty() ? List.of(rules.getTransition(local).getInstant()) : instants;
    }
}
