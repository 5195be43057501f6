package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Row;
import io.rangecube.bench.harness.Release2;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.QuestFeed;
import io.rangecube.bench.trading.QuestViewsFeed;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.WriterOptions;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntFunction;

/** A whole workload through each engine, timed from the first append until the last trade is visible. */
public final class IngestRate {
    private static final String UNIT = "million trades/s";
    private static final String OURS = "rangecube";
    private static final String OURS_LATE = "rangecube with late trades";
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
        Tape lateTape = new Tape(workload, true);
        IntFunction<double[]> release2 = Release2.instance(run, CubeAttempt.class);
        Map<String, Attempt> rivals = new LinkedHashMap<>();
        rivals.put(OURS, new CubeAttempt(tape, CubeFeed.SCHEMA)::seconds);
        rivals.put(RELEASE_2, trades -> release2.apply(trades)[CubeAttempt.SECONDS]);
        rivals.put(QUEST, trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", false)));
        rivals.put(OURS_LATE, new CubeAttempt(lateTape, CubeFeed.SCHEMA)::seconds);
        rivals.put(
                QUEST_BY_NAME,
                trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", false).byName()));
        Map<String, Double> rates = rates(run, rivals, run.size(5, 1));

        double inOrder = Objects.requireNonNull(rates.get(OURS));
        double late = Objects.requireNonNull(rates.get(OURS_LATE));
        double quest =
                Math.max(Objects.requireNonNull(rates.get(QUEST)), Objects.requireNonNull(rates.get(QUEST_BY_NAME)));
        run.atLeast(
                "Sustained ingest: rate over QuestDB's fastest plain append",
                inOrder / quest,
                workload.target(0.7, 0.5));
        run.atLeast(
                "Sustained ingest: rate over release 2's",
                inOrder / Objects.requireNonNull(rates.get(RELEASE_2)),
                workload.target(2, 2.5));
        run.atLeast("Sustained ingest with late trades: share of the in-order rate", late / inOrder, 0.75);
    }

    /** Other ways to feed each engine, which have no target. */
    public static void others(Run run) throws Exception {
        Workload workload = Workload.of(run);
        Tape tape = new Tape(workload, false);
        Map<String, Attempt> others = new LinkedHashMap<>();
        others.put(
                "rangecube given names",
                new CubeAttempt(tape, CubeFeed.SCHEMA, WriterOptions.defaults(), true)::seconds);
        others.put(
                "QuestDB given names and indexing the symbol",
                trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", true).byName()));
        others.put(
                "QuestDB keeping the same roll-ups as materialized views",
                trades -> quest(run, tape, trades, db -> new QuestViewsFeed(db, workload)));
        rates(run, others, 1);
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
        run.atMost("A cube of cells: bytes over release 2's", bytes, 1);
        run.atLeast(
                "A cube of cells: rate over release 2's",
                share(run, "A cube of cells", ours, release2, run.size(8, 2)),
                1);
    }

    /** What the timed sync of the journal costs. */
    public static void sync(Run run) {
        Tape tape = new Tape(Workload.of(run), false);
        CubeAttempt synced = new CubeAttempt(tape, CubeFeed.SCHEMA);
        CubeAttempt unsynced =
                new CubeAttempt(tape, CubeFeed.SCHEMA, WriterOptions.defaults().withSyncInterval(Duration.ZERO), false);
        synced.seconds(tape.workload().trades());
        run.atLeast(
                "Sustained ingest: share of the rate with no timed sync",
                share(run, "Timed sync", synced, unsynced, run.size(24, 2)),
                0.95);
    }

    /**
     * The rate of one over that of another. Where the difference is smaller than the machine's drift, each turn must give a
     * ratio of its own, and the two take turns at going first.
     */
    private static double share(
            Run run, String title, IntFunction<double[]> one, IntFunction<double[]> other, int turns) {
        double[] shares = new double[turns];
        for (int turn = 0; turn < turns; turn++) {
            double[] seconds = new double[2];
            for (int which : new int[] {turn % 2, 1 - turn % 2}) {
                seconds[which] =
                        (which == 0 ? one : other).apply(Workload.of(run).trades())[CubeAttempt.SECONDS];
            }
            shares[turn] = seconds[1] / seconds[0];
        }
        Arrays.sort(shares);
        run.figure(title + ": lower quartile of the share", shares[turns / 4], "");
        run.figure(title + ": upper quartile of the share", shares[turns * 3 / 4], "");
        return Timing.median(shares);
    }

    /** Reports the median rate of each. They take turns, so that a change in the machine's speed falls on all. */
    private static Map<String, Double> rates(Run run, Map<String, Attempt> attempts, int tries) throws Exception {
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
        Map<String, Double> rates = new LinkedHashMap<>();
        seconds.forEach((who, times) ->
                rates.put(who, run.figure("Sustained ingest: " + who, trades / Timing.median(times) / 1e6, UNIT)));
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
