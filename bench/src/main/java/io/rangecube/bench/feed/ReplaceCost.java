package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.EventCursor;
import io.rangecube.QueryBuilder;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What it costs to put a day's trades in the place of themselves, from the delete until the change is durable. */
public final class ReplaceCost {
    private static final int ROUNDS = 9;
    private static final int FEW_DAYS = 5;

    private record Trade(long nanos, int symbol, int venue, long price, long size) {}

    /** One day of a cube, of one symbol or of all. */
    private static final class Day {
        final List<Trade> trades = new ArrayList<>();
        private final CubeWriter writer;
        private final Consumer<QueryBuilder> conditions;

        Day(CubeWriter writer, Path path, Workload workload, @Nullable String symbol) {
            this.writer = writer;
            Instant open = Instant.EPOCH.plusNanos(workload.nanos(workload.sessions() / 2 * workload.sessionSeconds()));
            conditions = rows -> (symbol == null ? rows : rows.where("symbol", symbol))
                    .from(open)
                    .to(open.plus(Duration.ofDays(1)));
            try (Cube cube = Cube.open(path)) {
                QueryBuilder query = cube.query();
                conditions.accept(query);
                for (EventCursor event = query.prepare().events(); event.next(); ) {
                    trades.add(new Trade(
                            event.time(),
                            writer.memberId(CubeFeed.SYMBOL, event.member(CubeFeed.SYMBOL)),
                            writer.memberId(CubeFeed.VENUE, event.member(CubeFeed.VENUE)),
                            event.value(0),
                            event.value(1)));
                }
            }
        }

        double replaceMillis() {
            long start = System.nanoTime();
            try (BulkLoad load = writer.bulkLoad()) {
                load.delete(conditions);
                for (Trade trade : trades) {
                    load.at(trade.nanos)
                            .member(CubeFeed.SYMBOL, trade.symbol)
                            .member(CubeFeed.VENUE, trade.venue)
                            .value(0, trade.price)
                            .value(1, trade.size)
                            .add();
                }
                load.commit();
                if (load.deleted() != trades.size()) {
                    throw new IllegalStateException("it replaced " + load.deleted() + " trades of " + trades.size());
                }
            }
            return (double) (System.nanoTime() - start) / 1e6;
        }
    }

    private ReplaceCost() {}

    public static void run(Run run) throws IOException, InterruptedException {
        if (run.variant().equals(Workload.YEAR)) {
            amongFewDaysAndMany(run);
        } else {
            besideArcticDb(run);
        }
    }

    private static Path fill(Run run, Workload workload) {
        return CubeFeed.fill(run.scratch(workload.sessions() + "-days.cube"), workload);
    }

    /** The days take turns, after as many rounds of warming up. */
    private static Sample[] millis(Day... days) {
        double[][] millis = new double[days.length][ROUNDS];
        for (int round = 0; round < 2 * ROUNDS; round++) {
            for (int i = 0; i < days.length; i++) {
                millis[i][round % ROUNDS] = days[i].replaceMillis();
            }
        }
        return Arrays.stream(millis).map(Sample::of).toArray(Sample[]::new);
    }

    private static void amongFewDaysAndMany(Run run) {
        Workload year = Workload.of(run);
        Workload week = new Workload(
                year.style(),
                year.symbols(),
                FEW_DAYS,
                year.sessionSeconds(),
                year.trades() / year.sessions() * FEW_DAYS);
        Path few = fill(run, week);
        Path many = fill(run, year);
        try (CubeWriter ofFew = CubeWriter.open(few);
                CubeWriter ofMany = CubeWriter.open(many)) {
            for (String symbol : new @Nullable String[] {year.symbolNames()[100], null}) {
                String what = "Replacing " + (symbol == null ? "a whole day" : "the day of " + symbol);
                Sample[] millis = millis(new Day(ofFew, few, week, symbol), new Day(ofMany, many, year, symbol));
                run.figure(what + " among " + FEW_DAYS + " days", millis[0], "ms");
                run.figure(what + " among " + year.sessions() + " days", millis[1], "ms");
                run.atMost(
                        "Replacing a day: time among many days over that among few",
                        symbol == null ? ", for all symbols" : ", for one symbol",
                        millis[1].over(millis[0]),
                        2);
            }
        }
    }

    private static void besideArcticDb(Run run) throws IOException, InterruptedException {
        Workload workload = Workload.of(run);
        Path path = fill(run, workload);
        try (CubeWriter writer = CubeWriter.open(path)) {
            for (int rank : new int[] {100, 0}) {
                Day day = new Day(writer, path, workload, workload.symbolNames()[rank]);
                String what = "Replacing a symbol's day of " + day.trades.size() + " trades";
                Sample ours = run.figure(what, millis(day)[0], "ms");
                String theirs = arcticMillis(run, day.trades);
                if (!theirs.isEmpty()) {
                    run.atMost(
                            "Replacing a symbol's day: time over ArcticDB's",
                            ", for " + day.trades.size() + " trades",
                            ours.over(run.figure(
                                    what + ": ArcticDB",
                                    Sample.of(Stream.of(theirs.split(" "))
                                            .mapToDouble(Double::parseDouble)
                                            .toArray()),
                                    "ms")),
                            2);
                }
            }
        }
    }

    /** The time of each round, or nothing if the interpreter has no ArcticDB. */
    private static String arcticMillis(Run run, List<Trade> trades) throws IOException, InterruptedException {
        Path file = Files.write(
                run.scratch("symbol.csv"),
                trades.stream()
                        .map(one -> one.nanos + "," + one.venue + "," + one.price + "," + one.size)
                        .toList());
        Process python = new ProcessBuilder(
                        System.getenv().getOrDefault("PYTHON", "python3"),
                        run.target()
                                .resolve("../../connectors/python/bench_update.py")
                                .toString(),
                        file.toString(),
                        run.scratch("arctic").toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        String millis = python.inputReader().readAllAsString().strip();
        if (python.waitFor() != 0) {
            throw new IllegalStateException("ArcticDB's side failed");
        }
        return millis;
    }
}
