package io.rangecube.ingest.analytics;

import io.rangecube.Hours;
import io.rangecube.QueryBuilder;
import io.rangecube.Session;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.WallClock;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A random choice of the time that a query selects and of its groups of time. It cuts time into pieces within which nothing changes, with java.time
 * alone, so that SQL can join events to them.
 */
final class RandomCalendar {
    private static final long DAY = Duration.ofDays(1).toNanos();
    private static final int MOST_STEPS = 100;

    /** A stretch of selected time, its keys, and where the group of its step reaches back to. */
    record Piece(long from, long to, long session, long clock, long step, long reach) {}

    long from = Long.MIN_VALUE;
    long to = Long.MAX_VALUE;
    final List<Session> sessions = new ArrayList<>();
    boolean bySession;
    TimeStep timeOfDay;
    TimeStep step;
    String cumulative = "";

    private final World world;
    private final ZoneId zone;
    private final List<Hours> hours = new ArrayList<>();

    RandomCalendar(World world, QueryBuilder query, boolean mayReachBack) {
        this.world = world;
        zone = world.schema.time().orElseThrow().zone();
        long[] ends = LongStream.generate(world::bound).limit(2).sorted().toArray();
        if (world.chance(0.4)) {
            from = ends[0];
            query.from(WallClock.instant(from));
        }
        if (world.chance(0.4)) {
            to = ends[1];
            query.to(WallClock.instant(to));
        }
        if (world.chance(0.3)) {
            Stream.generate(() -> new Hours(world.timeOfDay(), world.timeOfDay()))
                    .limit(1 + world.random.nextInt(3))
                    .forEach(hours::add);
            query.hours(hours);
        }
        if (world.chance(0.45)) {
            long[] edges = LongStream.generate(world::bound)
                    .limit(7)
                    .distinct()
                    .sorted()
                    .toArray();
            for (int i = 0; i + 1 < edges.length; i += 1 + world.random.nextInt(2)) {
                sessions.add(new Session(
                        WallClock.instant(edges[i]),
                        WallClock.instant(edges[i + 1]),
                        world.pick(List.of("", "", "day", "night"))));
            }
            query.sessions(sessions.reversed());
            bySession = world.chance(0.4);
        }
        long span = world.time(1) - world.time(0);
        TimeStep chosen = world.step();
        if (world.chance(0.3)) {
            timeOfDay = span > 2 * DAY
                    ? TimeStep.parse(world.pick(List.of("5h", "12h")))
                    : chosen.nominal().toDays() == 0 ? chosen : null;
        }
        chosen = world.step();
        step = world.chance(0.45) && span / chosen.nominal().toNanos() < MOST_STEPS ? chosen : null;
        if (step != null && mayReachBack && world.chance(0.5)) {
            cumulative =
                    world.pick(sessions.isEmpty() ? List.of("all", "1d") : List.of("all", "1d", "session", "session"));
            var _ = switch (cumulative) {
                case "all" -> query.cumulative();
                case "session" -> query.cumulativeInSession();
                default -> query.cumulative(TimeStep.parse(cumulative));
            };
        }
    }

    /** All the selected time in which there may be events, also before the query's start. */
    List<Piece> pieces() {
        List<Piece> pieces = new ArrayList<>();
        long last = Math.min(to, world.time(1.5));
        for (long start = world.time(-0.5), end; start < last; start = end) {
            end = Math.min(last, nextEdge(start));
            long at = start;
            Session session = sessions.stream()
                    .filter(one -> nanos(one.start()) <= at && at < nanos(one.end()))
                    .findAny()
                    .orElse(null);
            LocalTime clock = world.local(at).toLocalTime();
            if ((sessions.isEmpty() || session != null)
                    && (hours.isEmpty()
                            || hours.stream()
                                    .anyMatch(range -> new RandomQuery.Hours(range.from(), range.to()).hold(clock)))) {
                long stepStart = step == null ? 0 : stepAround(at, session)[0];
                pieces.add(new Piece(
                        start,
                        end,
                        bySession ? groupOf(session) : 0,
                        timeOfDay == null
                                ? 0
                                : clock.toNanoOfDay()
                                        - clock.toNanoOfDay()
                                                % timeOfDay.nominal().toNanos(),
                        stepStart,
                        reachOf(stepStart, session)));
            }
        }
        return pieces;
    }

    private static long nanos(Instant instant) {
        return WallClock.nanos(instant);
    }

    private long reachOf(long stepStart, Session session) {
        return switch (cumulative) {
            case "all" -> from;
            case "session" -> nanos(session.start());
            case "1d" -> new WallClock(zone, TimeStep.parse(cumulative)).floor(stepStart);
            default -> step == null ? from : Math.max(from, stepStart);
        };
    }

    /** The start of the first session of its group. */
    private long groupOf(Session session) {
        return nanos(sessions.stream()
                .filter(one -> session.name().isEmpty()
                        ? one.equals(session)
                        : one.name().equals(session.name()))
                .findFirst()
                .orElseThrow()
                .start());
    }

    private long[] stepAround(long at, Session session) {
        if (session == null) {
            WallClock steps = new WallClock(zone, step);
            return new long[] {steps.floor(at), steps.next(at)};
        }
        LongUnaryOperator start = count -> count > 0 && step.unit().isDateBased()
                ? nanos(firstShowing(world.local(nanos(session.start())).plus(count * step.amount(), step.unit())))
                : nanos(session.start()) + count * step.nominal().toNanos();
        long count = LongStream.iterate(0, n -> n + 1)
                .filter(n -> start.applyAsLong(n + 1) > at)
                .findFirst()
                .orElseThrow();
        return new long[] {start.applyAsLong(count), start.applyAsLong(count + 1)};
    }

    private Instant firstShowing(LocalDateTime local) {
        ZoneOffsetTransition change = zone.getRules().getTransition(local);
        return change != null && change.isGap()
                ? change.getInstant()
                : local.atZone(zone).toInstant();
    }

    private long nextEdge(long at) {
        long clock = world.local(at).toLocalTime().toNanoOfDay();
        LongStream.Builder edges = LongStream.builder().add(from).add(at + DAY - clock);
        Optional.ofNullable(zone.getRules().nextTransition(WallClock.instant(at)))
                .ifPresent(change -> edges.add(nanos(change.getInstant())));
        hours.forEach(range -> edges.add(at + range.from().toNanoOfDay() - clock)
                .add(at + range.to().toNanoOfDay() - clock));
        sessions.forEach(session -> edges.add(nanos(session.start())).add(nanos(session.end())));
        if (timeOfDay != null) {
            edges.add(at
                    + timeOfDay.nominal().toNanos()
                    - clock % timeOfDay.nominal().toNanos());
        }
        Session session = sessions.stream()
                .filter(one -> nanos(one.start()) <= at && at < nanos(one.end()))
                .findAny()
                .orElse(null);
        if (step != null && (sessions.isEmpty() || session != null)) {
            edges.add(stepAround(at, session)[1]);
        }
        return edges.build().filter(edge -> edge > at).min().orElseThrow();
    }

    @Override
    public String toString() {
        return "from " + from + " to " + to + " " + hours + " " + sessions + " time of day " + timeOfDay + " step "
                + step + " cumulative " + cumulative;
    }
}
