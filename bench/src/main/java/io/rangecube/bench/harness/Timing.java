package io.rangecube.bench.harness;

import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;

/**
 * A stopwatch for sweeps and for work that takes milliseconds or more. An operation takes 64 random bits, picks its
 * parameters from them, and returns a digest of its answer.
 */
public final class Timing {
    private static final int WARM_ROUNDS = 2;
    private static final int ROUNDS = 3;
    private static final int MOST_WARM_UPS = 6;

    /** The compiler counts as idle during a timing if it works for less than this. */
    private static final long IDLE_COMPILER_MILLIS = 50;

    /** A batch of calls doubles until it lasts this long, which makes reading the clock negligible. */
    private static final long BATCH_NANOS = 1_000_000;

    private Timing() {}

    /** Work to time. */
    @FunctionalInterface
    public interface Work {
        void run() throws Exception;
    }

    /** Nanoseconds a call when each draw depends on the last answer. Takes five {@link Run#round}s. */
    public static Sample latencyNanos(Run run, LongUnaryOperator operation) {
        double[] rounds = new double[WARM_ROUNDS + ROUNDS];
        long counter = System.nanoTime();
        long answer = 0;
        int batch = 1;
        for (int round = 0; round < rounds.length; round++) {
            long start = System.nanoTime();
            long now = start;
            long calls = 0;
            while (now - start < run.round().toNanos()) {
                answer = chain(operation, counter, answer, batch);
                counter += batch;
                calls += batch;
                long before = now;
                now = System.nanoTime();
                batch = now - before < BATCH_NANOS ? 2 * batch : batch;
            }
            rounds[round] = (double) (now - start) / (double) calls;
        }
        return Sample.of(Arrays.copyOfRange(rounds, WARM_ROUNDS, rounds.length));
    }

    /**
     * Times an operation at least twice, and then again for as long as the JVM is still compiling, which takes seconds where
     * there is much code or no core is free. Returns the timing with the least median, in nanoseconds.
     */
    public static Sample warmUp(Run run, LongUnaryOperator operation) {
        CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
        Sample least = latencyNanos(run, operation);
        boolean compiling = true;
        for (int timings = 1; compiling && timings < MOST_WARM_UPS; timings++) {
            long before = compiler.getTotalCompilationTime();
            least = least.least(latencyNanos(run, operation));
            compiling = compiler.getTotalCompilationTime() - before >= IDLE_COMPILER_MILLIS;
        }
        return least;
    }

    /** The latency of one operation over that of another. They take turns, so neither is the warmer. */
    public static Sample latencyRatio(Run run, LongUnaryOperator one, LongUnaryOperator other) {
        double[] ratios = new double[ROUNDS];
        latencyNanos(run, other);
        Arrays.setAll(
                ratios,
                _ -> latencyNanos(run, one).median() / latencyNanos(run, other).median());
        return Sample.of(ratios);
    }

    private static long chain(LongUnaryOperator operation, long counter, long last, int calls) {
        long answer = last;
        for (int call = 0; call < calls; call++) {
            answer = operation.applyAsLong(Draws.of(counter + call + (answer << 32)));
        }
        return answer;
    }

    /** The seconds that the work takes, once. */
    public static double seconds(Work work) throws Exception {
        long start = System.nanoTime();
        work.run();
        return (double) (System.nanoTime() - start) / 1e9;
    }

    /** The seconds of some repetitions, after one to warm up. */
    public static Sample seconds(int repetitions, Work work) throws Exception {
        work.run();
        double[] seconds = new double[repetitions];
        for (int i = 0; i < repetitions; i++) {
            seconds[i] = seconds(work);
        }
        return Sample.of(seconds);
    }

    /** Throws unless two operations give digests within {@code tolerance} of each other for some draws. */
    public static void requireAgreement(
            String what, int draws, long tolerance, LongUnaryOperator expected, LongUnaryOperator actual) {
        for (int i = 1; i <= draws; i++) {
            long want = expected.applyAsLong(Draws.of(i));
            long got = actual.applyAsLong(Draws.of(i));
            if (Long.compareUnsigned(Math.max(want, got) - Math.min(want, got), tolerance) > 0) {
                throw new IllegalStateException(what + " disagrees on draw " + i + ": " + got + ", not " + want);
            }
        }
    }
}
