package io.rangecube.index.advisor;

import java.util.Arrays;

/**
 * Chooses the dimensions that get prefix sums (§9.1). Along one that has them a query pays a factor of 2, and along any
 * other its length. A choice is a bit for each dimension.
 */
final class DimensionChoice {
    /** The most steps that the exact search may take. */
    private static final long MAX_STEPS = 1 << 20;

    private final double[][] lengths;
    private final double[] weights;
    private final int dimensions;

    /** Takes the paper's r_ij by query and dimension, and how often each query occurs. There is at least one. */
    DimensionChoice(double[][] lengths, double[] weights) {
        this.lengths = lengths;
        this.weights = weights;
        dimensions = lengths[0].length;
    }

    /** The exact choice where that is quick to find. */
    int best() {
        return (long) lengths.length << dimensions <= MAX_STEPS ? byGrayCode() : byHeuristic();
    }

    /** In O(md): the dimensions whose mean length is at least 2. */
    int byHeuristic() {
        double queries = Arrays.stream(weights).sum();
        int choice = 0;
        for (int d = 0; d < dimensions; d++) {
            double total = 0;
            for (int q = 0; q < lengths.length; q++) {
                total += weights[q] * lengths[q][d];
            }
            choice |= total >= 2 * queries ? 1 << d : 0;
        }
        return choice;
    }

    /** In O(m 2^d): every choice, in an order that changes one dimension, and so one factor of each cost, at a time. */
    int byGrayCode() {
        double[] costs = new double[lengths.length];
        Arrays.setAll(costs, q -> Arrays.stream(lengths[q]).reduce(weights[q], (a, b) -> a * b));
        double least = Arrays.stream(costs).sum();
        int best = 0;
        int choice = 0;
        for (int step = 1; step < 1 << dimensions; step++) {
            int d = Integer.numberOfTrailingZeros(step);
            choice ^= 1 << d;
            double total = 0;
            for (int q = 0; q < costs.length; q++) {
                costs[q] *= (choice >> d & 1) != 0 ? 2 / lengths[q][d] : lengths[q][d] / 2;
                total += costs[q];
            }
            if (total < least) {
                least = total;
                best = choice;
            }
        }
        return best;
    }
}
