package io.rangecube.bench.query;

import io.rangecube.bench.harness.Run;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.openjdk.jmh.annotations.Param;

/** A {@link Question} about a workload. */
public class TradingBenchmark extends QueryBenchmark {
    /** What answers. */
    public enum Subject {
        /** The cube, as {@link Question#on} asks it. */
        CUBE,
        /** The cube, with a query for each symbol of a basket. */
        CUBE_ONE_BY_ONE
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
        Workload workload = Workload.of(run);
        RandomWindows windows = RandomWindows.of(workload);
        return switch (subject) {
            case CUBE -> question.on(open(CubeFeed.cube(run)), windows);
            case CUBE_ONE_BY_ONE -> Question.basketOneByOne(open(CubeFeed.cube(run)), windows);
        };
    }
}
