package io.rangecube.ingest.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Hours;
import io.rangecube.IndexPlan;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.Session;
import io.rangecube.TimeStep;
import io.rangecube.Windows;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** Steady state is reached once the code is compiled and the buffers have grown, so each test looks for a clean round. */
@Isolated
class AllocationTest {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final long SECOND = 1_000_000_000L;
    private static final long OPEN = 1_700_000_040 * SECOND;
    private static final String[] SYMBOLS = {"A", "B", "C", "D", "E"};

    private CubeWriter writer;
    private Appender appender;
    private Cube cube;
    private long trades;
    private double checksum;

    @BeforeEach
    void open(@TempDir Path directory) {
        Schema schema = Schema.builder()
                .time(Duration.ofSeconds(1), ZoneId.of("America/New_York"))
                .category("symbol")
                .decimal("price", 2)
                .decimal("size", 0)
                .ohlcv("price", "size")
                .measure("risk", "stddev(price)")
                .measure("link", "corr(price,size)")
                .measure("twap", "twavg(price)")
                .build();
        writer = CubeWriter.create(
                directory,
                schema,
                IndexPlan.of(schema),
                WriterOptions.defaults().withRingSize(1024));
        appender = writer.appender();
        cube = Cube.open(directory);
        appendSome();
    }

    @AfterEach
    void close() {
        cube.close();
        writer.close();
    }

    private void appendSome() {
        for (int i = 0; i < 5000; i++, trades++) {
            appender.at(OPEN + trades * SECOND / 10)
                    .member(1, SYMBOLS[i % SYMBOLS.length])
                    .decimal(0, (10_000 + i % 97) / 100.0)
                    .value(1, 1 + i % 7)
                    .append();
        }
        writer.flush();
    }

    private static long leastAllocated(Thread thread, Runnable round) {
        long least = Long.MAX_VALUE;
        for (int i = 0; i < 2000 && least > 0; i++) {
            long before = THREADS.getThreadAllocatedBytes(thread.threadId());
            round.run();
            least = Math.min(least, THREADS.getThreadAllocatedBytes(thread.threadId()) - before);
        }
        return least;
    }

    @Test
    void appendingAllocatesNothingOnEitherThread() {
        Thread[] applying = new Thread[1];
        ((LiveWriter) writer).afterAccepted(() -> applying[0] = Thread.currentThread());
        assertThat(leastAllocated(Thread.currentThread(), this::appendSome)).isZero();
        assertThat(leastAllocated(applying[0], this::appendSome)).isZero();
    }

    @Test
    void hoursMoversStatisticsBasketsAndBytesAllocateNothing() {
        LocalTime open = LocalTime.of(17, 15);
        Query sessions = cube.query("close", "risk")
                .hours(open, open.plusMinutes(3))
                .days(Set.of(DayOfWeek.TUESDAY))
                .origin(open)
                .by(TimeStep.parse("1m"))
                .fill()
                .carry()
                .prepare();
        Query movers =
                cube.query("change=close/open-1", "link").by("symbol").bottom(2).prepare();
        Query basket = cube.query("spread=high-low", "vwap").prepare();
        List<List<String>> baskets = List.of(List.of("E", "A", "unknown", "C"), List.of("B", "D"));
        byte[] message = "..Aé".getBytes(StandardCharsets.UTF_8);
        ByteBuffer buffer = ByteBuffer.allocateDirect(8).put(message);
        Runnable queries = () -> {
            for (int i = 0; i < 20; i++) {
                checksum += basket.members(1, baskets.get(i % 2)).run().asDouble(0);
                checksum += basket.member(1, buffer, 2, 1).run().asDouble(0);
                checksum += basket.member(1, message, 2, 3).run().has(0) ? 1 : 0;
                for (Cursor row = (i % 3 == 0 ? sessions : movers)
                                .members(1, baskets.get(i % 2))
                                .cursor();
                        row.next(); ) {
                    checksum += row.asDouble(0) + (double) row.asLong(0) + row.asDouble(1) + (double) row.asLong(1);
                }
            }
        };
        assertThat(sessions.explain().rows()).isEqualTo(3);
        assertThat(leastAllocated(Thread.currentThread(), queries)).isZero();
        assertThat(checksum).isPositive();
        assertThat(leastAllocated(
                        Thread.currentThread(),
                        () -> appender.at(OPEN)
                                .member(1, buffer, 2, 1)
                                .value(0, 1)
                                .value(1, 1)
                                .append()))
                .isZero();
    }

