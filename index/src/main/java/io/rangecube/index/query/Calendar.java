package io.rangecube.index.query;

import io.rangecube.Hours;
import io.rangecube.Session;
import io.rangecube.TimeStep;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.SessionGrid;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import io.rangecube.index.time.WeeklyHours;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The hours, days and sessions of a query, and the grids of time that follow from them. All of them come to intervals. */
final class Calendar {
    /** Gives a selection the intervals of time that a state needs. */
    @FunctionalInterface
    interface Schedule {
        /** They must also reach as far as a coordinate. */
        void select(Selection selection, long version, long through);
    }

    private static final long[] WHOLE_WEEK = Intervals.between(0, WeeklyHours.WEEK);

    /** In order of time, or null if all time counts. */
    @Nullable
    List<Session> sessions;

    @Nullable
    LocalTime origin;

    private final Supplier<TimeAxis> axis;

    /** The selected {@link Intervals} of every week, in nanoseconds since Monday's midnight on the wall clock. */
    private long[] week = WHOLE_WEEK;

    /** The axis may refuse, in a cube without time. */
    Calendar(Supplier<TimeAxis> axis) {
        this.axis = axis;
    }

    boolean restricts() {
        return sessions != null || !Arrays.equals(week, WHOLE_WEEK);
    }

    void hours(Collection<Hours> ranges) {
        long[] kept = new long[0];
        for (Hours range : ranges) {
            axis.get().requireEdge(range.from());
            axis.get().requireEdge(range.to());
            long to = range.to().toNanoOfDay() + (range.from().isBefore(range.to()) ? 0 : TimeGrid.DAY);
            long[] daily = WeeklyHours.daily(range.from().toNanoOfDay(), to, new long[WeeklyHours.DAILY_EDGES]);
            for (int i = 0; i < daily.length; i += 2) {
                kept = Intervals.union(kept, Intervals.between(daily[i], daily[i + 1]));
            }
        }
        week = Intervals.filter(week, kept, true);
    }

    void days(Set<DayOfWeek> days) {
        axis.get().requireEdge(LocalTime.MIDNIGHT);
        long[] kept =
                Intervals.of(days.stream().mapToLong(day -> day.getValue() - 1).toArray());
        week = Intervals.filter(
                week, Arrays.stream(kept).map(day -> day * TimeGrid.DAY).toArray(), true);
    }

    void sessions(Collection<Session> more) {
        List<Session> all = Stream.concat(Stream.ofNullable(sessions).flatMap(List::stream), more.stream())
                .sorted(Comparator.comparing(Session::start))
                .toList();
        for (int i = 1; i < all.size(); i++) {
            if (all.get(i).start().isBefore(all.get(i - 1).end())) {
                throw new IllegalArgumentException(
                        "the session from " + axis.get().format(all.get(i).start()) + " starts before the one from "
                                + axis.get().format(all.get(i - 1).start()) + " has ended; sessions may not overlap");
            }
        }
        long[] _ = coordinatesOf(all);
        sessions = all;
    }

    private static long[] instantsOf(List<Session> some) {
        return some.stream()
                .map(session -> Intervals.between(within(session.start()), within(session.end())))
                .flatMapToLong(Arrays::stream)
                .toArray();
    }

    private static long within(Instant instant) {
        return Math.clamp(TimeAxis.nanos(instant), TimeAxis.MIN, TimeAxis.END);
    }

    /** The intervals of some sessions, which may touch. */
    long[] coordinatesOf(List<Session> some) {
        TimeAxis time = axis.get();
        return Arrays.stream(instantsOf(some))
                .map(instant -> time.bound(instant == TimeAxis.MIN ? Long.MIN_VALUE : instant))
                .toArray();
    }

    List<Session> requireSessions(String what) {
        if (sessions == null) {
            throw new IllegalArgumentException(what + " needs sessions, and the query has none");
        }
        return sessions;
    }

    /** That of groups of time. */
    TimeGrid steps(TimeStep step) {
        return sessions == null ? grid(step) : axis.get().grid(step, instantsOf(sessions));
    }

    /** That of the wall clock alone. */
    TimeGrid grid(TimeStep step) {
        return axis.get().grid(step, origin == null ? LocalTime.MIDNIGHT : origin);
    }

    TimeGrid wholeSessions() {
        return SessionGrid.of(instantsOf(requireSessions("a sum since the session's start")));
    }

    /** Makes one unless all time counts, and has it cover the time between the rows too if asked. */
    @Nullable
    Schedule newSchedule(State state, boolean everywhere) {
        if (sessions == null) {
            return restricts() ? new HoursInUse(new WeeklyHours(axis.get(), week), everywhere, state) : null;
        }
        long[] edges = coordinatesOf(sessions);
        if (edges.length > 0 && !Arrays.equals(week, WHOLE_WEEK)) {
            TimeAxis time = axis.get();
            edges = Intervals.filter(
                    edges,
                    new WeeklyHours(time, week)
                            .covering(
                                    Math.max(edges[0], time.coordinate(TimeAxis.MIN)),
                                    Math.min(edges[edges.length - 1], time.coordinate(TimeAxis.END))),
                    true);
        }
        long[] fixed = edges.length == 0 ? new long[] {Long.MAX_VALUE, Long.MAX_VALUE} : edges;
        return (selection, _, _) -> selection.intervals[CompiledSchema.TIME] = fixed;
    }
}
