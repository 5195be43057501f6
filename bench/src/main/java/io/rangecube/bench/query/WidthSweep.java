package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Windows;
import io.rangecube.bench.trading.Workload;
import java.util.DoubleSummaryStatistics;

/** Query time against the window's width. The widest is under half the workload, so that its ends still defeat the cache. */
public final class WidthSweep {
    private static final Chart CHART =
            new Chart("width", "One symbol's query time by the window's width", "window (seconds)", "latency (ns)");

    private WidthSweep() {}

    public static void run(Run run) {
        Workload workload = Workload.of(run);
        SymbolSums baselines = new SymbolSums(workload);
        DoubleSummaryStatistics vwaps = new DoubleSummaryStatistics();
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            Timing.latencyNanos(run, Question.VWAP.on(cube, Windows.of(workload)));
            for (int width = 1; width < workload.seconds() / 2; width *= 10) {
                Windows windows = new Windows(workload, 0, workload.seconds(), width);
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
