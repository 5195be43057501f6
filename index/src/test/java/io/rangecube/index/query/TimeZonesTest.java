package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.TimeStep;
import io.rangecube.index.fixture.Trades;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Bars follow the wall clock of the cube's zone. With a trade each minute, a bar's count is its length in minutes. */
class TimeZonesTest {
    @TempDir
    Path folder;

    private Trades desk(String zone) {
        return new Trades(
                folder.resolve("cube"), Trades.schema(ZoneId.of(zone), 2, 0).build());
    }

    private List<String> bars(String zone, String from, String to, String step) {
        try (Trades desk = desk(zone)) {
            long end = desk.nanos(to);
            for (long time = desk.nanos(from);
                    time < end;
                    time += Duration.ofMinutes(1).toNanos()) {
                desk.trade(time, "SPY", 100, 1);
            }
            return bars(desk, step);
        }
    }

    /** The non-empty bars, after checking that filling adds empty ones and changes nothing else. */
    private static List<String> bars(Trades desk, String step) {
        List<String> bars = desk.rows("trades", q -> q.by(TimeStep.parse(step)), desk::start);
        assertThat(filled(desk, step).stream().filter(bar -> !bar.endsWith(" 0")))
                .containsExactlyElementsOf(bars);
        return bars;
    }

    private static List<String> filled(Trades desk, String step) {
        return desk.rows("trades", q -> q.by(TimeStep.parse(step)).fill(), desk::start);
    }

    @Test
    void theDayTheClocksGoForwardHas23Hours() {
        assertThat(bars("America/New_York", "2024-03-09T00:00-05:00", "2024-03-12T00:00-04:00", "1d"))
                .containsExactly(
                        "2024-03-09T00:00-05:00 1440", "2024-03-10T00:00-05:00 1380", "2024-03-11T00:00-04:00 1440");
    }

    @Test
    void theDayTheClocksGoBackHas25Hours() {
        assertThat(bars("America/New_York", "2024-11-02T00:00-04:00", "2024-11-05T00:00-05:00", "1d"))
                .containsExactly(
                        "2024-11-02T00:00-04:00 1440", "2024-11-03T00:00-04:00 1500", "2024-11-04T00:00-05:00 1440");
    }

    @Test
    void aSkippedHourHasNoBar() {
        assertThat(bars("America/New_York", "2024-03-10T01:00-05:00", "2024-03-10T04:00-04:00", "1h"))
                .containsExactly("2024-03-10T01:00-05:00 60", "2024-03-10T03:00-04:00 60");
    }

    @Test
    void aRepeatedHourHasTwoBars() {
        assertThat(bars("America/New_York", "2024-11-03T01:00-04:00", "2024-11-03T03:00-05:00", "1h"))
                .containsExactly("2024-11-03T01:00-04:00 60", "2024-11-03T01:00-05:00 60", "2024-11-03T02:00-05:00 60");
    }

    @Test
    void fourHourBarsKeepToTheWallClockAcrossAChange() {
        assertThat(bars("Europe/London", "2024-03-31T00:00Z", "2024-03-31T12:00+01:00", "4h"))
                .containsExactly("2024-03-31T00:00Z 180", "2024-03-31T04:00+01:00 240", "2024-03-31T08:00+01:00 240");
    }

    @Test
    void aDayWhoseMidnightIsSkippedStartsAtOne() {
        assertThat(bars("America/Sao_Paulo", "2017-10-14T23:00-03:00", "2017-10-15T03:00-02:00", "1d"))
                .containsExactly("2017-10-14T00:00-03:00 60", "2017-10-15T01:00-02:00 120");
    }

    @Test
    void aGapInTradingAcrossAClockChangeLeavesLaterBarsInPlace() {
        try (Trades desk = desk("America/New_York")) {
            desk.trade(
                    "2024-03-08T15:59-05:00 SPY P 1 1",
                    "2024-03-11T00:30-04:00 SPY P 1 1",
                    "2024-03-11T09:30-04:00 SPY P 1 1");
            assertThat(bars(desk, "4h"))
                    .containsExactly(
                            "2024-03-08T12:00-05:00 1", "2024-03-11T00:00-04:00 1", "2024-03-11T08:00-04:00 1");
            assertThat(filled(desk, "1d"))
                    .containsExactly(
                            "2024-03-08T00:00-05:00 1",
                            "2024-03-09T00:00-05:00 0",
                            "2024-03-10T00:00-05:00 0",
                            "2024-03-11T00:00-04:00 2");
        }
    }

    @Test
    void hoursInAZoneAtThirtyMinutesStartOnItsOwnHour() {
        assertThat(bars("Asia/Kolkata", "2024-01-02T09:15+05:30", "2024-01-02T11:10+05:30", "1h"))
                .containsExactly("2024-01-02T09:00+05:30 45", "2024-01-02T10:00+05:30 60", "2024-01-02T11:00+05:30 10");
    }

    @Test
    void hoursInAZoneAtFortyFiveMinutesStartOnItsOwnHour() {
        assertThat(bars("Asia/Kathmandu", "2024-01-02T23:20+05:45", "2024-01-03T00:05+05:45", "1h"))
                .containsExactly("2024-01-02T23:00+05:45 40", "2024-01-03T00:00+05:45 5");
    }

    @Test
    void weeksStartOnTheLocalMonday() {
        assertThat(bars("America/New_York", "2024-03-03T23:00-05:00", "2024-03-11T00:30-04:00", "1w"))
                .containsExactly(
                        "2024-02-26T00:00-05:00 60", "2024-03-04T00:00-05:00 10020", "2024-03-11T00:00-04:00 30");
    }

    @Test
    void monthsHaveTheirOwnLengths() {
        assertThat(bars("Asia/Tokyo", "2024-01-31T23:50+09:00", "2024-03-01T00:20+09:00", "1mo"))
                .containsExactly(
                        "2024-01-01T00:00+09:00 10", "2024-02-01T00:00+09:00 41760", "2024-03-01T00:00+09:00 20");
    }
}
