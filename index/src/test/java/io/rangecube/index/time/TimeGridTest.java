package io.rangecube.index.time;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Dimension;
import io.rangecube.TimeStep;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimeGridTest {
    private static final String[] STEPS = {
        "250ms", "1s", "7s", "1m", "15m", "1h", "4h", "7h", "1d", "3d", "1w", "1mo", "3mo"
    };

    /** Half of the instants lie within two days of a clock change. */
    private static long instant(Random random, ZoneId zone) {
        long instant = random.nextLong(-2_500_000_000L, 4_000_000_000L) * 1_000_000_000L;
        ZoneOffsetTransition change = zone.getRules().nextTransition(TimeAxis.instant(instant));
        long near = change == null || random.nextBoolean() ? instant : TimeAxis.nanos(change.getInstant());
        return near + random.nextLong(-TimeGrid.DAY, TimeGrid.DAY) / (1L << random.nextInt(8)) * 2;
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTC", "America/New_York", "Africa/Casablanca", "Pacific/Apia"})
    void anInstantFindsTheSpanThatHoldsIt(String id) {
        ZoneOffsets zone = ZoneOffsets.of(ZoneId.of(id));
        for (int span = 0; ; span++) {
            assertThat(zone.spanAt(zone.start(span))).isEqualTo(span);
            assertThat(zone.spanAt(zone.end(span) - 1)).isEqualTo(span);
            if (zone.end(span) == Long.MAX_VALUE) {
                assertThat(zone.spanAt(Long.MAX_VALUE)).isEqualTo(span);
                break;
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "UTC",
                "America/New_York",
                "Asia/Kathmandu",
                "Australia/Lord_Howe",
                "America/Sao_Paulo",
                "Pacific/Apia",
                "Africa/Monrovia"
            })
    void stepsTileTimeAndTheirNumbersGrow(String id) {
        ZoneId zone = ZoneId.of(id);
        Random random = new Random(id.hashCode());
        for (String step : STEPS) {
            ZoneOffsets rules = ZoneOffsets.of(zone);
            List<TimeGrid> grids = List.of(
                    TimeGrid.of(rules, TimeStep.parse(step)),
                    TimeGrid.of(rules.behind(TimeGrid.DAY / 24), TimeStep.parse(step), true));
            for (int i = 0; i < 1_000; i++) {
                TimeGrid grid = grids.get(i % 2);
                long instant = instant(random, zone);
                long start = grid.floor(instant);
                long end = grid.next(instant);
                String at = step + " at " + TimeAxis.instant(instant);
                assertThat(instant).as(at).isBetween(start, end - 1);
                assertThat(new long[] {grid.floor(start), grid.floor(end - 1), grid.start(grid.index(instant))})
                        .as(at)
                        .containsOnly(start);
                assertThat(new long[] {grid.floor(end), grid.next(start)})
                        .as(at)
                        .containsOnly(end);
                assertThat(grid.index(end)).as(at).isGreaterThan(grid.index(end - 1));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTC", "America/New_York", "Asia/Kathmandu", "Australia/Lord_Howe", "Europe/London"})
    void daysWeeksAndMonthsStartWhereTheCalendarSays(String id) {
        ZoneId zone = ZoneId.of(id);
        TimeAxis axis = new TimeAxis(new Dimension.Time(Duration.ofSeconds(1), zone));
        Random random = new Random(5);
        for (int i = 0; i < 2000; i++) {
            long instant = instant(random, zone);
            LocalDate day = TimeAxis.instant(instant).atZone(zone).toLocalDate();
            assertThat(start(axis, "1d", instant))
                    .isEqualTo(day.atStartOfDay(zone).toInstant());
            assertThat(start(axis, "1w", instant))
                    .isEqualTo(day.with(DayOfWeek.MONDAY).atStartOfDay(zone).toInstant());
            assertThat(start(axis, "1mo", instant))
                    .isEqualTo(day.withDayOfMonth(1).atStartOfDay(zone).toInstant());
        }
    }

    private static Instant start(TimeAxis axis, String step, long instant) {
        return TimeAxis.instant(
                axis.grid(TimeStep.parse(step), LocalTime.MIDNIGHT).floor(instant));
    }

    @Test
    void aBoundInsideABucketNamesTheNearestTwo() {
        TimeAxis axis = new TimeAxis(new Dimension.Time(Duration.ofMinutes(1), ZoneId.of("America/New_York")));
        assertThatThrownBy(() -> axis.bound(TimeAxis.nanos(Instant.parse("2024-01-02T14:30:20Z"))))
                .hasMessageContaining("2024-01-02T09:30:00-05:00 and 2024-01-02T09:31:00-05:00");
    }

    @Test
    void theEarliestAndLatestInstantsHaveCoordinatesThatATimelineCovers() {
        for (Duration bucket : new Duration[] {Duration.ofMillis(1), Duration.ofDays(366)}) {
            TimeAxis axis = new TimeAxis(new Dimension.Time(bucket, ZoneId.of("Pacific/Kiritimati")));
            assertThat(axis.coordinate(TimeAxis.MIN)).isPositive();
            assertThat(axis.coordinate(TimeAxis.END - 1)).isLessThan(Math.powExact(60L, 8));
            assertThat(axis.buckets().next(TimeAxis.END - 1)).isGreaterThanOrEqualTo(TimeAxis.END);
        }
    }
}
