package io.rangecube.bench.query;

import io.rangecube.Query;
import io.rangecube.bench.day.CubeFeed;
import io.rangecube.bench.day.Day;
import io.rangecube.bench.day.Question;
import io.rangecube.bench.day.Windows;
import io.rangecube.bench.harness.Run;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.openjdk.jmh.annotations.Param;

/** A {@link Question} about the day. */
public class DayBenchmark extends QueryBenchmark {
    /** What answers. */
    public enum Subject {
        /** The cube, with a prepared query for each symbol. */
        CUBE,
        /** The cube, with one VWAP query that is given a symbol's name each time. */
        CUBE_BY_NAME,
        /** {@link FlatPrefixSums}, out of cache. */
        FLAT,
        /** One copy of {@link FlatPrefixSums}, as much in cache as fits. */
        FLAT_ONCE
    }

    @Param
    public Question question = Question.VWAP;

    @Param
    public Subject subject = Subject.CUBE;

    static Map<String, String> parameters(Question question, Subject subject) {
        return Map.of("question", question.name(), "subject", subject.name());
    }

    @Override
    LongUnaryOperator prepare(Run run) {
        Day day = Day.of(run);
        Windows windows = Windows.of(day);
        return switch (subject) {
            case CUBE -> question.on(open(CubeFeed.cube(run)), windows);
            case CUBE_BY_NAME -> {
                Query query = open(CubeFeed.cube(run))
                        .query("vwap")
                        .where("symbol", Day.SYMBOLS.getFirst())
                        .prepare();
                yield draw -> {
                    query.member(CubeFeed.SYMBOL, Day.SYMBOLS.get(windows.symbol(draw)));
                    return Question.vwap(Question.within(query, windows, draw).run());
                };
            }
            case FLAT, FLAT_ONCE -> FlatPrefixSums.answering(question, day, windows, subject == Subject.FLAT);
        };
    }
}
