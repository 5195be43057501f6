package io.rangecube.bench.feed;

import io.rangecube.bench.harness.Run;
import org.HdrHistogram.Histogram;

/** The median and the 99th percentile of a latency, in nanoseconds. */
record Percentiles(double p50, double p99) {
    static Percentiles of(Histogram nanos) {
        return new Percentiles((double) nanos.getValueAtPercentile(50), (double) nanos.getValueAtPercentile(99));
    }

    /** Reads what {@link #line} wrote. */
    static Percentiles parse(String line) {
        String[] fields = line.split(" ", -1);
        return new Percentiles(Double.parseDouble(fields[0]), Double.parseDouble(fields[1]));
    }

    String line() {
        return p50 + " " + p99;
    }

    /** Reports both as figures, and returns this. */
    Percentiles report(Run run, String what) {
        run.figure(what + ", p50", p50 / 1e3, "µs");
        run.figure(what + ", p99", p99 / 1e3, "µs");
        return this;
    }
}
