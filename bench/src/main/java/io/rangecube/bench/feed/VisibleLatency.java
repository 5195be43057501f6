package io.rangecube.bench.feed;

import com.lmax.disruptor.BusySpinWaitStrategy;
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
import io.rangecube.ingest.WaitStrategy;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.DoubleStream;
import org.HdrHistogram.Histogram;

/** The time from an append at light load until a query counts it. */
public final class VisibleLatency {
    private static final String TITLE = "Append until visible: ";
    private static final int PER_SECOND = 1_000;

    /** Sends the events of a schedule, and gives their median latency. */
    @FunctionalInterface
    private interface Round {
        double at(Pace pace);
    }

    private VisibleLatency() {}

    public static void run(Run run) {
        Sample ours = run.figure(TITLE + "rangecube spinning, p50", sameProcess(run), "ns");
        Sample ring = run.figure(TITLE + "a bare Disruptor hand-off, spinning, p50", disruptor(run), "ns");
        run.atMost(
                TITLE + "p50 over a bare Disruptor hand-off",
                ours.over(ring),
                Workload.of(run).target(5, 8));
    }

    private static Sample measure(Run run, Round round) {
        // Enough events, sent faster, for the compiler to finish with the code.
        for (int i = 0; i < run.size(3, 1); i++) {
            round.at(Pace.of(20_000, 20_000));
        }
        return Sample.of(DoubleStream.generate(() -> round.at(Pace.of(PER_SECOND, run.size(1_000, 200))))
                .skip(1)
                .limit(5)
                .toArray());
    }

    /** The thread that appends a trade also polls for it, in a cube that has had a twentieth of the workload. */
    private static Sample sameProcess(Run run) {
        Path path = run.scratch("visible.cube");
        Workload workload = Workload.of(run);
        Trades trade = new Trades(workload, false);
        WriterOptions options = WriterOptions.defaults().withWaitStrategy(WaitStrategy.BUSY_SPIN);
        try (Feed feed = new CubeFeed(path, workload, CubeFeed.SCHEMA, options);
                Cube cube = Cube.open(path)) {
            feed.send(trade, workload.trades() / 20);
            Query trades = cube.query("trades").prepare();
            Round round = pace -> {
                Histogram nanos = Pace.histogram();
                long before = trades.run().asLong(0);
                for (int event = 0; event < pace.count(); event++) {
                    trade.next();
                    long version = cube.version();
                    pace.await(event);
                    feed.append(trade);
                    while (cube.version() == version || trades.run().asLong(0) <= before + event) {
                        Thread.onSpinWait();
                    }
                    nanos.recordValue(pace.since(event));
                }
                return (double) nanos.getValueAtPercentile(50);
            };

            return measure(run, round);
        }
    }

    private static Sample disruptor(Run run) {
        Histogram nanos = Pace.histogram();
        AtomicReference<Pace> schedule = new AtomicReference<>(Pace.of(1, 0));
        Disruptor<long[]> disruptor = new Disruptor<>(
                () -> new long[1],
                1 << 16,
                DaemonThreadFactory.INSTANCE,
                ProducerType.SINGLE,
                new BusySpinWaitStrategy());
        disruptor.handleEventsWith(
                (slot, sequence, last) -> nanos.recordValue(schedule.get().since(slot[0])));
        RingBuffer<long[]> ring = disruptor.start();
        try {
            Round round = pace -> {
                nanos.reset();
                schedule.set(pace);
                for (int event = 0; event < pace.count(); event++) {
                    pace.await(event);
                    long sequence = ring.next();
                    ring.get(sequence)[0] = event;
                    ring.publish(sequence);
                }
                while (ring.getMinimumGatingSequence() < ring.getCursor()) {
                    LockSupport.parkNanos(pace.intervalNanos());
                }
                return (double) nanos.getValueAtPercentile(50);
            };

            return measure(run, round);
        } finally {
            disruptor.halt();
        }
    }
}
