package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Row;
import io.rangecube.bench.day.CubeFeed;
import io.rangecube.bench.day.Day;
import io.rangecube.bench.day.Feed;
import io.rangecube.bench.day.QuestFeed;
import io.rangecube.bench.day.Trades;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.ingest.WaitStrategy;
import java.nio.file.Path;

/** The whole day through each engine, timed from the first append until the last trade is visible. */
public final class IngestRate {
    private static final String UNIT = "million trades/s";

    /** Feeds a day to a new store, checks what it then holds, and returns the seconds that the feeding took. */
    @FunctionalInterface
    private interface Attempt {
        double seconds(Day day) throws Exception;
    }

    private IngestRate() {}

    public static void run(Run run) throws Exception {
        int tries = run.size(3, 1);
        double inOrder = rate(run, "rangecube", tries, day -> cube(run, day, false, false));
        double late = rate(run, "rangecube with late trades", tries, day -> cube(run, day, true, false));
        rate(run, "rangecube given names", 1, day -> cube(run, day, false, true));
        double quest = Math.max(
                rate(run, "QuestDB", tries, day -> quest(run, day, false, false)),
                rate(run, "QuestDB given names", 1, day -> quest(run, day, false, true)));
        rate(run, "QuestDB given names and indexing the symbol", 1, day -> quest(run, day, true, true));
        run.atLeast("Sustained ingest: rate over QuestDB's fastest append", inOrder / quest, 2);
        run.atLeast("Sustained ingest with late trades: share of the in-order rate", late / inOrder, 0.75);
    }

    private static double rate(Run run, String who, int tries, Attempt attempt) throws Exception {
        Day day = Day.of(run);
        attempt.seconds(new Day(day.symbols(), 2_340, 2_000_000));
        double[] seconds = new double[tries];
        for (int i = 0; i < tries; i++) {
            seconds[i] = attempt.seconds(day);
        }
        return run.figure("Sustained ingest: " + who, day.trades() / Timing.median(seconds) / 1e6, UNIT);
    }

    private static double cube(Run run, Day day, boolean late, boolean byName) throws Exception {
        Path path = run.scratch("ingest.cube");
        try (Feed feed = new CubeFeed(path, WaitStrategy.BLOCKING, byName);
                Cube cube = Cube.open(path)) {
            double seconds = Timing.seconds(() -> feed.send(new Trades(day, late), day.trades()));
            requireTotals(day, cube);
            return seconds;
        }
    }

    private static double quest(Run run, Day day, boolean indexed, boolean byName) throws Exception {
        try (QuestDb quest = new QuestDb(run.scratch("ingest.questdb"), false);
                Feed feed = new QuestFeed(quest, "trades", indexed, byName)) {
            double seconds = Timing.seconds(() -> feed.send(new Trades(day, false), day.trades()));
            requireTotals(
                    day,
                    quest.prepare("select count(), sum(size), sum(price * size) from trades")
                            .digest());
            return seconds;
        }
    }

    /** Throws unless a cube holds the day's count, volume and notional. */
    static void requireTotals(Day day, Cube cube) {
        Row row = cube.query("trades", "volume", "notional").prepare().run();
        requireTotals(day, Peer.fold(Peer.fold(row.asLong(0), row.asLong(1)), row.asLong(2)));
    }

    /** Throws unless a digest is that of the day's count, volume and notional. */
    static void requireTotals(Day day, long digest) {
        if (digest != totals(day)) {
            throw new IllegalStateException("the stored totals are not those of the trades sent");
        }
    }

    private static long totals(Day day) {
        Trades trade = new Trades(day, false);
        long volume = 0;
        long notional = 0;
        for (int i = 0; i < day.trades(); i++) {
            trade.next();
            volume += trade.size();
            notional += trade.price() * trade.size();
        }
        return Peer.fold(Peer.fold(day.trades(), volume), notional);
    }
}
