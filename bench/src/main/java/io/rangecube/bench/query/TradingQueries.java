package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Jmh;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.query.TradingBenchmark.Subject;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Windows;
import io.rangecube.bench.trading.Workload;
import org.openjdk.jmh.runner.RunnerException;

/** A question about a workload, beside the peers and, for sums, a flat array. */
public final class TradingQueries {
    private static final int FLAT_DRAWS = 100_000;

    private TradingQueries() {}

    public static void run(Run run, Question question) throws RunnerException {
        Workload workload = Workload.of(run);
        Windows windows = Windows.of(workload);
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            Race race = new Race(run, question.title(), question.tolerance(), question.on(cube, windows));
            if (question == Question.BASKET) {
                race.check("single queries", run.size(300, 30), Question.basketOneByOne(cube, windows));
            } else {
                try (Peer duck = new DuckDb(PeerFiles.duckDb(run))) {
                    TradingSql.forms(duck, question, windows).forEach(race::enter);
                }
                try (Peer quest = new QuestDb(PeerFiles.questDb(run), true)) {
                    TradingSql.forms(quest, question, windows).forEach(race::enter);
                }
            }
            if (question == Question.VWAP || question == Question.VOLUME) {
                race.check("a flat array", FLAT_DRAWS, FlatPrefixSums.answering(question, workload, windows, true));
            }
            judge(
                    run,
                    question,
                    race,
                    race.finish(TradingBenchmark.class, TradingBenchmark.parameters(question, Subject.CUBE)));
        }
    }

    private static void judge(Run run, Question question, Race race, double nanos) throws RunnerException {
        Workload workload = Workload.of(run);
        String overBest = question.title() + ": speed-up over the best peer";
        double speedUp = race.bestPeerNanos() / nanos;
        switch (question) {
            case VWAP -> {
                run.atLeast(overBest, speedUp, 2_000);
                latency(
                        run,
                        question,
                        Subject.CUBE_BY_NAME,
                        "rangecube latency with the symbol's name looked up each time");
                besideFlatArray(run, question, nanos, workload.target(1.5, 2));
            }
            case VOLUME -> {
                run.figure(overBest, speedUp, "times");
                besideFlatArray(run, question, nanos, 1.5);
            }
            case HIGH -> run.atLeast(overBest, speedUp, 500);
            case EVENTS, BUSY -> run.atLeast(overBest, speedUp, 2);
            case MOVERS -> run.atLeast(overBest, speedUp, 10);
            case BARS, SESSIONS -> run.atLeast(overBest, speedUp, 50);
            case TOP -> run.atLeast(overBest, speedUp, workload.target(140, 30));
            case VENUE, OTHERS ->
                run.atLeast(
                        question.title() + ": speed-up over DuckDB on raw rows",
                        race.nanosOf("DuckDB raw") / nanos,
                        300);
            case BASKET ->
                run.atMost(
                        question.title() + ": time over 200 single queries",
                        nanos / latency(run, question, Subject.CUBE_ONE_BY_ONE, "200 single queries"),
                        0.5);
        }
    }

    private static void besideFlatArray(Run run, Question question, double nanos, double target)
            throws RunnerException {
        latency(run, question, Subject.FLAT_ONCE, "flat array as much in cache as fits");
        double flat = latency(run, question, Subject.FLAT, "flat array out of cache");
        run.atMost(question.title() + ": time over a flat array out of cache", nanos / flat, target);
    }

    private static double latency(Run run, Question question, Subject subject, String what) throws RunnerException {
        double nanos =
                Jmh.nanos(run, TradingBenchmark.class, "latency", TradingBenchmark.parameters(question, subject));
        return run.figure(question.title() + ": " + what, nanos, "ns");
    }
}
