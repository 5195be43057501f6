package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.CubeInfo;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Workload;
import java.time.Duration;

/** What a workload takes on disk. Each size is that of one filling. */
public final class DiskSpace {
    private DiskSpace() {}

    public static void run(Run run) {
        Workload workload = Workload.of(run);
        try (Cube cube = Cube.open(CubeFeed.cube(run));
                QuestDb quest = new QuestDb(PeerFiles.questDb(run), false)) {
            CubeInfo info = cube.info();
            report(run, "QuestDB's raw table", quest.bytes("trades"));
            report(run, "QuestDB's raw table with its index", quest.bytes("trades_indexed"));
            report(run, "rangecube's journal", info.journalBytes());
            boolean market = workload.style() == Workload.Style.MARKET;
            Sample used = perTrade(run, info.usedBytes());
            run.atMost("Size: bytes a trade", " in use", used, market ? 18 : 13);
            run.atMost("Size: bytes a trade", " in the file", perTrade(run, info.dataBytes()), market ? 23 : 15);
            if (market) {
                Workload year =
                        new Workload(workload.style(), workload.symbols(), 250, workload.seconds(), workload.trades());
                run.atMost(
                        "Spread over 250 days: bytes a trade over one day's",
                        report(run, "over 250 days", used(year, CubeFeed.SCHEMA))
                                .over(used),
                        2);
                long fine = used(workload, Workload.schema(Duration.ofMillis(1)));
                run.atMost(
                        "Buckets of 1 ms: bytes over those with buckets of 1 s",
                        report(run, "with buckets of 1 ms", fine).over(used),
                        1.5);
            }
        }
    }

    private static long used(Workload workload, Schema schema) {
        return (long) new CubeAttempt(new Tape(workload, false), schema).apply(workload.trades())[CubeAttempt.BYTES];
    }

    private static Sample report(Run run, String what, long bytes) {
        return run.figure("Size: " + what, perTrade(run, bytes), "bytes a trade");
    }

    private static Sample perTrade(Run run, long bytes) {
        return Sample.of((double) bytes / Workload.of(run).trades());
    }
}
