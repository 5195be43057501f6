package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** What cancels cost on a workload with late trades. */
public final class CancelCost {
    private static final int TRADES_A_CANCEL = 50;
    private static final int ROUNDS = 5;

    private static final int ID = 2;

    /** About the last minute of the workload. */
    private static final int RECENT_TRADES = 50_000;

    /** A trade that came hours late is not recent: its cell has old trades, so a cube of cells refuses to cancel it. */
    private static final long RECENT_MICROS = 600_000_000;

    /** A cube of cells cancels recent trades, and the others cancel trades of any age. */
    private enum Kind {
        BY_VALUES(", by values"),
        BY_ID(", by id"),
        OF_CELLS(", in a cube of cells");

        final String way;

        Kind(String way) {
            this.way = way;
        }

        Schema schema() {
            Schema.Builder trades = Workload.builder(Duration.ofSeconds(1));
            return switch (this) {
                case BY_VALUES -> trades.build();
                case BY_ID -> trades.decimal("id", 0).id("id").build();
                case OF_CELLS -> trades.aggregatesOnly().build();
            };
        }
    }

    /** One cube on its way through the tape. Closing checks that it holds just the trades that were not cancelled. */
    private static final class Session implements AutoCloseable {
        private final Tape tape;

        private final Kind kind;
        private final Path path;
        private final CubeFeed feed;
        private final BitSet cancelled;
        private final SplittableRandom random = new SplittableRandom(1);
        private int sent;

        Session(Run run, Tape tape, Kind kind) {
            this.tape = tape;
            this.kind = kind;
            path = run.scratch("cancel.cube");
            feed = new CubeFeed(path, tape.workload(), kind.schema(), WriterOptions.defaults());
            cancelled = new BitSet(tape.workload().trades());
        }

        private Appender set(int trade) {
            return kind == Kind.BY_ID ? tape.set(feed, trade).value(ID, trade) : tape.set(feed, trade);
        }

        Appender next() {
            return set(sent++);
        }

        /** Names a trade that still stands. */
        Appender victim() {
            boolean recent = kind == Kind.OF_CELLS;
            int trade;
            do {
                trade = sent - 1 - random.nextInt(recent ? Math.min(sent, RECENT_TRADES) : sent);
            } while (cancelled.get(trade) || (recent && tape.micros(sent - 1) - tape.micros(trade) > RECENT_MICROS));
            cancelled.set(trade);
            return kind == Kind.BY_ID ? set(trade).byId() : set(trade);
        }

        void play(int trades, boolean cancels) {
            for (int i = 1; i <= trades; i++) {
                next().append();
                if (cancels && i % TRADES_A_CANCEL == 0) {
                    victim().submitCancel();
                }
            }
            feed.flush();
        }

        @Override
        public void close() {
            feed.close();
            try (Cube cube = Cube.open(path)) {
                long volume = IntStream.range(0, sent)
                        .filter(trade -> !cancelled.get(trade))
                        .mapToLong(tape::size)
                        .sum();
                if (cube.query("volume").prepare().run().asLong(0) != volume) {
                    throw new IllegalStateException("the stored volume is not that of the trades that stand");
                }
            }
        }
    }

    private CancelCost() {}

    public static void run(Run run) throws Exception {
        Tape tape = new Tape(Workload.of(run), true);
        rate(run, tape, Kind.BY_VALUES);
        rate(run, tape, Kind.BY_ID);
        for (Kind kind : Kind.values()) {
            latency(run, tape, kind);
        }
    }

    private static void rate(Run run, Tape tape, Kind kind) throws Exception {
        int trades = tape.workload().trades();
        seconds(run, tape, kind, trades / 10, true);
        double[] plain = new double[run.size(3, 1)];
        double[] cancelling = new double[plain.length];
        for (int i = 0; i < plain.length; i++) {
            plain[i] = seconds(run, tape, kind, trades, false);
            cancelling[i] = seconds(run, tape, kind, trades, true);
        }
        Sample millions = Sample.of(trades / 1e6);
        Sample without =
                run.figure("Cancels: ingest with none" + kind.way, millions.over(Sample.of(plain)), "million trades/s");
        Sample with = run.figure(
                "Cancels: ingest with 2% cancelled" + kind.way,
                millions.over(Sample.of(cancelling)),
                "million trades/s");
        run.atLeast("Cancels: share of the plain rate with 2% cancelled", kind.way, with.over(without), 0.6);
    }

    private static double seconds(Run run, Tape tape, Kind kind, int trades, boolean cancels) throws Exception {
        try (Session session = new Session(run, tape, kind)) {
            return Timing.seconds(() -> session.play(trades, cancels));
        }
    }

    /** At the end of the day. The appends are timed before the first cancel, which makes later ones a little slower. */
    private static void latency(Run run, Tape tape, Kind kind) {
        int count = run.size(60_000, 15_000);
        try (Session session = new Session(run, tape, kind)) {
            session.play(tape.workload().trades() - 4 * count, false);
            Sample append =
                    run.figure("Cancels: an append that waits, p90" + kind.way, rounds(session, count, false), "ns");
            Sample cancel =
                    run.figure("Cancels: a cancel that waits, p90" + kind.way, rounds(session, count, true), "ns");
            run.atMost("Cancels back to back: p90 over an append that waits", kind.way, cancel.over(append), 3);
        }
    }

    /** As many events go before, to warm up. */
    private static Sample rounds(Session session, int count, boolean cancels) {
        return Sample.of(DoubleStream.generate(() -> p90(session, count / ROUNDS, cancels))
                .skip(ROUNDS)
                .limit(ROUNDS)
                .toArray());
    }

    private static double p90(Session session, int count, boolean cancels) {
        Histogram nanos = Pace.histogram();
        for (int i = 0; i < count; i++) {
            if (cancels) {
                session.play(1, false);
            }
            Appender event = cancels ? session.victim() : session.next();

            long start = System.nanoTime();
            if (cancels) {
                event.cancel();
            } else {
                event.append();
                session.feed.flush();
            }
            nanos.recordValue(System.nanoTime() - start);
        }
        return (double) nanos.getValueAtPercentile(90);
    }
}
