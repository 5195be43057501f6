package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Row;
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
import java.nio.file.Path;
import java.util.function.Function;

/** A whole workload through each engine, timed from the first append until the last trade is visible. */
public final class IngestRate {
    private static final String UNIT = "million trades/s";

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
        int tries = run.size(3, 1);
        double inOrder = rate(run, "rangecube", tries, trades -> cube(run, tape, trades, false));
        double late = rate(run, "rangecube with late trades", tries, trades -> cube(run, lateTape, trades, false));
        rate(run, "rangecube given names", 1, trades -> cube(run, tape, trades, true));
        double quest = Math.max(
                rate(
                        run,
                        "QuestDB",
                        tries,
                        trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", false))),
                rate(
                        run,
                        "QuestDB given names",
                        1,
                        trades ->
                                quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", false).byName())));
        rate(
                run,
                "QuestDB given names and indexing the symbol",
                1,
                trades -> quest(run, tape, trades, db -> new QuestFeed(db, workload, "trades", true).byName()));
        rate(
                run,
                "QuestDB keeping the same roll-ups as materialized views",
                1,
                trades -> quest(run, tape, trades, db -> new QuestViewsFeed(db, workload)));
        run.atLeast(
                "Sustained ingest: rate over QuestDB's fastest plain append", inOrder / quest, workload.target(1, 0.5));
        run.atLeast("Sustained ingest with late trades: share of the in-order rate", late / inOrder, 0.75);
    }

    private static double rate(Run run, String who, int tries, Attempt attempt) throws Exception {
        int trades = Workload.of(run).trades();
        attempt.seconds(trades / 10);
        double[] seconds = new double[tries];
        for (int i = 0; i < tries; i++) {
            seconds[i] = attempt.seconds(trades);
        }
        return run.figure("Sustained ingest: " + who, trades / Timing.median(seconds) / 1e6, UNIT);
    }

    private static double cube(Run run, Tape tape, int trades, boolean byName) throws Exception {
        Path path = run.scratch("ingest.cube");
        try (CubeFeed feed = new CubeFeed(path, tape.workload());
                Cube cube = Cube.open(path)) {
            double seconds = Timing.seconds(() -> tape.play(byName ? feed.byName() : feed, trades));
            requireTotals(tape.workload(), trades, cube);
            return seconds;
        }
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
