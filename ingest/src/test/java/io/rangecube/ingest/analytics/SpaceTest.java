package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Query;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.ingest.BulkLoad;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What symbols, empty time, late trades and trimmed days cost. */
class SpaceTest {
    private static final long SECOND = 1_000_000_000L;
    private static final long DAY = 86_400 * SECOND;

    @TempDir
    Path folder;

    private Desk desk;

    @BeforeEach
    void open() {
        desk = new Desk(folder.resolve("cube"));
    }

    @AfterEach
    void close() {
        desk.close();
    }

    /** A trade of each symbol at each of some evenly spaced times. */
    private static void trade(Desk desk, int symbols, long start, int times, long spacing) {
        for (int time = 0; time < times; time++) {
            for (int symbol = 0; symbol < symbols; symbol++) {
                desk.trade(start + time * spacing, "S" + symbol, 10_000 + time * 31L % 97, 1 + time % 7);
            }
        }
    }

    @Test
    void aHundredThousandSymbolsAppearUnderAnAttachedReader() {
        Query last = desk.cube().query("volume").where("symbol", "S99999").prepare();
        assertThat(last.run().asLong(0)).isZero();
        long open = desk.nanos("09:30");
        for (int symbol = 0; symbol < 100_000; symbol++) {
            desk.trade(open + symbol * 1_000_000L, "S" + symbol, 100, symbol);
        }
        assertThat(desk.cube().members("symbol")).hasSize(100_000);
        assertThat(last.run().asLong(0)).isEqualTo(99_999);
        assertThat(desk.rows("volume", q -> q.by("symbol").top(2), row -> row.member(0)))
                .containsExactly("S99999 99999", "S99998 99998");
        assertThat(desk.cube().info().usedBytes()).isLessThan(100_000 * 2_000L);
    }

    @Test
    void aTradeHoursLateDoesNotRewriteOtherSymbolsHistory() throws IOException {
        trade(desk, 100, desk.nanos("09:30"), 1_000, 20 * SECOND);
        desk.writer.checkpoint();
        Map<Path, byte[]> before = files();
        desk.trade("09:30:01 S7 P 1.00 1");
        assertThat(desk.value("low", q -> q.where("symbol", "S7"))).isEqualTo("1");
        long changed = 0;
        for (Map.Entry<Path, byte[]> file : files().entrySet()) {
            byte[] now = file.getValue();
            byte[] old = Arrays.copyOf(before.getOrDefault(file.getKey(), new byte[0]), now.length);
            changed +=
                    IntStream.range(0, now.length).filter(i -> now[i] != old[i]).count();
        }
        // Its own symbol and the market's roll-up are under a fiftieth of the cube.
        assertThat(changed).isBetween(1L, desk.cube().info().usedBytes() / 25);
    }

    private Map<Path, byte[]> files() throws IOException {
        Map<Path, byte[]> files = new HashMap<>();
        try (Stream<Path> paths = Files.walk(desk.path)) {
            // Closing any descriptor of a lock file would drop this process's locks on it, and those files are small.
            for (Path path :
                    paths.filter(path -> path.toFile().length() > 1 << 20).toList()) {
                files.put(path, Files.readAllBytes(path));
            }
        }
        return files;
    }

    @Test
    void aYearOfNightsAndWeekendsIsNearlyFree() {
        List<LocalDate> days = LocalDate.of(2024, 1, 1)
                .datesUntil(LocalDate.of(2025, 1, 1))
                .filter(day -> day.getDayOfWeek().compareTo(DayOfWeek.SATURDAY) < 0)
                .toList();
        for (LocalDate day : days) {
            trade(
                    desk,
                    2,
                    WallClock.nanos(day.atTime(9, 30).atZone(Desk.NEW_YORK).toInstant()),
                    100,
                    SECOND);
        }
        try (Desk unbroken = new Desk(folder.resolve("unbroken"))) {
            trade(unbroken, 2, desk.nanos("09:30"), 100 * days.size(), SECOND);
            assertThat(desk.cube().info().usedBytes())
                    .isLessThan(2 * unbroken.cube().info().usedBytes());
        }
        assertThat(desk.rows("trades", q -> q.by(TimeStep.parse("1d")), row -> ""))
                .hasSameSizeAs(days)
                .containsOnly(" 200");
    }

