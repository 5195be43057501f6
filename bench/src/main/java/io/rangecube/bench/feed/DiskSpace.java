package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.CubeInfo;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Folders;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** What a workload takes on disk, and how that and the time to ingest it change with its shape. */
public final class DiskSpace {
    private static final String UNIT = "bytes a trade";

    /** What one trade cost. */
    private record Cost(double nanos, double bytes) {}

    private DiskSpace() {}

    public static void size(Run run) throws Exception {
        Workload workload = Workload.of(run);
        double trades = workload.trades();
        try (Cube cube = Cube.open(CubeFeed.cube(run));
                QuestDb quest = new QuestDb(PeerFiles.questDb(run), false)) {
            CubeInfo info = cube.info();
            double used = (double) info.usedBytes() / trades;
            run.figure("Size: rangecube's journal", (double) info.journalBytes() / trades, UNIT);
            run.figure("Size: QuestDB's raw table", (double) quest.bytes("trades") / trades, UNIT);
            run.figure(
                    "Size: QuestDB's raw table with its index", (double) quest.bytes("trades_indexed") / trades, UNIT);
            run.figure(
                    "Size: DuckDB's raw table and roll-ups",
                    (double) Folders.bytes(PeerFiles.duckDb(run)) / trades,
                    UNIT);
            run.atMost("Size: bytes a trade in use", used, workload.target(13, 18));
            run.atMost("Size: bytes a trade in the file", (double) info.dataBytes() / trades, workload.target(15, 23));
            Tape tape = new Tape(workload, false);
            double fine = run.figure(
                    "Size: with buckets of 1 ms", cost(tape, Workload.schema(Duration.ofMillis(1))).bytes, UNIT);
            run.atMost("Size with buckets of 1 ms: over that with buckets of 1 s", fine / used, 1.5);
            run.figure(
                    "Size: aggregates only, with buckets of a day",
                    cost(
                                            tape,
                                            Workload.builder(Duration.ofDays(1))
                                                    .aggregatesOnly()
                                                    .build())
                                    .bytes
                            * trades
                            / 1e3,
                    "kB");
        }
    }

    /** The market's trades over far more symbols, and over far more days. */
    public static void spread(Run run) throws Exception {
        Workload market = Workload.of(run, Workload.Style.MARKET);
        Cost usual = medianCost(run, market, "8,000 symbols on one day");
        compare(
                run,
                new Workload(market.style(), 100_000, 1, market.seconds(), market.trades()),
                "100,000 symbols",
                usual);
        compare(
                run,
                new Workload(market.style(), market.symbols(), 250, market.seconds(), market.trades()),
                "250 days",
                usual);
    }

    private static void compare(Run run, Workload workload, String what, Cost usual) throws Exception {
        Cost cost = medianCost(run, workload, what);
        run.atMost("Spread over " + what + ": time a trade over the market's", cost.nanos / usual.nanos, 2);
        run.atMost("Spread over " + what + ": bytes a trade over the market's", cost.bytes / usual.bytes, 2);
    }

    private static Cost medianCost(Run run, Workload workload, String what) throws Exception {
        Tape tape = new Tape(workload, false);
        List<Cost> costs = new ArrayList<>();
        for (int i = 0; i < run.size(3, 1); i++) {
            costs.add(cost(tape, CubeFeed.SCHEMA));
        }
        costs.sort(Comparator.comparingDouble(Cost::nanos));
        Cost median = costs.get(costs.size() / 2);
        run.figure("Spread over " + what + ": time", median.nanos, "ns a trade");
        run.figure("Spread over " + what + ": size", median.bytes, UNIT);
        return median;
    }

    private static Cost cost(Tape tape, Schema schema) {
        int trades = tape.workload().trades();
        double[] cost = new CubeAttempt(tape, schema).apply(trades);
        return new Cost(cost[CubeAttempt.SECONDS] * 1e9 / trades, cost[CubeAttempt.BYTES] / trades);
    }
}
