package io.rangecube.cli.demo;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.cli.VectorModule;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.Terminal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/**
 * The demo's second process. It times queries until its standard input ends, and for each byte that arrives there prints
 * one line of what it sees in the cube.
 */
public final class DemoReader {
    private static final long SECOND = TimeUnit.SECONDS.toNanos(1);
    private static final int QUERIES_IN_A_ROUND = 2_000;
    private static final int QUIET_ROUNDS = 250;

    private final Cube cube;
    private final Query vwap;
    private final int symbol;
    private final String[] symbols =
            IntStream.range(0, TradingDay.SYMBOLS).mapToObj(TradingDay::symbol).toArray(String[]::new);
    private final SplittableRandom random = new SplittableRandom(1);

    private DemoReader(Cube cube) {
        this.cube = cube;
        vwap = cube.query("vwap").where("symbol", symbols[0]).prepare();
        symbol = cube.schema().dimension("symbol");
    }

    public static void main(String[] args) throws InterruptedException {
        VectorModule.load();
        Terminal terminal = Terminal.ofProcess();
        try (Cube cube = Cube.open(Path.of(args[0]))) {
            new DemoReader(cube).run(terminal);
        }
    }

    private void run(Terminal terminal) throws InterruptedException {
        Semaphore requests = new Semaphore(0);
        Thread listener = Thread.ofPlatform().daemon().start(() -> {
            try {
                while (terminal.in().read() >= 0) {
                    requests.release();
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        terminal.line(
                "A second process (pid " + ProcessHandle.current().pid() + ") has mapped the same files, and sees:");
        terminal.flush();
        Histogram busy = new Histogram(3);
        while (listener.isAlive()) {
            timeRound(busy);
            if (requests.tryAcquire(5, TimeUnit.MILLISECONDS)) {
                terminal.line(view());
                terminal.flush();
            }
        }
        Histogram quiet = new Histogram(3);
        for (int round = 0; round < QUIET_ROUNDS; round++) {
            timeRound(quiet);
        }
        terminal.line("Query latency, for the VWAP of a random symbol over a random window:");
        terminal.line("  during ingest  " + latencies(busy));
        terminal.line("  afterwards     " + latencies(quiet));
        terminal.flush();
    }

    private void timeRound(Histogram latencies) {
        long seconds = cube.info()
                .end()
                .map(end -> Duration.between(TradingDay.OPEN.toInstant(), end).toSeconds())
                .orElse(0L);
        for (int i = 0; i < QUERIES_IN_A_ROUND && seconds > 0; i++) {
            long from = random.nextLong(seconds);
            long to = random.nextLong(from, seconds) + 1;
            String name = symbols[random.nextInt(symbols.length)];
            long start = System.nanoTime();
            vwap.member(symbol, name)
                    .between(TradingDay.OPEN_NANOS + from * SECOND, TradingDay.OPEN_NANOS + to * SECOND)
                    .run();
            latencies.recordValue(System.nanoTime() - start);
        }
    }

    private String view() {
        Instant end = cube.info().end().orElse(TradingDay.OPEN.toInstant());
        Row market = cube.query("trades").prepare().run();
        Row first = cube.query("vwap", "high", "low")
                .where("symbol", symbols[0])
                .prepare()
                .run();
        String prices = first.has(0)
                ? String.format(
                        Locale.ROOT,
                        "   %s vwap %.4f  high %.2f  low %.2f",
                        symbols[0],
                        first.asDouble(0),
                        first.asDouble(1),
                        first.asDouble(2))
                : "";
        return String.format(
                Locale.ROOT,
                "  %s %9d trades%s",
                DateTimeFormatter.ISO_LOCAL_TIME.format(end.atZone(TradingDay.OPEN.getZone())),
                market.asLong(0),
                prices);
    }

    private static String latencies(Histogram nanos) {
        return "p50 " + Figures.duration(nanos.getValueAtPercentile(50)) + ", p99 "
                + Figures.duration(nanos.getValueAtPercentile(99)) + " over " + nanos.getTotalCount() + " queries";
    }
}
