package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.util.function.IntFunction;
import java.util.function.LongBinaryOperator;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;

/** The VWAP of one symbol on one venue, which needs sums by blocks and a scan of their edges, beside that on all venues. */
public final class OneVenue {
    private static final int BUSY_SYMBOLS = 8;

    private OneVenue() {}

    public static void run(Run run) {
        Workload workload = Workload.of(run);
        RandomWindows windows = RandomWindows.of(workload);
        String[] venues = workload.venueNames();
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            IntFunction<Query> all = Question.byName(workload, cube.query("notional", "volume"));
            IntFunction<Query> one =
                    Question.byName(workload, cube.query("notional", "volume").where("venue", venues[0]));
            for (int symbols : new int[] {workload.symbols(), BUSY_SYMBOLS}) {
                LongUnaryOperator onAll =
                        draw -> sums(windows.bound(all.apply(RandomWindows.choice(draw, symbols)), draw));
                LongBinaryOperator onVenue =
                        (draw, venue) -> sums(windows.bound(one.apply(RandomWindows.choice(draw, symbols)), draw)
                                .member(CubeFeed.VENUE, venues[(int) venue]));
                LongUnaryOperator onOne =
                        draw -> onVenue.applyAsLong(draw, RandomWindows.choice(Draws.of(draw), venues.length));
                Timing.requireAgreement(
                        "The sum over the venues",
                        300,
                        0,
                        onAll,
                        draw -> LongStream.range(0, venues.length)
                                .map(venue -> onVenue.applyAsLong(draw, venue))
                                .sum());
                String title = symbols == BUSY_SYMBOLS ? "A busy symbol" : "One symbol";
                run.figure(title + " on all venues", Timing.warmUp(run, onAll), "ns");
                run.figure(title + " on one venue", Timing.warmUp(run, onOne), "ns");
                run.atMost(
                        "One symbol on one venue: time over the same on all",
                        symbols == BUSY_SYMBOLS ? ", for a busy one" : "",
                        Timing.latencyRatio(run, onOne, onAll),
                        3);
            }
        }
    }

    private static long sums(Query query) {
        Row row = query.run();
        return row.asLong(0) + row.asLong(1);
    }
}
