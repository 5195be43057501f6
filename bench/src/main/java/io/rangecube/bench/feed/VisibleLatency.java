package io.rangecube.bench.feed;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.QuestFeed;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.WaitStrategy;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/** The time from an append at light load until a query counts it. */
public final class VisibleLatency {
    private static final String TITLE = "Append until visible: ";
    private static final int PER_SECOND = 1_000;

    /** Sends the events of a schedule, and gives their latency. */
    @FunctionalInterface
    private interface Round {
        Percentiles at(Pace pace) throws Exception;
    }

    private VisibleLatency() {}

    public static void run(Run run) throws Exception {
        Percentiles ours = sameProcess(run).report(run, TITLE + "rangecube spinning, on two threads");
        Percentiles ring = disruptor(run).report(run, TITLE + "a bare Disruptor hand-off, spinning");
        run.atMost(
                TITLE + "p50 over a bare Disruptor hand-off",
                ours.p50() / ring.p50(),
                Workload.of(run).target(5, 8));
        otherProcess(run);
        quest(run).report(run, TITLE + "QuestDB's append, commit and count in one thread");
    }

    /** Enough events, sent faster, for the compiler to finish with the code. */
    private static void warmUp(Run run, Round round) throws Exception {
        for (int i = 0; i < run.size(3, 1); i++) {
            round.at(Pace.of(20_000, 20_000));
        }
        round.at(Pace.of(PER_SECOND, run.size(1_000, 200)));
    }

    private static Percentiles measure(Run run, Round round) throws Exception {
        return round.at(Pace.of(PER_SECOND, run.size(4_000, 700)));
    }

    /** The thread that appends a trade also polls for it, in a cube that has had a twentieth of the workload. */
    private static Percentiles sameProcess(Run run) throws Exception {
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
                return Percentiles.of(nanos);
            };
            warmUp(run, round);
            return measure(run, round);
        }
    }

    private static void otherProcess(Run run) throws Exception {
        Path path = run.scratch("visible.cube");
        Trades trade = new Trades(Workload.of(run), false);
        try (Feed feed = new CubeFeed(path, Workload.of(run));
                ReaderProcess reader = new ReaderProcess(run, path, ReaderProcess.Job.WATCH)) {
            Round round = pace -> {
                reader.start(pace);
                for (int event = 0; event < pace.count(); event++) {
                    trade.next();
                    pace.await(event);
                    feed.append(trade);
                }
                return reader.finish();
            };
            warmUp(run, round);
            try (Cores cores = new Cores(reader.pid())) {
                measure(run, round)
                        .report(run, TITLE + "rangecube by default, in another process, " + cores.description());
            }
        }
    }

    private static Percentiles quest(Run run) throws Exception {
        Trades trade = new Trades(Workload.of(run), false);
        try (QuestDb quest = new QuestDb(run.scratch("visible.questdb"), false);
                Feed feed = new QuestFeed(quest, Workload.of(run), "trades", false)) {
            Peer.Statement count = quest.prepare("select count() from trades");
            Round round = pace -> {
                Histogram nanos = Pace.histogram();
                long before = count.digest();
                for (int event = 0; event < pace.count(); event++) {
                    trade.next();
                    pace.await(event);
                    feed.append(trade);
                    feed.flush();
                    if (count.digest() != before + event + 1) {
                        throw new IllegalStateException("QuestDB does not count trade " + event);
                    }
                    nanos.recordValue(pace.since(event));
                }
                return Percentiles.of(nanos);
            };
            warmUp(run, round);
            return measure(run, round);
        }
    }

    private static Percentiles disruptor(Run run) throws Exception {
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
                return Percentiles.of(nanos);
            };
            warmUp(run, round);
            return measure(run, round);
        } finally {
            disruptor.halt();
        }
    }
}
