package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.*;
import io.rangecube.ingest.*;
import java.nio.file.Path;
import java.time.*;
import java.util.*;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A year of options, each of which trades on one day, with a nightly trim. The writer and a reader share a heap of 128 MB. */
@Tag("soak")
class YearOfOptionsTest {
    private static final int DAYS = 250;
    private static final int SYMBOLS = 100_000;
    private static final long DAY = 86_400_000_000_000L;

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @Timeout(1800)
    void theFileAndARankingLevelOff(boolean keepsEvents, @TempDir Path folder) throws InterruptedException {
        LongSummaryStatistics[] early = {new LongSummaryStatistics(), new LongSummaryStatistics()};
        try (Child child = Child.writerWith(
                List.of("-Xmx128m", "-XX:TieredStopAtLevel=4", "-XX:+ExitOnOutOfMemoryError"),
                Year.class,
                folder,
                keepsEvents)) {
            for (int day = 0; day < DAYS; day++) {
                String[] figures = child.await("day").split(" ", -1);
                assertThat(figures[2]).isEqualTo(symbol(day, SYMBOLS - 1));
                for (int i = 0; i < early.length; i++) {
                    if (day < 20) {
                        early[i].accept(Long.parseLong(figures[i]));
                    }
                    assertThat(Long.parseLong(figures[i]))
                            .as("figure %d on day %d", i, day)
                            .isLessThanOrEqualTo(early[i].getMax() * 3 / 2);
                }
            }
            assertThat(child.await("problems")).isEqualTo("[]");
        }
    }

    private static String symbol(int day, int strike) {
        return "SPXW_" + (260_000 + day) + "C" + (10_000_000 + strike);
    }

    /** Prints for each day the file's bytes, a ranking's reads, its winner and its microseconds. */
    static final class Year {
        private Year() {}

        public static void main(String[] arguments) {
            Path path = Path.of(arguments[0]);
            try (CubeWriter writer = CubeWriter.create(path, Market.bySymbol(2, Boolean.parseBoolean(arguments[1])));
                    Cube cube = Cube.open(path)) {
                Appender appender = writer.appender();
                Query top = cube.query("volume").by("symbol").top(10).prepare();
                for (int day = 0; day < DAYS; day++) {
                    for (int i = 0; i < SYMBOLS; i++) {
                        appender.at(day * DAY + i * 200_000_000L)
                                .member(1, symbol(day, i))
                                .value(0, 100)
                                .value(1, 1 + i)
                                .append();
                    }
                    writer.trim(Instant.EPOCH.plusNanos(day * DAY));
                    long reads = top.explain().actualReads();
                    long start = System.nanoTime();
                    try (Cursor rows = top.cursor()) {
                        String winner = rows.next() ? rows.member(0) : "none";
                        System.out.println("day " + cube.info().dataBytes() + " " + reads + " " + winner + " "
                                + (System.nanoTime() - start) / 1000);
                    }
                }
                System.out.println("problems " + cube.verify());
            }
        }
    }
}
