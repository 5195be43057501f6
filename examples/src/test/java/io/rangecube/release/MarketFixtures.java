package io.rangecube.release;

import static io.rangecube.release.FormatFixtures.OPEN;
import static io.rangecube.release.FormatFixtures.SECOND;

import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Generates, for {@link FormatFixtures}, a small market with all that format 1 lacks. A busy symbol has leaves of cells, a
 * steady one leaves of events, and the quiet ones only open tails. They are enough for slices. The cube keeps its events by
 * id, and its feed has a window with a gap. Both the checkpoint and the journal have cancels and
 * overwrites. From format 3 on, each also has a cancel that waits, and the busy symbol has sums by blocks and areas.
 */
final class MarketFixtures {
    static final int TRADES = 8_000;
    static final int WINDOW = 1_000;

    /** The feed numbers each trade by its id, and never sends this one. */
    static final int GAP = TRADES - 100;

    static final long HOUR = 3_600 * SECOND;

    // The source "busts" lacks its numbers 2 and 3. A cancel waits for the first of these trades, and a correction for
    // the second.
    static final Trade BUSTED = new Trade(3 * TRADES, OPEN + TRADES * SECOND, "Q1", "V0", 70_000, 7, false);
    static final Trade MISTAKEN = new Trade(3 * TRADES + 1, OPEN + TRADES * SECOND, "Q2", "V1", 80_000, 8, false);
    static final Trade CORRECTED = new Trade(3 * TRADES + 1, OPEN + TRADES * SECOND, "Q2", "V1", 10_000, 9, false);

    /** A size of 0 is a missing one. */
    record Trade(int id, long time, String symbol, String venue, long price, long size, boolean volumeOnly) {
        Appender set(Appender event) {
            event.at(time).member(1, symbol).member(2, venue).value(0, price).value(2, id);
            if (size > 0) {
                event.value(1, size);
            }
            return volumeOnly ? event.volumeOnly() : event;
        }

        /** What it overwrites, if it does. */
        Trade wrong() {
            return new Trade(TRADES + id, time, symbol, venue, 50_000, 1, false);
        }

        /** It is alone in its cell. */
        boolean overwrites() {
            return symbol.equals("FIXED");
        }
    }

    private MarketFixtures() {}

    static Schema schema(int format) {
        Schema.Builder schema = Schema.builder()
                .time(Duration.ofSeconds(1), ZoneId.of("America/New_York"))
                .category("symbol")
                .category("venue")
                .decimal("price", 2)
                .decimal("size", 0)
                .decimal("id", 0)
                .ohlcv("price", "size")
                .measure("spread", "stddev(price)")
                .id("id");
        return (format < 3 ? schema : schema.measure("twap", "twavg(price)")).build();
    }

    static List<Trade> trades() {
        Random random = new Random(2);
        List<Trade> trades = new ArrayList<>();
        for (int id = 0; id < TRADES; id++) {
            int kind = random.nextInt(10);
            String symbol =
                    id % 1_000 == 999 ? "FIXED" : kind < 5 ? "BUSY" : kind < 8 ? "STEADY" : "Q" + random.nextInt(70);
            long lateNanos = random.nextInt(50) == 0 ? random.nextInt(900) * SECOND : 0;
            long time = OPEN + id * (symbol.equals("BUSY") ? SECOND / 50 : SECOND) - lateNanos + id;
            long size = id % 97 == 0 ? 0 : 1 + random.nextInt(900);
            trades.add(new Trade(
                    id, time, symbol, "V" + random.nextInt(2), 9_900 + random.nextInt(200), size, id % 53 == 0));
        }
        trades.remove(GAP);
        return trades;
    }

    static void write(Path out, Path scratch) throws IOException {
        Path cube = scratch.resolve("market");
        try (CubeWriter writer = CubeWriter.create(cube, schema(3))) {
            int feed = writer.sourceId("feed", WINDOW);
            int busts = writer.sourceId("busts", WINDOW);
            Appender appender = writer.appender();
            for (Trade trade : trades()) {
                Trade wrong = trade.wrong();
                if (trade.overwrites()) {
                    wrong.set(appender).append();
                    trade.set(appender).source(feed, trade.id).overwrite();
                    continue;
                }
                trade.set(appender).source(feed, trade.id).append();
                if (trade.id % 300 == 0) {
                    writer.awaitVisible(wrong.set(appender).append());
                    appender.byId().member(1, wrong.symbol).value(2, wrong.id).cancel();
                }
                if (trade.id == TRADES * 3 / 4) {
                    appender.source(busts, 1).skip();
                    appender.byId()
                            .member(1, BUSTED.symbol)
                            .value(2, BUSTED.id)
                            .source(busts, 4)
                            .submitCancel();
                    writer.checkpoint();
                }
            }
            CORRECTED.set(MISTAKEN.set(appender).correctTo()).source(busts, 5).append();
            writer.sync();
            FormatFixtures.pack(cube, out.resolve("market-unreplayed.zip"));
        }
        FormatFixtures.pack(cube, out.resolve("market.zip"));
        Files.write(out.resolve("market-answers.txt"), answers(trades()));
    }

    /** For each symbol and hour: its start, then the trades, volume, notional, open, high, low and close, unscaled. */
    static List<String> answers(List<Trade> trades) {
        return trades.stream()
                .sorted(Comparator.comparingLong(Trade::time))
                .collect(Collectors.groupingBy(trade -> trade.symbol + " " + trade.time / HOUR * HOUR))
                .entrySet()
                .stream()
                .map(group -> group.getKey() + " " + values(group.getValue()))
                .sorted()
                .toList();
    }

    private static List<Long> values(List<Trade> group) {
        List<Long> prices = group.stream()
                .filter(trade -> !trade.volumeOnly)
                .map(Trade::price)
                .toList();
        List<Long> values = new ArrayList<>(List.of(
                (long) group.size(),
                group.stream().mapToLong(Trade::size).sum(),
                group.stream().mapToLong(trade -> trade.price * trade.size).sum()));
        if (!prices.isEmpty()) {
            values.addAll(
                    List.of(prices.getFirst(), Collections.max(prices), Collections.min(prices), prices.getLast()));
        }
        return values;
    }
}
