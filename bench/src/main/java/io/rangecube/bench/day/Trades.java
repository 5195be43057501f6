package io.rangecube.bench.day;

import io.rangecube.bench.harness.Draws;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Generates a day's trades, the same ones every time and at a few nanoseconds each, so that every engine pays the same
 * for them. Symbols follow Zipf's law and prices walk at random. It runs on past the day's end. A flyweight.
 */
public final class Trades {
    private static final int SYMBOL_BITS = 14;
    private static final long TICK = 100;
    private static final long LOWEST_PRICE = 10_000;
    private static final int SECOND = 1_000_000;
    private static final int HOUR_SECONDS = 3_600;

    private final byte[] symbolOfDraw = new byte[1 << SYMBOL_BITS];
    private final long[] prices;
    private final long spacingMicros;
    private final boolean late;
    private long count;
    private long micros;
    private int symbol;
    private int venue;
    private long size;

    /** With {@code late}, 1% of the trades are up to 5 seconds late, and one in 100,000 is 1 to 3 hours late. */
    public Trades(Day day, boolean late) {
        this.late = late;
        spacingMicros = (long) day.seconds() * SECOND / day.trades();
        prices = IntStream.range(0, day.symbols())
                .mapToLong(s -> 1_000_000 + 10_000L * s)
                .toArray();
        double total = IntStream.rangeClosed(1, day.symbols())
                .mapToDouble(rank -> 1.0 / rank)
                .sum();
        double share = 0;
        for (int s = 0; s < day.symbols(); s++) {
            Arrays.fill(symbolOfDraw, (int) (share * symbolOfDraw.length), symbolOfDraw.length, (byte) s);
            share += 1 / (total * (s + 1));
        }
    }

    /** Moves to the next trade. */
    public void next() {
        micros = count * spacingMicros;
        long draw = Draws.of(++count);
        symbol = Byte.toUnsignedInt(symbolOfDraw[(int) draw & (symbolOfDraw.length - 1)]);
        venue = Draws.below(draw, 14, 2, 4);
        size = 1L + Draws.below(draw, 16, 12, 1_000);
        prices[symbol] = Math.max(LOWEST_PRICE, prices[symbol] + TICK * ((draw >>> 28 & 1) - (draw >>> 29 & 1)));
        int chance = Draws.below(draw, 32, 32, 100_000);
        if (late && chance <= 1_000) {
            long more = Draws.of(draw);
            long delay = chance == 0
                    ? (long) SECOND * (HOUR_SECONDS + Draws.below(more, 0, 32, 2 * HOUR_SECONDS))
                    : Draws.below(more, 0, 32, 5 * SECOND);
            micros -= delay;
        }
    }

    /** The time since the epoch. */
    public long micros() {
        return Day.micros(0) + micros;
    }

    /** The second of the session, which is negative for a late trade from before the opening bell. */
    public int second() {
        return (int) Math.floorDiv(micros, SECOND);
    }

    /** An index into {@link Day#SYMBOLS}. */
    public int symbol() {
        return symbol;
    }

    /** An index into {@link Day#VENUES}. */
    public int venue() {
        return venue;
    }

    /** In ten-thousandths. */
    public long price() {
        return prices[symbol];
    }

    public long size() {
        return size;
    }
}
