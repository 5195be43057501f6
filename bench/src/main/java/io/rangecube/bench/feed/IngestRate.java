package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Row;
import io.rangecube.bench.harness.Release2;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.QuestFeed;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntFunction;

/** A whole workload through each engine, timed from the first append until the last trade is visible. */
public final class IngestRate {
    private static final String UNIT = "million trades/s";
    private static final String OURS = "rangecube";

    private static final String RELEASE_2 = "release 2";
    private static final String QUEST = "QuestDB";
    private static final String QUEST_BY_NAME = "QuestDB given names";

    /** Feeds so many trades to a new store, and returns the seconds that this took. */
    @FunctionalInterface
    private interface Attempt {
        double seconds(int trades) throws Exception;
    }

    private IngestRate() {}

    public static void run(Run run) throws Exception {
        Workload workload = Workload.of(run);
        Tape tape = new Tape(workload, false);

        IntFunction<double[]> release2 = Release2.instance(run, CubeAttempt.class);
        Map<String, Attempt> rivals = new LinkedHashMap<>();
        rivals.put(OURS, new CubeAttempt(tape, CubeFeed.SCHEMA)::seconds);
        rivals.put(RELEASE_2, trades -> release2.apply(trades)[CubeAttempt.SECONDS]);
        rivals.put(QUEST, trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", false)));

        rivals.put(
                QUEST_BY_NAME,
                trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", false).byName()));
        Map<String, Sample> rates = rates(run, "Sustained ingest", rivals);
        Sample ours = Objects.requireNonNull(rates.get(OURS));
        run.atLeast(
                "Sustained ingest: rate over QuestDB's fastest plain append",
                ours.over(Objects.requireNonNull(rates.get(QUEST)))
                        .least(ours.over(Objects.requireNonNull(rates.get(QUEST_BY_NAME)))),
                workload.target(0.7, 0.5));
        run.atLeast(
                "Sustained ingest: rate over release 2's",
                ours.over(Objects.requireNonNull(rates.get(RELEASE_2))),
                workload.target(2, 2.5));
    }

    /** A cube of aggregates only, beside release 2's default, which is the same thing. */
    public static void cells(Run run) throws Exception {
        Workload workload = Workload.of(run);
        IntFunction<double[]> release2 = Release2.instance(run, CubeAttempt.class);
        CubeAttempt ours = new CubeAttempt(
                new Tape(workload, false),
                Workload.builder(Duration.ofSeconds(1)).aggregatesOnly().build());
        double bytes =
                ours.apply(workload.trades())[CubeAttempt.BYTES] / release2.apply(workload.trades())[CubeAttempt.BYTES];
        run.atMost("A cube of cells: bytes over release 2's", Sample.of(bytes), 1);
        Map<String, Attempt> rivals = new LinkedHashMap<>();
        rivals.put(OURS, ours::seconds);
        rivals.put(RELEASE_2, trades -> release2.apply(trades)[CubeAttempt.SECONDS]);
        Map<String, Sample> rates = rates(run, "A cube of cells", rivals);
        run.atLeast(
                "A cube of cells: rate over release 2's",
                Objects.requireNonNull(rates.get(OURS)).over(Objects.requireNonNull(rates.get(RELEASE_2))),
                1);
    }

    /** Reports the rate of each. They take turns, so that a change in the machine's speed falls on all. */
    private static Map<String, Sample> rates(Run run, String title, Map<String, Attempt> attempts) throws Exception {
        int tries = run.size(5, 1);
        int trades = Workload.of(run).trades();
        for (Attempt attempt : attempts.values()) {
            attempt.seconds(trades / 10);
        }
        Map<String, double[]> seconds = new LinkedHashMap<>();
        for (int i = 0; i < tries; i++) {
            for (Map.Entry<String, Attempt> attempt : attempts.entrySet()) {
                seconds.computeIfAbsent(attempt.getKey(), _ -> new double[tries])[i] =
                        attempt.getValue().seconds(trades);
            }
        }
        Map<String, Sample> rates = new LinkedHashMap<>();
        seconds.forEach((who, times) -> rates.put(
                who, run.figure(title + ": " + who, Sample.of(trades / 1e6).over(Sample.of(times)), UNIT)));
        return rates;
    }

    private static double quest(Run run, Tape tape, int trades, Function<QuestDb, Feed> newFeed) throws Exception {
        try (QuestDb quest = new QuestDb(run.scratch("ingest.questdb"), false);
                Feed feed = newFeed.apply(quest)) {
            double seconds = Timing.seconds(() -> tape.play(feed, trades));
            requireTotals(
                    tape.workload(),
                    trades,
                    quest.prepare("select count(), sum(size), sum(price * size::long) from trades")
                            .digest());
            return seconds;
        }
    }

    /** Throws unless a cube holds the count, volume and notional of a workload's first trades. */
    static void requireTotals(Workload workload, int trades, Cube cube) {
        Row row = cube.query("trades", "volume", "notional").prepare().run();
        requireTotals(workload, trades, Peer.fold(Peer.fold(row.asLong(0), row.asLong(1)), row.asLong(2)));
    }

    /** Throws unless a digest is that of the same. */
    static void requireTotals(Workload workload, int trades, long digest) {
        if (digest != totals(workload, trades)) {
            throw new IllegalStateException("the stored totals are not those of the trades sent");
        }
    }

    private static long totals(Workload workload, int trades) {
        Trades trade = new Trades(workload, false);
        long volume = 0;
        long notional = 0;
        for (int i = 0; i < trades; i++) {
            trade.next();
            volume += trade.size();
            notional += (long) trade.price() * trade.size();
        }
        return Peer.fold(Peer.fold(trades, volume), notional);
    }
}
