package io.rangecube.bench.feed;

import com.lmax.disruptor.BlockingWaitStrategy;
import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.stream.DoubleStream;

/**
 * How far behind a steady feed a reader ever is, while the writer makes checkpoints and its files grow. One thread
 * wakes every 200 microseconds, notes the age of the oldest trade that is due and not visible, and appends those due.
 */
public final class Staleness {
    private static final int PER_SECOND = 200_000;
    private static final int CHECKPOINTS = 3;
    private static final long PAUSE_NANOS = 200_000;
    private static final String TITLE = "Worst staleness at 200,000 trades/s";

    private Staleness() {}

    public static void run(Run run) {
        Duration usual =
                run.quick() ? Duration.ofSeconds(1) : WriterOptions.defaults().checkpointInterval();
        Sample ours = run.figure(TITLE + ": rangecube, for each checkpoint", cube(run, usual), "ms");
        double bare = run.figure(TITLE + ": a bare Disruptor hand-off", Sample.of(disruptor(usual)), "ms")
                .high();
        // The target is for the worst of all, so that stands in the median's place.
        run.atMost(
                TITLE + " over three checkpoints: ms more than a bare hand-off",
                new Sample(ours.high() - bare, ours.low() - bare, ours.high() - bare),
                20);
    }

    private static Sample cube(Run run, Duration interval) {
        Workload workload = Workload.of(run);
        Path path = run.scratch("stale.cube");
        Trades trade = new Trades(workload, false);
        WriterOptions options = WriterOptions.defaults().withCheckpointInterval(interval);
        try (Feed feed = new CubeFeed(path, workload, CubeFeed.SCHEMA, options);
                Cube cube = Cube.open(path)) {
            Query trades = cube.query("trades").prepare();
            Set<Instant> checkpoints = new HashSet<>();
            Runnable append = () -> {
                trade.next();
                feed.append(trade);
            };
            LongSupplier visible = () -> trades.run().asLong(0);
            // The compiler takes a core while it works.
            worstMillis(Duration.ofSeconds(run.size(10, 1)), append, visible, () -> {});
            feed.flush();
            Sample worst = Sample.of(DoubleStream.generate(() -> worstMillis(
                            interval.plusSeconds(1),
                            append,
                            visible,
                            () -> checkpoints.add(cube.counters().lastCheckpoint())))
                    .limit(CHECKPOINTS)
                    .toArray());
            if (checkpoints.size() <= CHECKPOINTS) {
                throw new IllegalStateException("the writer made only " + (checkpoints.size() - 1) + " checkpoints");
            }
            return worst;
        }
    }

    private static double disruptor(Duration length) {
        Disruptor<long[]> disruptor = new Disruptor<>(
                () -> new long[1],
                WriterOptions.defaults().ringSize(),
                DaemonThreadFactory.INSTANCE,
                ProducerType.MULTI,
                new BlockingWaitStrategy());
        disruptor.handleEventsWith((slot, sequence, _) -> slot[0] = sequence);
        RingBuffer<long[]> ring = disruptor.start();
        try {
            return worstMillis(
                    length, () -> ring.publish(ring.next()), () -> ring.getMinimumGatingSequence() + 1, () -> {});
        } finally {
            disruptor.halt();
        }
    }

    private static double worstMillis(
            Duration length, Runnable append, LongSupplier visible, Runnable tenTimesASecond) {
        long before = visible.getAsLong();
        Pace pace = Pace.of(PER_SECOND, (int) (length.toMillis() * PER_SECOND / 1_000));
        long worst = 0;
        for (long sent = 0, seen = 0; seen < pace.count(); LockSupport.parkNanos(PAUSE_NANOS)) {
            seen = visible.getAsLong() - before;
            worst = Math.max(worst, pace.since(seen));
            for (long now = pace.since(0); sent < pace.count() && sent * pace.intervalNanos() <= now; sent++) {
                append.run();
                if (sent % (PER_SECOND / 10) == 0) {
                    tenTimesASecond.run();
                }
            }
        }
        return (double) worst / 1e6;
    }
}
