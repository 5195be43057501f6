package io.rangecube.bench.query;

import io.rangecube.bench.harness.Run;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.util.function.LongUnaryOperator;
import org.openjdk.jmh.annotations.Param;

/** A {@link Question} about a workload. */
public class TradingBenchmark extends QueryBenchmark {

    @Param
    public Question question = Question.VWAP;

    @Override
    LongUnaryOperator prepare(Run run) {
        return question.on(open(CubeFeed.cube(run)), RandomWindows.of(Workload.of(run)));
    }
}
