package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Query time against the window's width. The widest is under half the workload, so that its ends still defeat the cache. */
public final class WidthSweep {

    private WidthSweep() {}

    public static void run(Run run) {
        Workload workload = Workload.of(run);
        List<RandomWindows> widths = IntStream.iterate(1, width -> width < workload.seconds() / 2, width -> width * 10)
                .mapToObj(width -> new RandomWindows(workload, 0, workload.seconds(), width))
                .toList();
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            // A new width takes new branches, and the JVM compiles the query again. That must end before any timing.
            widths.forEach(windows -> Timing.warmUp(run, Question.VWAP.on(cube, windows)));
            List<Sample> times = widths.stream()
                    .map(windows -> run.figure(
                            "VWAP over " + windows.width() + " s",
                            Timing.latencyNanos(run, Question.VWAP.on(cube, windows)),
                            "ns"))
                    .sorted(Comparator.comparingDouble(Sample::median))
                    .toList();
            run.atMost(
                    "VWAP time: the slowest window width over the fastest",
                    times.getLast().over(times.getFirst()),
                    2);
        }
    }
}