    @Test
    void strayTradesIn1970And2099NeitherFillTheDiskNorEvictAnything() {
        trade(desk, 3, desk.nanos("09:30"), 600, SECOND);
        long used = desk.cube().info().usedBytes();
        desk.trade("1970-01-01T00:00Z S0 P 1.00 1", "2099-12-31T23:59:59Z S0 P 2.00 1");
        desk.writer.flush();
        desk.trade("09:40:00 S0 P 3.00 1");
        assertThat(desk.cube().info().usedBytes()).isLessThan(used + (64 << 10));
        assertThat(desk.cube().info().dataBytes()).isLessThan(16 << 20);
        assertThat(desk.rows(
                        "trades",
                        q -> q.by(TimeStep.parse("1d")),
                        row -> desk.start(row).toLocalDate()))
                .containsExactly("1969-12-31 1", "2025-03-03 1801", "2099-12-31 1");
    }

    @Test
    void aTimeBeyondTheLimitIsRefusedWithTheLimit() {
        assertRefused(() -> desk.trade(Long.MAX_VALUE, "S0", 1, 1)).hasMessageContaining("2259");
        assertThat(desk.value("trades")).isEqualTo("0");
    }

    /**
     * A day takes a quarter of a megabyte. The room that the writer needs beside it depends on how the trades happen to
     * fall into batches, and reaches 2 MB when those are small, so no early day can serve as the measure.
     */
    @Test
    void theSpaceOfTrimmedDaysIsReused() {
        for (int day = 0; day < 256; day++) {
            long open = desk.nanos("09:30") + day * DAY;
            trade(desk, 10, open, 2_000, SECOND);
            desk.writer.trim(WallClock.instant(open));
            desk.writer.checkpoint();
        }
        assertThat(desk.value("trades")).isEqualTo("20000");
        assertThat(desk.cube().info().usedBytes()).isBetween(200L << 10, 400L << 10);
        assertThat(desk.cube().info().dataBytes()).isLessThanOrEqualTo(4 << 20);
    }

    /** The file grows in steps, which are larger than two of these days. */
    @Test
    void replacingADayAgainAndAgainReusesItsSpace() {
        long open = desk.nanos("09:30");
        IntStream.range(0, 6).forEach(round -> replaceDay(open + round % 3 * DAY, round, 10_000));
        long settled = desk.cube().info().dataBytes();
        IntStream.range(0, 100).forEach(round -> replaceDay(open + DAY, round, 10_000));
        assertThat(desk.cube().info().dataBytes()).isEqualTo(settled);
    }

    @Test
    @Tag("soak")
    void replacingADayAHundredTimesGrowsTheFileByUnderTwoSuchDays() {
        long open = desk.nanos("09:30");
        IntStream.range(0, 3).forEach(day -> replaceDay(open + day * DAY, day, 2_000_000));
        long aDay = desk.cube().info().usedBytes() / 3;
        long before = desk.cube().info().dataBytes();
        IntStream.range(0, 100).forEach(round -> replaceDay(open + DAY, round, 2_000_000));
        assertThat(desk.cube().info().rows()).isEqualTo(3 * 2_000_000);
        System.out.println("The file has grown by "
                + (double) (desk.cube().info().dataBytes() - before) / (double) aDay + " days");
        assertThat(desk.cube().info().dataBytes()).isLessThanOrEqualTo(before + 2 * aDay);
    }

    private void replaceDay(long open, int seed, int trades) {
        SplittableRandom random = new SplittableRandom(seed);
        try (BulkLoad load = desk.writer.bulkLoad()) {
            load.delete(rows -> rows.from(WallClock.instant(open)).to(WallClock.instant(open + DAY)));
            for (int i = 0; i < trades; i++) {
                load.at(open + i * (DAY / 4 / trades) + random.nextInt(1_000_000))
                        .member(1, "S" + random.nextInt(20))
                        .member(2, "P")
                        .value(0, 10_000 + random.nextInt(500))
                        .value(1, 1 + random.nextInt(1_000))
                        .add();
            }
            load.commit();
        }
    }
}
