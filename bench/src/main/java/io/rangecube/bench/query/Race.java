package io.rangecube.bench.query;

import io.rangecube.bench.harness.Jmh;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.harness.Timing;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.openjdk.jmh.runner.RunnerException;

/** One kind of query, asked of the peers in all their forms and then of the cube. */
final class Race {
    static final double NO_TARGET = 0;

    private final Run run;
    private final String title;
    private final int tolerance;
    private final LongUnaryOperator cube;
    private final List<Sample> peerMicros = new ArrayList<>();

    Race(Run run, String title, int tolerance, LongUnaryOperator cube) {
        this.run = run;
        this.title = title;
        this.tolerance = tolerance;
        this.cube = cube;
    }

    /** Checks a peer's form and times it. The best of its timings counts. */
    void enter(String form, LongUnaryOperator peer) {
        Timing.requireAgreement(title + " by " + form, run.size(30, 10), tolerance, cube, peer);
        peerMicros.add(report(form, run.quick() ? Timing.latencyNanos(run, peer) : Timing.warmUp(run, peer)));
    }

    /** Times the cube as it does the peers, once those are closed, and reports the speed-up over the best of them. */
    void finish(double target) {
        finish(Timing.warmUp(run, cube), target);
    }

    /** The same with the cube under JMH. */
    void finish(Class<? extends QueryBenchmark> benchmark, Map<String, String> parameters, double target)
            throws RunnerException {
        finish(Jmh.nanos(run, benchmark, "latency", parameters), target);
    }

    private void finish(Sample nanos, double target) {
        Sample speedUp = peerMicros.stream().reduce(Sample::least).orElseThrow().over(report("rangecube", nanos));
        String what = title + ": speed-up over the best peer";
        if (target == NO_TARGET) {
            run.figure(what, speedUp, "times");
        } else {
            run.atLeast(what, speedUp, target);
        }
    }

    private Sample report(String who, Sample nanos) {
        return run.figure(title + ": " + who, nanos.times(1e-3), "µs");
    }
}
