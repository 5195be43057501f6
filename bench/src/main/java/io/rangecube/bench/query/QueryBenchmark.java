package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import java.nio.file.Path;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Random queries under JMH. The time includes drawing each query's parameters. */
@State(Scope.Thread)
public abstract class QueryBenchmark {
    private LongUnaryOperator query = LongUnaryOperator.identity();
    private @Nullable Cube cube;
    private long counter;
    private long answer;

    /** What answers a draw. */
    abstract LongUnaryOperator prepare(Run run);

    /** Opens a cube until the benchmark ends. */
    final Cube open(Path directory) {
        cube = Cube.open(directory);
        return cube;
    }

    @Setup
    public void setUp() {
        query = prepare(Run.current());
    }

    /** Each query's parameters depend on the last answer, so the processor cannot overlap their cache misses. */
    @Benchmark
    public void latency() {
        answer = query.applyAsLong(Draws.of(++counter + (answer << 32)));
    }

    @TearDown
    public void tearDown() {
        if (cube != null) {
            cube.close();
        }
    }
}
