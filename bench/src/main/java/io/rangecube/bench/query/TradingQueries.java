package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.baseline.ByHand;
import io.rangecube.bench.harness.Release2;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;

/** A question about a workload, beside the peers and, for some, arrays by hand or release 2. */
public final class TradingQueries {
    private static final int CHECKED_DRAWS = 100_000;

    private TradingQueries() {}

    public static void run(Run run, Question question) throws Exception {
        Workload workload = Workload.of(run);
        RandomWindows windows = RandomWindows.of(workload);
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            Race race = new Race(run, question.title(), question.tolerance(), question.on(cube, windows));
            try (Peer duck = new DuckDb(PeerFiles.duckDb(run))) {
                TradingSql.forms(duck, question, windows).forEach(race::enter);
            }
            try (Peer quest = new QuestDb(PeerFiles.questDb(run), true)) {
                TradingSql.forms(quest, question, windows).forEach(race::enter);
            }
            race.finish(TradingBenchmark.class, Map.of("question", question.name()), target(question));
            if (question == Question.VWAP) {
                besideArrays(run, cube, windows);
            }
        }
        if (question == Question.HIGH) {
            compare(
                    run,
                    "High of a random symbol by name",
                    "release 2",
                    new HighByName(),
                    Release2.<LongUnaryOperator>instance(run, HighByName.class),
                    0,
                    1);
        }
    }

    private static double target(Question question) {
        return switch (question) {
            case VWAP, VOLUME, HIGH -> Race.NO_TARGET;
            case BUSY -> 2;
            case BARS -> 15;
            case TOP -> 30;
        };
    }

    private static void besideArrays(Run run, Cube cube, RandomWindows windows) {
        Workload workload = windows.workload();
        String[] names = workload.symbolNames();
        ByHand arrays = new ByHand(workload, names);
        Query query = cube.query("vwap").prepare();
        for (boolean random : new boolean[] {true, false}) {
            LongFunction<String> name = draw -> names[random ? windows.symbol(draw) : names.length / 2];
            compare(
                    run,
                    random ? "VWAP of a random symbol by name" : "VWAP of the median symbol in cache",
                    "arrays by hand",
                    draw -> Question.vwap(windows.bound(query.member(CubeFeed.SYMBOL, name.apply(draw)), draw)
                            .run()),
                    draw -> arrays.vwap(
                            name.apply(draw), workload.nanos(windows.from(draw)), workload.nanos(windows.to(draw))),
                    Question.VWAP.tolerance(),
                    random ? 1 : 2);
        }
    }

    private static void compare(
            Run run,
            String title,
            String baseline,
            LongUnaryOperator ours,
            LongUnaryOperator theirs,
            int tolerance,
            double target) {
        Timing.requireAgreement(title + " by " + baseline, CHECKED_DRAWS, tolerance, ours, theirs);
        run.figure(title + ": rangecube", Timing.warmUp(run, ours), "ns");
        run.figure(title + ": " + baseline, Timing.warmUp(run, theirs), "ns");
        run.atMost(title + ": time over " + baseline, Timing.latencyRatio(run, ours, theirs), target);
    }
}
