package io.rangecube.bench.feed;

import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.io.IOException;
import java.nio.file.Path;

/**
 * VWAP queries one after another in another process, with the writer idle and with the feed running on at full speed. Each is timed from its own
 * start. A wait for a core then spoils one query in thousands, so the p99 shows what the writer costs a reader, and not the scheduler.
 */
public final class ReaderUnderIngest {

    private ReaderUnderIngest() {}

    public static void run(Run run) throws Exception {
        Workload workload = Workload.of(run);
        Path path = run.scratch("busy.cube");
        Trades trades = new Trades(workload, false);
        int seconds = run.size(2, 1);
        try (Feed feed = new CubeFeed(path, workload);
                ReaderProcess reader = new ReaderProcess(run, path)) {
            feed.send(trades, workload.trades());
            // Compiles the reader for a changing cube, then has it map the day's pages.
            busy(reader, Pace.of(1, seconds), feed, trades);
            idle(reader, Pace.of(1, seconds));
            double[] idle = new double[run.size(3, 1)];
            double[] busy = new double[idle.length];
            for (int i = 0; i < idle.length; i++) {
                idle[i] = idle(reader, Pace.of(1, seconds));
                busy[i] = busy(reader, Pace.of(1, seconds), feed, trades);
            }
            run.atMost(
                    "Reader p99 under full-speed ingest over idle",
                    run.figure("VWAP under ingest, p99", Sample.of(busy), "ns")
                            .over(run.figure("VWAP with the writer idle, p99", Sample.of(idle), "ns")),
                    3);
        }
    }

    private static double idle(ReaderProcess reader, Pace pace) throws IOException {
        reader.start(pace);
        return reader.finish();
    }

    private static double busy(ReaderProcess reader, Pace pace, Feed feed, Trades trades) throws IOException {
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
