package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.function.LongUnaryOperator;

/**
 * Ten sessions of 32 symbols into one cube. Queries on the latest session touch as much memory after the tenth as after
 * the first, so their time shows what history costs apart from the cache.
 */
public final class HistorySweep {
    private static final int SESSIONS = 10;
    private static final Set<Integer> CHARTED = Set.of(1, 3, SESSIONS);

    /** Allows for a taller tree and for noise; a cost in proportion to history would show as 10. */
    private static final double MOST_GROWTH = 1.5;

    private static final String TITLE = "Ten times the history: growth of ";
    private static final String SESSION_AXIS = "history (sessions)";
    private static final Chart QUERY =
            new Chart("history-query", "Query time by length of history", SESSION_AXIS, "latency (ns)");
    private static final Chart INGEST =
            new Chart("history-ingest", "Ingest rate by length of history", SESSION_AXIS, "million trades/s");
    private static final Chart SIZE = new Chart("history-size", "Size by length of history", SESSION_AXIS, "MB");

    private HistorySweep() {}

    public static void run(Run run) throws Exception {
        Workload day = Workload.of(run, Workload.Style.DAY);
        Workload session = new Workload(day.style(), 32, 1, day.seconds(), day.trades() / 8);
        Path one = run.scratch("one.cube");
        try (Feed feed = new CubeFeed(one, session)) {
            feed.send(new Trades(session, false), session.trades());
        }
        Path ten = run.scratch("ten.cube");
        Trades trades = new Trades(session, false);
        double[] seconds = new double[SESSIONS];
        try (Feed feed = new CubeFeed(ten, session);
                Cube cube = Cube.open(ten)) {
            for (int n = 1; n <= SESSIONS; n++) {
                seconds[n - 1] = Timing.seconds(() -> feed.send(trades, session.trades()));
                run.point(INGEST, "rangecube", n, session.trades() / seconds[n - 1] / 1e6);
                run.point(SIZE, "data file", n, (double) cube.info().dataBytes() / 1e6);
                run.point(SIZE, "blocks in use", n, (double) cube.info().usedBytes() / 1e6);
                if (CHARTED.contains(n)) {
                    chartQueries(run, cube, session, n);
                }
            }
        }
        double first = Timing.median(Arrays.copyOfRange(seconds, 0, 3));
        double last = Timing.median(Arrays.copyOfRange(seconds, SESSIONS - 3, SESSIONS));
        run.atMost(TITLE + "time an event", last / first, MOST_GROWTH);
        try (Cube longer = Cube.open(ten);
                Cube shorter = Cube.open(one)) {
            double growth =
                    Timing.latencyRatio(run, latestVwap(longer, session, SESSIONS), latestVwap(shorter, session, 1));
            run.atMost(TITLE + "VWAP time on the latest session", growth, MOST_GROWTH);
        }
        run.atMost(TITLE + "time to open", Timing.latencyRatio(run, opening(ten), opening(one)), MOST_GROWTH);
        run.figure("Opening and closing a cube of ten sessions", Timing.latencyNanos(run, opening(ten)) / 1e3, "µs");
    }

    private static LongUnaryOperator latestVwap(Cube cube, Workload session, int sessions) {
        return Question.VWAP.on(
                cube, new RandomWindows(session, (sessions - 1) * session.seconds(), session.seconds(), 0));
    }

    private static LongUnaryOperator opening(Path path) {
        return _ -> {
            try (Cube cube = Cube.open(path)) {
                return cube.version();
            }
        };
    }

    private static void chartQueries(Run run, Cube cube, Workload session, int sessions) {
        Workload history = new Workload(
                session.style(), session.symbols(), sessions, session.seconds(), sessions * session.trades());
        RandomWindows all = RandomWindows.of(history);
        LongUnaryOperator vwap = Question.VWAP.on(cube, all);
        Map<String, LongUnaryOperator> lines = new SymbolSums(history).beside(vwap, Question.HIGH.on(cube, all), all);
        lines.forEach((name, query) -> run.point(QUERY, name, sessions, Timing.latencyNanos(run, query)));
    }
}
