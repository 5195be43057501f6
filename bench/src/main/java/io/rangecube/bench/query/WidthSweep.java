package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;

/** Query time against the window's width. The widest is under half the workload, so that its ends still defeat the cache. */
public final class WidthSweep {
    private static final Chart CHART =
            new Chart("width", "One symbol's query time by the window's width", "window (seconds)", "latency (ns)");

    private WidthSweep() {}

    public static void run(Run run) {
        Workload workload = Workload.of(run);
        List<RandomWindows> widths = IntStream.iterate(1, width -> width < workload.seconds() / 2, width -> width * 10)
                .mapToObj(width -> new RandomWindows(workload, 0, workload.seconds(), width))
                .toList();
        SymbolSums baselines = new SymbolSums(workload);
        DoubleSummaryStatistics vwaps = new DoubleSummaryStatistics();
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            // A new width takes new branches, and the JVM compiles the queries again. That must end before any timing.
            for (RandomWindows windows : widths) {
                Timing.warmUp(run, Question.VWAP.on(cube, windows));
                Timing.warmUp(run, Question.HIGH.on(cube, windows));
            }
            for (RandomWindows windows : widths) {
                baselines
                        .beside(Question.VWAP.on(cube, windows), Question.HIGH.on(cube, windows), windows)
                        .forEach((name, query) -> {
                            double nanos = Timing.latencyNanos(run, query);
                            run.point(CHART, name, windows.width(), nanos);
                            if (name.equals(SymbolSums.CUBE_VWAP)) {
                                vwaps.accept(nanos);
                            }
                        });
            }
        }
        run.atMost("VWAP time: the slowest window width over the fastest", vwaps.getMax() / vwaps.getMin(), 2);
    }
}
