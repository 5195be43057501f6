package io.rangecube.index.log;

import java.util.List;

/**
 * What the cost of a query depends on.
 *
 * @param lengths by dimension, the coordinates that one row of the result covers; 0 where it covers all
 * @param rows the rows of the result
 * @param sums whether it asks for any sum lane
 * @param extremes whether it asks for any selector
 */
public record QueryShape(List<Long> lengths, long rows, boolean sums, boolean extremes) {
    /** A bit for each dimension that a cuboid must keep to answer it. */
    public int mask() {
        int mask = 0;
        for (int d = 0; d < lengths.size(); d++) {
            mask |= lengths.get(d) > 0 ? 1 << d : 0;
        }
        return mask;
    }

    /** The same with each number rounded to the nearest power of a base. */
    public QueryShape rounded(double base) {
        return new QueryShape(
                lengths.stream().map(length -> rounded(length, base)).toList(), rounded(rows, base), sums, extremes);
    }

    private static long rounded(long number, double base) {
        return number == 0 ? 0 : Math.round(Math.pow(base, Math.rint(Math.log((double) number) / Math.log(base))));
    }
}
