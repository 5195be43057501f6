package io.rangecube.bench.harness;

import java.util.Arrays;

/** Repeated measurements of one thing: their median, and their spread from the least to the greatest. */
public record Sample(double median, double low, double high) {
    public static Sample of(double... values) {
        double[] sorted = values.clone();
        Arrays.sort(sorted);
        return new Sample(
                (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2,
                sorted[0],
                sorted[sorted.length - 1]);
    }

    /** The ratio of the medians. Its spread pairs each side's least with the other's greatest. */
    public Sample over(Sample other) {
        return new Sample(median / other.median, low / other.high, high / other.low);
    }

    public Sample times(double factor) {
        return new Sample(median * factor, low * factor, high * factor);
    }

    /** The one with the smaller median. */
    public Sample least(Sample other) {
        return other.median < median ? other : this;
    }

    /** Both ends, to the digits that a measurement supports. */
    public String spread() {
        return Result.rounded(low) + " to " + Result.rounded(high);
    }

    String line() {
        return median + " " + low + " " + high;
    }

    static Sample parse(String line) {
        return of(
                Arrays.stream(line.split(" ")).mapToDouble(Double::parseDouble).toArray());
    }
}
