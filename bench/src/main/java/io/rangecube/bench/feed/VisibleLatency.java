package io.rangecube.bench.feed;

import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.YieldingWaitStrategy;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import io.rangecube.bench.day.CubeFeed;
import io.rangecube.bench.day.Day;
import io.rangecube.bench.day.Feed;
import io.rangecube.bench.day.QuestFeed;
import io.rangecube.bench.day.Trades;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.ingest.WaitStrategy;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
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
        Tail at(Pace pace) throws Exception;
    }

    private VisibleLatency() {}

    public static void run(Run run) throws Exception {
        List<Tail> tails = new ArrayList<>(cube(run, WaitStrategy.BLOCKING));
        tails.addAll(cube(run, WaitStrategy.YIELDING));
        Tail cube = tails.stream()
                .min(Comparator.comparingDouble(tail -> tail.p50() * tail.p99()))
                .orElseThrow();
        Tail quest = quest(run).report(run, TITLE + "QuestDB's append, commit and count in one thread");
        Tail ring = disruptor(run).report(run, TITLE + "a bare Disruptor hand-off between threads");
        run.figure(TITLE + "rangecube's best over the bare hand-off, p50", cube.p50() / ring.p50(), "times");
        run.figure(TITLE + "rangecube's best over the bare hand-off, p99", cube.p99() / ring.p99(), "times");
        run.atLeast("Append until visible in another process: p50 speed-up over QuestDB", quest.p50() / cube.p50(), 10);
        run.atLeast("Append until visible in another process: p99 speed-up over QuestDB", quest.p99() / cube.p99(), 10);
    }

    /** Enough events, sent faster, for the compiler to finish with the code. */
    private static void warmUp(Run run, Round round) throws Exception {
        for (int i = 0; i < run.size(3, 1); i++) {
            round.at(Pace.of(20_000, 20_000));
        }
        round.at(Pace.of(PER_SECOND, run.size(1_000, 200)));
    }

    private static Tail measure(Run run, Round round) throws Exception {
        return round.at(Pace.of(PER_SECOND, run.size(4_000, 700)));
    }

    private static List<Tail> cube(Run run, WaitStrategy idling) throws Exception {
        Path path = run.scratch("visible.cube");
        Trades trade = new Trades(Day.of(run), false);
        try (Feed feed = new CubeFeed(path, idling, false);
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
            String name = TITLE + "rangecube " + idling.name().toLowerCase(Locale.ROOT) + ", ";
            Tail shared = measure(run, round).report(run, name + "cores shared");
            try (Cores cores = new Cores(reader.pid())) {
                return List.of(shared, measure(run, round).report(run, name + cores.description()));
            }
        }
    }

    private static Tail quest(Run run) throws Exception {
        Trades trade = new Trades(Day.of(run), false);
        try (QuestDb quest = new QuestDb(run.scratch("visible.questdb"), false);
                Feed feed = new QuestFeed(quest, "trades", false, false)) {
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
                return Tail.of(nanos);
            };
            warmUp(run, round);
            return measure(run, round);
        }
    }

    private static Tail disruptor(Run run) throws Exception {
        Histogram nanos = Pace.histogram();
        AtomicReference<Pace> schedule = new AtomicReference<>(Pace.of(1, 0));
        Disruptor<long[]> disruptor = new Disruptor<>(
                () -> new long[1],
                1 << 16,
                DaemonThreadFactory.INSTANCE,
                ProducerType.SINGLE,
                new YieldingWaitStrategy());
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
                return Tail.of(nanos);
            };
            warmUp(run, round);
            return measure(run, round);
        } finally {
            disruptor.halt();
        }
    }
}
