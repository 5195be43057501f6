package io.rangecube;

/** How a {@link Cuboid} is stored. It changes cost, never results. */
public enum Layout {
    /** Asks {@link IndexPlan} to pick one of the others by density. */
    AUTO,

    /** Prefix sums and trees along time alone, over the events or the non-empty buckets: the layout for a trading feed. */
    TIMELINE,

    /**
     * Prefix sums and trees over a full array: constant-time sums over several ordered dimensions.
     *
     * <p>An event rewrites every prefix sum that includes it: with time those of its bucket and all later ones, and without
     * time 1/2^d of them on average. Batches share that cost, and a block size above 1 lowers it.
     */
    DENSE,

    /** Dense regions and outliers in an R*-tree, for ranges that are mostly empty. */
    SPARSE
}
