package io.rangecube.bench.feed;

import io.rangecube.bench.harness.Run;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.io.IOException;
import java.nio.file.Path;

/** VWAP queries at a fixed rate in another process, with the writer idle and with the feed running on at full speed. */
public final class ReaderUnderIngest {
    private static final int PER_SECOND = 20_000;

    private ReaderUnderIngest() {}

    public static void run(Run run) throws Exception {
        Workload workload = Workload.of(run);
        Path path = run.scratch("busy.cube");
        Trades trades = new Trades(workload, false);
        int queries = run.size(3, 1) * PER_SECOND;
        try (Feed feed = new CubeFeed(path, workload);
                ReaderProcess reader = new ReaderProcess(run, path, ReaderProcess.Job.QUERY)) {
            feed.send(trades, workload.trades());
            // Compiles the reader for a changing cube, then has it map the day's pages.
            busy(reader, Pace.of(5 * PER_SECOND, 2 * PER_SECOND), feed, trades);
            idle(reader, Pace.of(25 * PER_SECOND, 10 * queries));
            try (Cores cores = new Cores(reader.pid())) {
                String name = ", " + cores.description();
                Percentiles idle =
                        idle(reader, Pace.of(PER_SECOND, queries)).report(run, "VWAP with the writer idle" + name);
                Percentiles busy = busy(reader, Pace.of(PER_SECOND, queries), feed, trades)
                        .report(run, "VWAP under ingest" + name);
                run.atMost(
                        "Reader p99 under full-speed ingest over idle (" + cores.description() + ")",
                        busy.p99() / idle.p99(),
                        3);
            }
            busy(reader, Pace.of(PER_SECOND, queries / 2), feed, trades).report(run, "VWAP under ingest, cores shared");
        }
    }

    private static Percentiles idle(ReaderProcess reader, Pace pace) throws IOException {
        reader.start(pace);
        return reader.finish();
    }

    private static Percentiles busy(ReaderProcess reader, Pace pace, Feed feed, Trades trades) throws IOException {
        reader.start(pace);
        while (pace.since(pace.count()) < 0) {
            for (int i = 0; i < 10_000; i++) {
                trades.next();
                feed.append(trades);
            }
        }
        feed.flush();
        return reader.finish();
    }
}
