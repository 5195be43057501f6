package io.rangecube.bench.query;

import io.rangecube.bench.harness.Jmh;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongUnaryOperator;
import org.openjdk.jmh.runner.RunnerException;

/** One kind of query, asked of the peers in all their forms and then of the cube. */
final class Race {
    private final Run run;
    private final String title;
    private final int tolerance;
    private final LongUnaryOperator cube;
    private final Map<String, Double> peerNanos = new HashMap<>();

    Race(Run run, String title, int tolerance, LongUnaryOperator cube) {
        this.run = run;
        this.title = title;
        this.tolerance = tolerance;
        this.cube = cube;
    }

    /** Throws unless something else gives the cube's answers. */
    void check(String name, int draws, LongUnaryOperator other) {
        Timing.requireAgreement(title + " by " + name, draws, tolerance, cube, other);
    }

    /** Checks a peer's form and times it. The best of its timings counts. */
    void enter(String form, LongUnaryOperator peer) {
        check(form, run.size(30, 10), peer);
        double nanos = run.quick() ? Timing.latencyNanos(run, peer) : Timing.warmUp(run, peer);
        run.figure(title + ": " + form, nanos / 1e3, "µs");
        peerNanos.put(form, nanos);
    }

    /** Times the cube as it does the peers, once those are closed, and reports the speed-up over the best of them. */
    void finish(double target) {
        double nanos = run.figure(title + ": rangecube", Timing.warmUp(run, cube) / 1e3, "µs") * 1e3;
        run.atLeast(title + ": speed-up over the best peer", bestPeerNanos() / nanos, target);
    }

    double bestPeerNanos() {
        return peerNanos.values().stream().reduce(Double.POSITIVE_INFINITY, Math::min);
    }

    double nanosOf(String form) {
        return Objects.requireNonNull(peerNanos.get(form));
    }

    /** Times the cube, once the peers are closed, and returns its latency in nanoseconds. */
    double finish(Class<? extends QueryBenchmark> benchmark, Map<String, String> parameters) throws RunnerException {
        double latency =
                run.figure(title + ": rangecube latency", Jmh.nanos(run, benchmark, "latency", parameters), "ns");
        run.figure(
                title + ": rangecube throughput",
                1e6 / Jmh.nanos(run, benchmark, "throughput", parameters),
                "thousand/s");

        return latency;
    }
}
