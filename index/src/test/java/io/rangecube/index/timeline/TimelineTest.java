package io.rangecube.index.timeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Schema;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.Formula;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TimelineTest {
    private static final long SECOND = 1_000_000_000L;
    private static final long START = 1_700_000_040 * SECOND;

    private Random random;
    private int valueBits;
    private long step;
    private double oddShare;

    private static Schema.Builder trades(Duration bucket) {
        return Schema.builder().time(bucket, ZoneOffset.UTC).decimal("p", 2).decimal("q", 0);
    }

    private static Schema ohlcv() {
        return trades(Duration.ofSeconds(1)).ohlcv("p", "q").build();
    }

    private Schema randomSchema() {
        Schema.Builder schema =
                trades(List.of(Duration.ofMillis(1), Duration.ofSeconds(1), Duration.ofSeconds(7), Duration.ofDays(1))
                        .get(random.nextInt(4)));
        return switch (random.nextInt(4)) {
            case 0 -> schema.measure("v", "sum(q)").measure("h", "max(p)").build();
            case 1 ->
                schema.ohlcv("p", "q")
                        .wide("notional")
                        .measure("x", "xor(q)")
                        .measure("g", "product(p)")
                        .measure("l", "last(p-q)")
                        .measure("m", "min(q)")
                        .measure("s", "sum(3*p*p)")
                        .measure("a", "avg(q)")
                        .build();
            default -> schema.ohlcv("p", "q").build();
        };
    }

    /** Mostly multiples of one step, but now and then missing, off the step, or at the end of the range. */
    private long value() {
        if (random.nextDouble() < oddShare) {
            return List.of(Formula.MISSING, Long.MAX_VALUE, Long.MIN_VALUE + 1, random.nextLong(1_000))
                    .get(random.nextInt(4));
        }
        return (random.nextLong() >> (Long.SIZE - valueBits)) * step;
    }

    @Property(tries = 200, seed = "3")
    void everyStateEqualsAScanAfterRandomBatches(@ForAll long seed) {
        random = new Random(seed);
        valueBits = random.nextInt(1, random.nextBoolean() ? 20 : 64);
        step = Field.powerOfTen(random.nextInt(5));
        oddShare = List.of(0.0, 0.002, 0.2).get(random.nextInt(3));
        double lateShare = List.of(0.0, 0.02, 0.9).get(random.nextInt(3));
        try (TimelineModel model = new TimelineModel(randomSchema())) {
            List<TimelineModel.Version> versions = new ArrayList<>();
            long now = START;
            long spacing = 1;
            for (int round = 0; round < 40; round++) {
                spacing = round % 13 == 0 ? 1L << random.nextInt(4, 30) : spacing;
                if (random.nextInt(8) == 0 && !model.cells.isEmpty()) {
                    assignSome(model);
                }
                for (int i = random.nextInt(1 << random.nextInt(random.nextInt(30) == 0 ? 14 : 8)); i >= 0; i--) {
                    now += random.nextLong(spacing) * 1_000;
                    long delay = random.nextDouble() < lateShare
                            ? random.nextLong(spacing << random.nextInt(14)) * 1_000
                            : 0;
                    model.add(now - delay, random.nextDouble() < oddShare ? Events.VOLUME_ONLY : 0, value(), value());
                }
                versions.add(model.commit());
                if (random.nextInt(10) == 0) {
                    model.store.checkpoint();
                }
                if (round % 10 == 9) {
                    model.check(versions.getLast(), random);
                    model.check(versions.get(random.nextInt(versions.size())), random);
                }
            }
            model.writer.free(model.store, model.entry);
            assertThat(model.store.liveBytes()).isZero();
        }
    }

    /** Empties a run of cells, as a trim does, or gives scattered ones other contents, as cancels do. */
    private void assignSome(TimelineModel model) {
        List<Long> coordinates = List.copyOf(model.cells.keySet());
        NavigableMap<Long, long[]> contents = new TreeMap<>();
        if (random.nextInt(3) == 0) {
            int from = random.nextBoolean() ? 0 : random.nextInt(coordinates.size());
            coordinates
                    .subList(from, random.nextInt(from, coordinates.size()) + 1)
                    .forEach(at -> contents.put(at, model.empty()));
        }
        for (int i = contents.isEmpty() ? random.nextInt(4) : -1; i >= 0; i--) {
            long at =
                    random.nextBoolean() ? coordinates.getLast() : coordinates.get(random.nextInt(coordinates.size()));
            contents.put(
                    at,
                    random.nextBoolean()
                            ? model.empty()
                            : model.cellOf(model.schema.time().start(at), value(), value()));
        }
        model.assign(contents);
    }

    /** Trades at even intervals, in batches. */
    private static TimelineModel.Version feed(TimelineModel model, int trades, long spacing, int batch) {
        for (int i = 0; i < trades; i++) {
            model.add(START + i * spacing, 0, 10_000 + i * 7L % 31, 1 + i * 13L % 99);
            if (i % batch == 0) {
                model.flush();
                model.store.commit();
            }
        }
        return model.commit();
    }

    @Example
    void aTreeOfThreeLevelsTakesLateEventsAndTrims() {
        random = new Random(5);
        try (TimelineModel model = new TimelineModel(ohlcv())) {
            TimelineModel.Version before = feed(model, 130_000, 2 * SECOND, 1_000);
            assertThat(Link.level(model.entry[Timeline.ROOT])).isEqualTo(3);
            for (int i = 0; i < 3_000; i++) {
                model.add(START + random.nextLong(-1_000, 260_000) * SECOND, 0, i, 5);
            }
            model.check(model.commit(), random);
            NavigableMap<Long, long[]> trimmed = new TreeMap<>();
            model.cells.headMap(model.cells.lastKey() - 500).keySet().forEach(at -> trimmed.put(at, model.empty()));
            model.assign(trimmed);
            model.check(model.commit(), random);
            assertThat(Link.level(model.entry[Timeline.ROOT])).isLessThan(3);
            model.check(before, random);
        }
    }

    @Example
    void aSumReadsAFewRowsHoweverWideItsRange() {
        try (TimelineModel model = new TimelineModel(ohlcv())) {
            feed(model, 86_400, SECOND, 500);
            Accumulator sum = new Accumulator(model.schema.lanes(), new int[] {Lanes.ROWS}, new int[0]);
            long first = model.cells.firstKey();
            model.reader.aggregate(
                    model.store.blocks(), model.entry, new long[] {first + 3_725}, new long[] {first + 80_021}, sum);
            assertThat(sum.values[Lanes.ROWS]).isEqualTo(80_021 - 3_725);
            assertThat(sum.reads).isLessThan(40);
        }
    }

    @Example
    void aMinuteOfABusySeriesIsReadFromTheBranchesAlone() {
        for (long spacing : new long[] {2 * SECOND, SECOND / 2, SECOND / 20}) {
            try (TimelineModel model = new TimelineModel(ohlcv())) {
                feed(model, (int) (1_800 * SECOND / spacing), spacing, 3);
                for (long minute = model.cells.firstKey() + 60; minute < model.cells.lastKey() - 300; minute += 60) {
                    Accumulator sum = count(model, minute, minute + 60);
                    assertThat(sum.values[Lanes.ROWS]).isEqualTo(60 * SECOND / spacing);
                    assertThat(sum.reads).isEqualTo(2);
                }
            }
        }
    }

    @Example
    void aHalfHourOfTwentyEventsIsReadFromTheBranchesAlone() {
        for (int seconds : new int[] {90, 40, 18, 9, 4}) {
            for (int batch : new int[] {1, 700}) {
                try (TimelineModel model = new TimelineModel(ohlcv())) {
                    feed(model, 36_000 / seconds, seconds * SECOND, batch);
                    // The feed starts inside a half hour, so its first leaf may take several.
                    long sixth = (model.cells.firstKey() / 1_800 + 5) * 1_800;
                    for (long start = sixth; start < sixth + 8 * 1_800; start += 1_800) {
                        Accumulator sum = count(model, start, start + 1_800);
                        assertThat(sum.values[Lanes.ROWS]).isEqualTo(1_800 / seconds);
                        // Two prefix sums from each of at most two branches.
                        assertThat(sum.reads).as("every %d s", seconds).isBetween(1L, 4L);
                    }
                }
            }
        }
    }

    private static Accumulator count(TimelineModel model, long from, long to) {
        Accumulator sum = new Accumulator(model.schema.lanes(), new int[] {Lanes.ROWS}, new int[0]);
        model.reader.aggregate(model.store.blocks(), model.entry, new long[] {from}, new long[] {to}, sum);
        return sum;
    }

    @Example
    void aQuietSeriesTakesAFewBytesAnEventAndABusyOneLess() {
        try (TimelineModel quiet = new TimelineModel(ohlcv());
                TimelineModel busy = new TimelineModel(ohlcv())) {
            feed(quiet, 5_000, 97_000_123_000L, 1);
            feed(busy, 5_000, 10_123_000, 1);
            assertThat(quiet.store.liveBytes()).isLessThan(5_000 * 12);
            assertThat(busy.store.liveBytes()).isLessThan(5_000);
        }
    }

    @Example
    void aSeriesOfOneCellHasNoTail() {
        try (TimelineModel model =
                new TimelineModel(trades(Duration.ofDays(1)).ohlcv("p", "q").build())) {
            feed(model, 500, SECOND, 1);
            assertThat(model.store.liveBytes()).isEqualTo(128);
        }
    }

    @Example
    void aTailGrowsInPlaceUnlessACheckpointHoldsItOrTheTransactionMayBeDropped() {
        try (TimelineModel model = new TimelineModel(ohlcv())) {
            long tail = feed(model, 40, 10 * SECOND, 40).entry()[Timeline.TAIL];
            model.add(START + 400 * SECOND, 0, 10_001, 1);
            assertThat(model.commit().entry()[Timeline.TAIL]).isEqualTo(tail);

            model.store.checkpoint();
            model.add(START + 410 * SECOND, 0, 10_001, 1);
            long copy = model.commit().entry()[Timeline.TAIL];
            assertThat(Link.ref(copy)).isNotEqualTo(Link.ref(tail));

            model.store.keepRevocable();
            model.add(START + 420 * SECOND, 0, 10_001, 1);
            assertThat(Link.ref(model.commit().entry()[Timeline.TAIL])).isNotEqualTo(Link.ref(copy));
        }
    }

    @Example
    void verifyingFindsAWrongPrefixSum() {
        try (TimelineModel model = new TimelineModel(ohlcv())) {
            TimelineModel.Version version = feed(model, 1_000, SECOND, 100);
            long root = version.entry()[Timeline.ROOT];
            Branch branch = new Branch(model.schema).open(model.store.blocks(), root);
            branch.segment.set(Blocks.LONG, branch.sumPosition(0, 1), 7);
            assertThat(model.problems(version)).anyMatch(problem -> problem.contains("differs from the cells below"));
        }
    }

    @Example
    void aQueryOnGarbageEndsAndLeavesNoTraceOnTheNext() {
        random = new Random(6);
        try (TimelineModel model = new TimelineModel(ohlcv())) {
            // So large a first block opens a window that the whole series fits into, right after it.
            long start = model.store.allocate(Blocks.MAX_BLOCK_BYTES) + Blocks.MAX_BLOCK_BYTES;
            TimelineModel.Version version = feed(model, 6_000, SECOND, 6_000);
            Blocks blocks = model.store.blocks();
            MemorySegment series = blocks.segment(start)
                    .asSlice(Blocks.offset(start), model.store.liveBytes() - Blocks.MAX_BLOCK_BYTES);
            long[] saved = series.toArray(Blocks.LONG);
            int disturbed = 0;
            for (int round = 0; round < 2_000; round++) {
                for (int i = 1 << random.nextInt(14); i > 0; i--) {
                    blocks.set(
                            start,
                            random.nextInt(saved.length),
                            random.nextBoolean() ? random.nextLong() : saved[random.nextInt(saved.length)]);
                }
                long from = model.cells.firstKey() + random.nextInt(3_000);
                try {
                    model.reader.aggregate(
                            blocks,
                            version.entry(),
                            new long[] {from},
                            new long[] {from + 2_999},
                            Accumulator.ofAll(model.schema.lanes()));
                } catch (RuntimeException _) {
                    disturbed++;
                }
                MemorySegment.copy(saved, 0, series, Blocks.LONG, 0, saved.length);
                if (round % 200 == 0) {
                    model.check(version, random);
                }
            }
            assertThat(disturbed).isPositive();
        }
    }

    @Example
    void aGuessFromAGarbageRangeIsStillARow() {
        random = new Random(7);
        for (int i = 0; i < 1_000; i++) {
            assertThat(Lookahead.guess(random.nextLong(), random.nextLong(1L << 60), random.nextLong(), 64))
                    .isBetween(0, 64);
        }
        assertThat(Lookahead.guess(100, 199, 150, 64)).isBetween(31, 32);
    }
}
