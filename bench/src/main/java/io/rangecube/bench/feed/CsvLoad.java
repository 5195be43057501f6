package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;

/** A workload's CSV file into durable cells of a second, a symbol and a venue. Both sides are told the columns' types. */
public final class CsvLoad {
    private static final String UNIT = "million rows/s";

    private CsvLoad() {}

    public static void run(Run run) throws Exception {
        Workload workload = Workload.of(run);
        Path csv = PeerFiles.csv(run);
        double[] ours = new double[run.size(3, 1)];
        double[] duck = new double[ours.length];
        for (int i = 0; i < ours.length; i++) {
            duck[i] = workload.trades() / duckDb(run, workload, csv) / 1e6;
            ours[i] = workload.trades() / cube(run, workload, csv) / 1e6;
        }
        run.atLeast(
                "CSV load: rate over DuckDB's read_csv into the same roll-up",
                run.figure("CSV load: rangecube, with the trades themselves and all indexes", Sample.of(ours), UNIT)
                        .over(run.figure("CSV load: DuckDB", Sample.of(duck), UNIT)),
                1);
    }

    private static double cube(Run run, Workload workload, Path csv) throws Exception {
        Path path = run.scratch("load.cube");
        double seconds = Timing.seconds(() -> Loader.into(path)
                .file(csv)
                .time("ts")
                .timeFormat("epoch-us")
                .zone(Workload.ZONE)
                .category("symbol")
                .category("venue")
                .ohlcv("price", "size")
                .decimals("price", 4)
                .decimals("size", 0)
                .load());
        try (Cube cube = Cube.open(path)) {
            IngestRate.requireTotals(workload, workload.trades(), cube);
        }
        return seconds;
    }

    private static double duckDb(Run run, Workload workload, Path csv) throws Exception {
        try (Peer duck = new DuckDb(run.scratch("load.duckdb"))) {
            double seconds = Timing.seconds(() -> duck.execute(
                    "set preserve_insertion_order = false", """
                    create table cells as select ts // 1000000 as second, symbol, venue, count(*) as trades,
                        sum(size)::bigint as volume, sum(price * size)::decimal(18, 4) as notional,
                        arg_min(price, ts) as open, max(price) as high, min(price) as low, arg_max(price, ts) as close
                    from %s group by all""".formatted(PeerFiles.readCsv(csv)), "checkpoint"));
            String totals =
                    "select sum(trades)::bigint, sum(volume)::bigint, (sum(notional) * 10000)::bigint from cells";
            IngestRate.requireTotals(
                    workload, workload.trades(), duck.prepare(totals).digest());
            return seconds;
        }
    }
}
