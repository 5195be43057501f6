package io.rangecube.index.advisor;

/** The block sizes that give the most benefit for their space (§9.3), where P takes N / b^d and a query 2^d + Sb/4. */
final class BlockSizeChoice {
    private BlockSizeChoice() {}

    /** Where benefit over space peaks, for queries of this mean volume and surface. */
    static double peak(int dimensions, double volume, double surface) {
        return (volume - Math.scalb(1.0, dimensions)) / (surface / 4) * dimensions / (dimensions + 1);
    }

    /** The better whole number beside the peak, or 1 if no blocks beat that. */
    static long best(int dimensions, double volume, double surface) {
        double saving = volume - Math.scalb(1.0, dimensions);
        long below = (long) peak(dimensions, volume, surface);
        long best = 1;
        double most = saving;
        for (long size = Math.max(2, below); saving > 0 && size <= Math.max(2, below + 1); size++) {
            double ratio = (saving - surface * (double) size / 4) * Math.pow((double) size, dimensions);
            if (ratio > most) {
                most = ratio;
                best = size;
            }
        }
        return best;
    }

    /** The peak for a cuboid whose queries an ancestor already answers with its own block size. */
    static long belowAncestor(int dimensions, long ancestorSize) {
        return Math.max(
                1, Math.min(ancestorSize - 1, Math.round((double) ancestorSize * dimensions / (dimensions + 1))));
    }
}
