package io.rangecube.bench.feed;

import com.sun.management.ThreadMXBean;
import io.rangecube.Cube;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Jvm;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;

/** What a workload costs in garbage and heap. */
public final class Footprint {
    private static final ThreadMXBean THREADS = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
    private static final int ROUNDS = 5;
    private static final int MOST_WARM_UPS = 8;

    private Footprint() {}

    public static void allocation(Run run) {
        Workload workload = Workload.of(run);
        Trades trades = new Trades(workload, false);
        int events = workload.trades() / 20;
        try (Feed feed = new CubeFeed(run.scratch("garbage.cube"), workload)) {
            Runnable appends = () -> feed.send(trades, events);
            run.atMost(
                    "Allocation: bytes an append", bytes(THREADS::getCurrentThreadAllocatedBytes, appends) / events, 0);
            double everywhere = bytes(THREADS::getTotalThreadAllocatedBytes, appends) / events;
            run.figure("Allocation by all threads, with file growth and checkpoints", everywhere, "bytes an append");
        }
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            double most = 0;

            for (Question question : Question.values()) {
                int queries = times(question);
                LongUnaryOperator query = question.on(cube, RandomWindows.of(workload));
                double each = Double.POSITIVE_INFINITY;
                // The Vector API allocates until the optimising compiler reaches it, which takes an unknown time.
                for (int warmUp = 0; warmUp < MOST_WARM_UPS && each > 0; warmUp++) {
                    Timing.latencyNanos(run, query);
                    each = bytes(THREADS::getCurrentThreadAllocatedBytes, () -> ask(query, queries)) / queries;
                }
                if (each > 0) {
                    run.figure(question.title() + ": allocation", each, "bytes");
                }
                most = Math.max(most, each);
            }
            run.atMost("Allocation: bytes a prepared query (the worst kind)", most, 0);
        }
    }

    /** The median over some rounds, which leaves out those in which code is still being loaded. */
    private static double bytes(LongSupplier allocated, Runnable work) {
        double[] rounds = new double[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            long before = allocated.getAsLong();
            work.run();
            rounds[round] = (double) (allocated.getAsLong() - before);
        }
        return Timing.median(rounds);
    }

    /** A busy symbol's listing has hundreds of thousands of trades. */
    private static int times(Question question) {
        return question == Question.BUSY ? 20 : 1_000;
    }

    private static long ask(LongUnaryOperator query, int times) {
        long answer = 0;
        for (int i = 0; i < times; i++) {
            answer = query.applyAsLong(Draws.of(answer + i));
        }
        return answer;
    }

    public static void heap(Run run) throws IOException, InterruptedException {
        boolean fits = Jvm.succeeds(Jvm.command(run, List.of("-Xmx128m"), Footprint.class));
        run.atLeast("All is ingested and queried with -Xmx128m (1 if so)", fits ? 1 : 0, 1);
    }

    /** The JVM with the small heap. */
    public static void main(String[] arguments) {
        Run run = Run.current();
        Workload workload = Workload.of(run);
        Path path = run.scratch("heap.cube");
        try (Feed feed = new CubeFeed(path, workload);
                Cube cube = Cube.open(path)) {
            feed.send(new Trades(workload, false), workload.trades());
            IngestRate.requireTotals(workload, workload.trades(), cube);
            for (Question question : Question.values()) {
                ask(question.on(cube, RandomWindows.of(workload)), times(question));
            }
            ManagementFactory.getMemoryMXBean().gc();
            long used = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
            run.figure("Live heap of a writer and a reader at the end", (double) used / 1e6, "MB");
        }
    }
}
