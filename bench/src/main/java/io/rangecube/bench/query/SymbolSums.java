package io.rangecube.bench.query;

import io.rangecube.bench.baseline.FenwickTree;
import io.rangecube.bench.baseline.RangeSum;
import io.rangecube.bench.baseline.Scan;
import io.rangecube.bench.baseline.TreeSum;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;

/** Each symbol's notional and volume by second, in each of the baseline structures. */
final class SymbolSums {
    static final String CUBE_VWAP = "rangecube VWAP";

    private static final int FAN_OUT = 16;

    private record Sums(List<RangeSum> notionals, List<RangeSum> volumes) {}

    private final Map<String, Sums> structures = new LinkedHashMap<>();

    SymbolSums(Workload workload) {
        long[][] notionals = new long[workload.symbols()][workload.seconds()];
        long[][] volumes = new long[workload.symbols()][workload.seconds()];
        Trades trade = new Trades(workload, false);
        for (int i = 0; i < workload.trades(); i++) {
            trade.next();
            notionals[trade.symbol()][trade.second()] += (long) trade.price() * trade.size();
            volumes[trade.symbol()][trade.second()] += trade.size();
        }
        add("scan", notionals, volumes, cells -> new Scan(cells, cells.length));
        add("Fenwick tree", notionals, volumes, cells -> new FenwickTree(cells, cells.length));
        add("tree sum", notionals, volumes, cells -> new TreeSum(FAN_OUT, cells, cells.length));
    }

    private void add(String name, long[][] notionals, long[][] volumes, Function<long[], RangeSum> build) {
        structures.put(
                name,
                new Sums(
                        Arrays.stream(notionals).map(build).toList(),
                        Arrays.stream(volumes).map(build).toList()));
    }

    /** The lines of a chart: the cube's two queries, then VWAP by each structure, checked against the cube's. */
    Map<String, LongUnaryOperator> beside(
            LongUnaryOperator cubeVwap, LongUnaryOperator cubeHigh, RandomWindows windows) {
        Map<String, LongUnaryOperator> lines = new LinkedHashMap<>();
        lines.put(CUBE_VWAP, cubeVwap);
        lines.put("rangecube high", cubeHigh);
        structures.forEach((name, sums) -> {
            LongUnaryOperator vwap = draw -> {
                int symbol = windows.symbol(draw);
                int from = windows.from(draw);
                int to = windows.to(draw);
                return Question.vwap(
                        sums.notionals.get(symbol).sum(from, to),
                        sums.volumes.get(symbol).sum(from, to));
            };
            Timing.requireAgreement(name, 1_000, Question.VWAP.tolerance(), cubeVwap, vwap);
            lines.put(name + " VWAP", vwap);
        });
        return lines;
    }
}
