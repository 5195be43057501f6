package io.rangecube.ingest.analytics;

import io.rangecube.QueryBuilder;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** A generated tape that is long enough for trees, blocks and folded roll-ups, and the plain set of trades that a cube should have. */
final class Tape {
    static final long SECOND = 1_000_000_000L;

    record Trade(long time, int symbol, int venue, long price, long size, boolean oddLot, long arrival) {
        <B extends EventBuilder<B>> B set(B builder) {
            builder.at(time)
                    .member(1, "S" + symbol)
                    .member(2, "V" + venue)
                    .value(0, price)
                    .value(1, size);
            return oddLot ? builder.volumeOnly() : builder;
        }

        Trade arriving(long number) {
            return new Trade(time, symbol, venue, price, size, oddLot, number);
        }
    }

    final TreeSet<Trade> trades =
            new TreeSet<>(Comparator.comparingLong(Trade::time).thenComparingLong(Trade::arrival));
    final int symbols;
    final int venues;

    private final Random random;
    private final Map<Long, List<Trade>> replaced = new HashMap<>();

    /** Times are multiples of this, so that a large one makes crowds. */
    private final long tick;

    private final long pace;
    private final long start;
    private final int prices;
    private long now;
    private long arrivals;

    Tape(Random random) {
        this.random = random;
        symbols = pick(1, 3, 20, 100);
        venues = pick(1, 4, 16, 300);
        tick = pick(1, 1_000, 1_000_000_000) * (random.nextInt(4) == 0 ? 20L : 1);
        pace = pick(100_000, 3_000_000, 200_000_000);
        prices = pick(3, 100_000);
        start = random.nextBoolean() ? -20 * SECOND : 1_709_303_400 * SECOND;
        now = start;
    }

    private int pick(int... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private Trade at(long time) {
        int symbol = (int) Math.pow(symbols + 1, random.nextDouble() * random.nextDouble()) - 1;
        return new Trade(
                Math.floorDiv(time, tick) * tick,
                symbol,
                Math.min(random.nextInt(venues), random.nextInt(venues)),
                100 + random.nextInt(prices),
                1 + random.nextInt(prices),
                random.nextInt(50) == 0,
                arrivals++);
    }

    /** The next trades: in order, with some late ones, all over the past, or in one early stretch. */
    private List<Trade> next(int count) {
        int shape = random.nextInt(6);
        long stretch = random.nextLong(start - count * pace, now + 1);
        List<Trade> batch = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            now += shape < 4 ? random.nextLong(2 * pace) : 0;
            long late = shape >= 2 && random.nextInt(30) == 0 ? random.nextLong(2_000 * pace) : 0;
            batch.add(at(
                    shape < 4 ? now - late : shape == 4 ? random.nextLong(start, now + 1) : stretch + i * pace / 20));
        }
        return batch;
    }

    void append(Appender appender, int count) {
        for (Trade trade : next(count)) {
            trade.set(appender).append();
            trades.add(trade);
        }
    }

    void load(CubeWriter writer, int count, boolean commit) {
        try (BulkLoad load = writer.bulkLoad()) {
            List<Trade> batch = next(count);
            batch.forEach(trade -> trade.set(load).add());
            if (commit) {
                load.commit();
                trades.addAll(batch);
            }
        }
    }

    /** Deletes a stretch of time, of one symbol, one venue or all, and perhaps loads other trades in the same change. */
    void delete(CubeWriter writer, boolean replaces) {
        Trade one = any();
        Trade other = any();
        long from = Math.min(one.time, other.time);
        long to = Math.max(one.time, other.time) + 1;
        int kind = random.nextInt(3);
        Consumer<QueryBuilder> conditions = rows -> {
            rows.from(WallClock.instant(from)).to(WallClock.instant(to));
            var _ = kind == 0
                    ? rows
                    : kind == 1 ? rows.where("symbol", "S" + one.symbol) : rows.where("venue", "V" + one.venue);
        };
        Predicate<Trade> selected = trade -> trade.time >= from
                && trade.time < to
                && (kind == 0 || (kind == 1 ? trade.symbol == one.symbol : trade.venue == one.venue));
        trades.removeIf(selected);
        replaced.values().forEach(hidden -> hidden.removeIf(selected));
        if (!replaces) {
            long _ = writer.delete(conditions);
            return;
        }
        try (BulkLoad load = writer.bulkLoad()) {
            load.delete(conditions);
            for (int i = random.nextInt(12_000); i > 0; i--) {
                Trade trade = at(random.nextLong(from, to));
                trade.set(load).add();
                trades.add(trade);
            }
            load.commit();
        }
    }

    /** A trade, or null if there is none. */
    Trade any() {
        if (trades.isEmpty()) {
            return null;
        }
        long time = random.nextLong(trades.first().time, trades.last().time + 1);
        return Objects.requireNonNullElse(
                trades.ceiling(new Trade(time, 0, 0, 0, 0, false, random.nextLong(arrivals))), trades.last());
    }

    private List<Trade> within(long from, long to) {
        Trade edge = new Trade(from, 0, 0, 0, 0, false, -1);
        return new ArrayList<>(trades.subSet(edge, new Trade(to, 0, 0, 0, 0, false, -1)));
    }

    void cancel(Appender appender, Trade like) {
        like.set(appender).submitCancel();
        Trade latest = within(like.time, like.time + 1).reversed().stream()
                .filter(trade -> trade.arriving(0).equals(like.arriving(0)))
                .findFirst()
                .orElseThrow();
        trades.remove(latest);
        trades.addAll(replaced.getOrDefault(latest.arrival, List.of()));
    }

    Trade overwrite(Appender appender, Trade near) {
        Trade trade = new Trade(near.time, near.symbol, near.venue, 100 + random.nextInt(prices), 7, false, arrivals++);
        trade.set(appender).overwrite();
        long bucket = Math.floorDiv(near.time, SECOND) * SECOND;
        List<Trade> cell = within(bucket, bucket + SECOND);
        cell.removeIf(other -> other.symbol != near.symbol || other.venue != near.venue);
        cell.forEach(trades::remove);
        replaced.put(trade.arrival, cell);
        trades.add(trade);
        return trade;
    }
}
