package io.rangecube.bench.trading;

import io.rangecube.bench.harness.Draws;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Generates a workload's trades, the same ones every time. It runs on into further sessions if asked. A flyweight. */
public final class Trades {
    private static final int CENT = 100;
    private static final int LOWEST_PRICE = 10_000;
    private static final int SECOND = 1_000_000;
    private static final int HOUR_SECONDS = 3_600;
    private static final int CURVE_STEPS = 4_096;
    private static final double[] BUSY_AT_THE_ENDS = busyAtTheEnds();

    private final Workload workload;
    private final boolean market;
    private final boolean late;
    private final int[] symbolOfDraw;
    private final int[] venueOfDraw;
    private final int[] prices;
    private final long sessionTrades;

    private long count;
    private int second;
    private long micros;
    private int symbol;
    private int venue;
    private int size;

    /** With {@code late}, 1% of the trades are up to 5 seconds late, and one in 100,000 is 1 to 3 hours late. */
    public Trades(Workload workload, boolean late) {
        this.workload = workload;
        this.late = late;
        market = workload.style() == Workload.Style.MARKET;
        sessionTrades = workload.trades() / workload.sessions();
        symbolOfDraw = zipf(workload.symbols());
        venueOfDraw = zipf(workload.venues());
        prices = IntStream.range(0, workload.symbols())
                .map(s ->
                        market ? CENT * (500 + Draws.below(Draws.of(-1L - s), 0, 32, 50_000)) : 1_000_000 + 10_000 * s)
                .toArray();
    }

    /** A table, of a power of two in length, in which each number occurs as often as Zipf's law says. */
    private static int[] zipf(int count) {
        int[] table = new int[Integer.highestOneBit(64 * count)];
        double total =
                IntStream.rangeClosed(1, count).mapToDouble(rank -> 1.0 / rank).sum();
        double share = 0;
        for (int i = 0, from = 0; i < count; i++) {
            share += 1 / (total * (i + 1));
            int to = i == count - 1 ? table.length : (int) (share * table.length);
            Arrays.fill(table, from, to, i);
            from = to;
        }
        return table;
    }

    /** By share of a session's trades, the share of its time, if the rate is a parabola four times as high at its ends. */
    private static double[] busyAtTheEnds() {
        double[] curve = new double[CURVE_STEPS + 1];
        for (int step = 1; step <= CURVE_STEPS; step++) {
            double time = curve[step - 1];
            while (time < 1 && (2 * time + Math.pow(2 * time - 1, 3) + 1) / 4 < (double) step / CURVE_STEPS) {
                time += 1e-6;
            }
            curve[step] = Math.min(time, 1 - 1e-9);
        }
        return curve;
    }

    /** Moves to the next trade. */
    public void next() {
        long inSession = count % sessionTrades;
        int firstSecond = (int) (count / sessionTrades) * workload.sessionSeconds();
        long draw = Draws.of(++count);
        long sinceOpen = market ? nextOfMarket(inSession, draw) : nextOfDay(inSession, draw);
        second = firstSecond + (int) (sinceOpen / SECOND);
        micros = workload.micros(firstSecond) + sinceOpen - (late ? delay(draw) : 0);
        prices[symbol] = Math.max(LOWEST_PRICE, prices[symbol] + CENT * (int) ((draw >>> 28 & 1) - (draw >>> 29 & 1)));
    }

    private long nextOfDay(long inSession, long draw) {
        symbol = symbolOfDraw[(int) draw & (symbolOfDraw.length - 1)];
        venue = Draws.below(draw, 14, 2, workload.venues());
        size = 1 + Draws.below(draw, 16, 12, 1_000);
        return inSession * ((long) workload.sessionSeconds() * SECOND / sessionTrades);
    }

    private long nextOfMarket(long inSession, long draw) {
        long more = Draws.of(~draw);
        if (Draws.below(more, 0, 10, 3) > 0) {
            symbol = symbolOfDraw[(int) draw & (symbolOfDraw.length - 1)];
        }
        venue = venueOfDraw[(int) (more >>> 10) & (venueOfDraw.length - 1)];
        boolean roundLot = Draws.below(more, 20, 10, 3) == 0;
        size = roundLot ? 100 * (1 + Draws.below(more, 30, 14, 10)) : 1 + Draws.below(more, 30, 14, 99);
        double place = ((double) inSession + (double) (more >>> 44) * 0x1p-20) / (double) sessionTrades * CURVE_STEPS;
        int step = (int) place;
        double share = BUSY_AT_THE_ENDS[step] + (place - step) * (BUSY_AT_THE_ENDS[step + 1] - BUSY_AT_THE_ENDS[step]);
        return (long) (share * workload.sessionSeconds() * SECOND);
    }

    private static long delay(long draw) {
        int chance = Draws.below(draw, 32, 32, 100_000);
        long more = Draws.of(draw);
        if (chance == 0) {
            return (long) SECOND * (HOUR_SECONDS + Draws.below(more, 0, 32, 2 * HOUR_SECONDS));
        }
        return chance <= 1_000 ? Draws.below(more, 0, 32, 5 * SECOND) : 0;
    }

    /** The time since the epoch. */
    public long micros() {
        return micros;
    }

    /** The workload's second in which the trade arrives. */
    public int second() {
        return second;
    }

    public int symbol() {
        return symbol;
    }

    public int venue() {
        return venue;
    }

    /** In ten-thousandths. */
    public int price() {
        return prices[symbol];
    }

    public int size() {
        return size;
    }
}
