package io.rangecube.index.advisor;

import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import java.util.Arrays;
import java.util.Collection;
import java.util.stream.IntStream;

/**
 * How many non-empty cells a cube has when it is rolled up to some of its dimensions, from one pass over its cells. Each
 * single dimension and each set that is asked for gets a HyperLogLog sketch, good to about 2%. Not thread-safe.
 */
final class CellCensus implements CellVisitor {
    private static final int REGISTER_BITS = 12;
    private static final int REGISTERS = 1 << REGISTER_BITS;

    /** The sets of dimensions that are counted, as bit masks. */
    private final int[] masks;

    private final byte[][] sketches;
    private final double[] estimates;
    private final long[] hashes;
    private final long[] lowest;
    private final long[] highest;
    private long cells;
    private long events;

    CellCensus(int dimensions, Collection<Integer> wanted) {
        masks = IntStream.concat(
                        IntStream.range(0, dimensions).map(d -> 1 << d),
                        wanted.stream().mapToInt(mask -> mask))
                .distinct()
                .toArray();
        sketches = new byte[masks.length][REGISTERS];
        estimates = new double[masks.length];
        hashes = new long[dimensions];
        lowest = new long[dimensions];
        highest = new long[dimensions];
    }

    @Override
    public void visit(long[] point, long[] cell) {
        for (int d = 0; d < hashes.length; d++) {
            hashes[d] = mix(point[d] + (d + 1) * 0x9E3779B97F4A7C15L);
            lowest[d] = cells == 0 ? point[d] : Math.min(lowest[d], point[d]);
            highest[d] = Math.max(highest[d], point[d]);
        }
        for (int i = 0; i < masks.length; i++) {
            long hash = 0;
            for (int rest = masks[i]; rest != 0; rest &= rest - 1) {
                hash += hashes[Integer.numberOfTrailingZeros(rest)];
            }
            hash = mix(hash);
            int register = (int) hash & (REGISTERS - 1);
            sketches[i][register] = (byte) Math.max(sketches[i][register], Long.numberOfLeadingZeros(hash) + 1);
        }
        cells++;
        events += cell[Lanes.ROWS];
    }

    long events() {
        return events;
    }

    private static long mix(long value) {
        long mixed = (value ^ value >>> 33) * 0xFF51AFD7ED558CCDL;
        mixed = (mixed ^ mixed >>> 33) * 0xC4CEB9FE1A85EC53L;
        return mixed ^ mixed >>> 33;
    }

    /** The coordinates from a dimension's lowest in use to its highest. */
    long span(int dimension) {
        return highest[dimension] - lowest[dimension] + 1;
    }

    /** The cells of a roll-up, at least 1. One that was not counted is taken to be an even share-out of one that was. */
    double cells(int mask) {
        double places = 1;
        for (int rest = mask; rest != 0; rest &= rest - 1) {
            int dimension = Integer.numberOfTrailingZeros(rest);
            places *= Math.min(estimate(dimension), (double) span(dimension));
        }
        double least = Math.max(1, (double) cells);
        boolean counted = Integer.bitCount(mask) == hashes.length;
        for (int i = 0; i < masks.length && !counted; i++) {
            if ((mask & ~masks[i]) == 0) {
                counted = masks[i] == mask;
                least = Math.min(least, estimate(i));
            }
        }
        return Math.max(1, counted ? Math.min(places, least) : occupied(places, least));
    }

    /** How many places are used when things are put into them at random. */
    static double occupied(double places, double things) {
        return -places * Math.expm1(-things / places);
    }

    private double estimate(int sketch) {
        if (estimates[sketch] == 0) {
            byte[] registers = sketches[sketch];
            double[] shares = new double[REGISTERS];
            Arrays.setAll(shares, i -> Math.scalb(1.0, -registers[i]));
            double raw = 0.7213 * REGISTERS * REGISTERS / Arrays.stream(shares).sum();
            double unused =
                    (double) Arrays.stream(shares).filter(share -> share == 1).count();
            boolean few = raw < 2.5 * REGISTERS && unused > 0;
            estimates[sketch] = Math.max(1, Math.rint(few ? REGISTERS * Math.log(REGISTERS / unused) : raw));
        }
        return estimates[sketch];
    }
}
