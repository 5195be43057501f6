package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.day.CubeFeed;
import io.rangecube.bench.day.Day;
import io.rangecube.bench.day.DayFiles;
import io.rangecube.bench.day.Question;
import io.rangecube.bench.day.Windows;
import io.rangecube.bench.harness.Jmh;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.query.DayBenchmark.Subject;
import org.openjdk.jmh.runner.RunnerException;

/** A question about the day, beside the peers and, for sums, a flat array. */
public final class DayQueries {
    private static final int FLAT_DRAWS = 100_000;

    private DayQueries() {}

    public static void run(Run run, Question question) throws RunnerException {
        Day day = Day.of(run);
        Windows windows = Windows.of(day);
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            Race race = new Race(run, question.title(), question.tolerance(), question.on(cube, windows));
            try (Peer duck = new DuckDb(DayFiles.duckDb(run))) {
                DaySql.forms(duck, question, windows).forEach(race::enter);
            }
            try (Peer quest = new QuestDb(DayFiles.questDb(run), true)) {
                DaySql.forms(quest, question, windows).forEach(race::enter);
            }
            boolean sum = question == Question.VWAP || question == Question.VOLUME;
            if (sum) {
                race.check("a flat array", FLAT_DRAWS, FlatPrefixSums.answering(question, day, windows, true));
            }
            double nanos =
                    race.finish(DayBenchmark.class, DayBenchmark.parameters(question, Subject.CUBE), question.target());
            if (question == Question.VWAP) {
                latency(
                        run,
                        question,
                        Subject.CUBE_BY_NAME,
                        "rangecube latency with the symbol's name looked up each time");
            }
            if (sum) {
                latency(run, question, Subject.FLAT_ONCE, "flat array as much in cache as fits");
                double flat = latency(run, question, Subject.FLAT, "flat array out of cache");
                run.atMost(question.title() + ": time over a flat array out of cache", nanos / flat, 1.5);
            }
        }
    }

    private static double latency(Run run, Question question, Subject subject, String what) throws RunnerException {
        double nanos = Jmh.nanos(run, DayBenchmark.class, "latency", DayBenchmark.parameters(question, subject));
        return run.figure(question.title() + ": " + what, nanos, "ns");
    }
}
