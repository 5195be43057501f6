package io.rangecube.index.advisor;

import io.rangecube.Cuboid;

/** A cuboid that a plan might have, with its predicted size and costs. Immutable. */
final class Candidate {
    final Cuboid cuboid;

    /** A bit for each dimension that it keeps. */
    final int mask;

    final double bytes;

    /** By shape of query: the reads of all the queries of that shape, or infinity if it cannot answer them. */
    final double[] reads;

    Candidate(Cuboid cuboid, int mask, double bytes, double[] reads) {
        this.cuboid = cuboid;
        this.mask = mask;
        this.bytes = bytes;
        this.reads = reads;
    }

    Candidate withBytes(double measured) {
        return new Candidate(cuboid, mask, measured, reads);
    }

    /** Whether this has the same dimensions as another, and is nowhere worse. */
    boolean dominates(Candidate other) {
        boolean dominates = mask == other.mask && bytes <= other.bytes;
        for (int q = 0; dominates && q < reads.length; q++) {
            dominates = reads[q] <= other.reads[q];
        }
        return dominates;
    }
}