    @Test
    void preparedQueriesAllocateNothing() {
        Query all = cube.query().locate().prepare();
        Query bars =
                cube.query().where("symbol", "A", "C").by(TimeStep.parse("1m")).prepare();
        Query top = cube.query("notional").by("symbol").top(2).prepare();
        Runnable queries = () -> {
            for (int i = 0; i < 50; i++) {
                Row row = all.member(1, SYMBOLS[i % SYMBOLS.length])
                        .between(OPEN + i * SECOND, OPEN + 400 * SECOND)
                        .run();
                checksum += row.asDouble(3) + (double) row.asLong(3) + row.asDouble(5);
                for (Cursor cursor = (i % 2 == 0 ? bars : top).cursor(); cursor.next(); ) {
                    checksum += cursor.asDouble(0);
                }
            }
        };
        assertThat(leastAllocated(Thread.currentThread(), queries)).isZero();
        assertThat(checksum).isPositive();
    }

    @Test
    void questionsThatNeedNoScanAllocateNothing() {
        LocalTime open = LocalTime.of(17, 15);
        Instant start = Instant.ofEpochSecond(OPEN / SECOND);
        List<Session> sessions = List.of(
                new Session(start, start.plusSeconds(100), "early"),
                new Session(start.plusSeconds(200), start.plusSeconds(400)));
        List<Query> queries = Stream.of(
                        cube.query("twap", "vwap").by("symbol").top(2),
                        cube.query("twap")
                                .where("symbol", "A")
                                .hours(List.of(
                                        new Hours(open, open.plusMinutes(1)),
                                        new Hours(open.plusMinutes(2), open.plusMinutes(3)))),
                        cube.query("close")
                                .where("symbol", "B")
                                .byAmount("volume", BigDecimal.valueOf(500))
                                .top(3),
                        cube.query("vwap").by("symbol").until("trades", BigDecimal.valueOf(300)),
                        cube.query("vwap")
                                .sessions(sessions)
                                .bySession()
                                .by(TimeStep.parse("30s"))
                                .cumulativeInSession(),
                        cube.query("volume").byTimeOfDay(TimeStep.parse("1m")),
                        cube.query("volume")
                                .group("sector", Map.of("A", "x", "B", "x"))
                                .by("sector")
                                .by("symbol"),
                        cube.query("volume").last(Duration.ofDays(36_000)))
                .map(QueryBuilder::prepare)
                .toList();
        assertThat(queries)
                .allMatch(
                        query -> query.explain().rows() > 0 && !query.explain().scanned());
        Runnable round = () -> {
            for (int i = 0; i < queries.size(); i++) {
                for (Cursor row = queries.get(i).cursor(); row.next(); ) {
                    checksum += row.asDouble(0) + (double) row.asLong(0);
                }
            }
        };
        assertThat(leastAllocated(Thread.currentThread(), round)).isZero();
        assertThat(checksum).isPositive();
    }

    @Test
    void windowsAllocateNothing() {
        Windows sums = cube.query("vwap", "volume").prepare().windows(1);
        Windows prices = cube.query("close", "high").prepare().windows(1);

        Runnable queries = () -> {
            for (int round = 0; round < 2; round++) {
                Windows windows = (round == 0 ? sums : prices).clear();
                for (int i = 0; i < 300; i++) {
                    windows.add(
                            i % 50 == 0 ? "unknown" : SYMBOLS[i % SYMBOLS.length],
                            OPEN + i * SECOND,
                            OPEN + 3L * i * SECOND);
                }
                for (Cursor row = windows.cursor(); row.next(); ) {
                    checksum += row.has(0) ? row.asDouble(0) + (double) row.asLong(1) : 0;
                }
            }
        };
        assertThat(leastAllocated(Thread.currentThread(), queries)).isZero();
        assertThat(checksum).isPositive();
    }
}
