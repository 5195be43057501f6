package io.rangecube.bench.harness;

import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.Statistics;

/** Runs one JMH benchmark from within a case. */
public final class Jmh {
    private static final int ITERATIONS = 5;

    private Jmh() {}

    /**
     * The nanoseconds a call over five {@link Run#round}s, in a fresh JVM with this one's flags. A full run first
     * warms up for three times as long, since the compiler shares the cores.
     */
    public static Sample nanos(Run run, Class<?> type, String method, Map<String, String> parameters)
            throws RunnerException {
        TimeValue round = TimeValue.milliseconds(run.round().toMillis());
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include(Pattern.quote(type.getName() + "." + method) + "$")
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .warmupIterations(run.size(3, 1) * ITERATIONS)
                .warmupTime(round)
                .measurementIterations(ITERATIONS)
                .measurementTime(round)
                .forks(1)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
        parameters.forEach(options::param);
        Statistics nanos =
                new Runner(options.build()).runSingle().getPrimaryResult().getStatistics();
        return Sample.of(nanos.getMin(), nanos.getPercentile(50), nanos.getMax());
    }
}
