package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.day.CubeFeed;
import io.rangecube.bench.day.Day;
import io.rangecube.bench.day.Feed;
import io.rangecube.bench.day.Question;
import io.rangecube.bench.day.Trades;
import io.rangecube.bench.day.Windows;
import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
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
    private static final Set<Integer> MEASURED = Set.of(1, 3, SESSIONS);

    /** Allows for a taller tree and for noise; a cost in proportion to history would show as 10. */
    private static final double MOST_GROWTH = 1.5;

    private static final String SESSION_AXIS = "history (sessions)";
    private static final Chart QUERY = new Chart("history-query", "Query time by length of history", SESSION_AXIS, "latency (ns)");
    private static final Chart INGEST = new Chart("history-ingest", "Ingest rate by length of history", SESSION_AXIS, "million trades/s");
    private static final Chart SIZE = new Chart("history-size", "Size by length of history", SESSION_AXIS, "MB");

    private HistorySweep() {}

    public static void run(Run run) throws Exception {
        Day session = new Day(32, Day.of(run).seconds(), Day.of(run).trades() / 8);
        try (Feed warmUp = new CubeFeed(run.scratch("warm.cube"))) {
            warmUp.send(new Trades(session, false), 2_500_000);
        }
        Path path = run.scratch("history.cube");
        Trades trades = new Trades(session, false);
        double[] ingest = new double[SESSIONS + 1];
        double[] query = new double[SESSIONS + 1];
        double[] open = new double[SESSIONS + 1];
        try (Feed feed = new CubeFeed(path);
                Cube cube = Cube.open(path)) {
            for (int n = 1; n <= SESSIONS; n++) {
                ingest[n] = Timing.seconds(() -> feed.send(trades, session.trades()));
                run.point(INGEST, "rangecube", n, session.trades() / ingest[n] / 1e6);
                run.point(SIZE, "data file", n, (double) cube.info().dataBytes() / 1e6);
                run.point(SIZE, "blocks in use", n, (double) cube.info().usedBytes() / 1e6);
                if (MEASURED.contains(n)) {
                    query[n] = queries(run, cube, session, n);
                    open[n] = Timing.medianSeconds(run.size(200, 50), () -> Cube.open(path).close());
                }
            }
        }
        run.figure("Opening and closing a cube of ten sessions", open[SESSIONS] * 1e6, "µs");
        double first = Timing.median(Arrays.copyOfRange(ingest, 1, 4));
        double last = Timing.median(Arrays.copyOfRange(ingest, SESSIONS - 2, SESSIONS + 1));
        run.atMost("Ten times the history: growth of VWAP time on the latest session", query[SESSIONS] / query[1], MOST_GROWTH);
        run.atMost("Ten times the history: growth of time an event", last / first, MOST_GROWTH);
        run.atMost("Ten times the history: growth of time to open", open[SESSIONS] / open[1], MOST_GROWTH);
    }

    /** Charts queries over so many sessions, and returns the nanoseconds of a VWAP within the latest. */
    private static double queries(Run run, Cube cube, Day session, int sessions) {
        Day history = new Day(session.symbols(), sessions * session.seconds(), sessions * session.trades());
        Windows all = Windows.of(history);
        LongUnaryOperator vwap = Question.VWAP.on(cube, all);
        run.point(QUERY, "rangecube VWAP", sessions, Timing.latencyNanos(run, vwap));
        Windows latest = new Windows(session.symbols(), history.seconds() - session.seconds(), session.seconds(), 0);
        double nanos = Timing.latencyNanos(run, Question.VWAP.on(cube, latest));
        run.point(QUERY, "rangecube VWAP in the latest session", sessions, nanos);
        run.point(QUERY, "rangecube high", sessions, Timing.latencyNanos(run, Question.HIGH.on(cube, all)));
        for (Map.Entry<String, LongUnaryOperator> other : new SymbolSums(history).vwaps(all, vwap).entrySet()) {
            run.point(QUERY, other.getKey() + " VWAP", sessions, Timing.latencyNanos(run, other.getValue()));
        }
        return nanos;
    }
}
