package io.rangecube.bench.feed;

import io.rangecube.bench.harness.Run;
import org.HdrHistogram.Histogram;

/** The median and the 99th percentile of a latency, in nanoseconds. */
record Tail(double p50, double p99) {
    static Tail of(Histogram nanos) {
        return new Tail((double) nanos.getValueAtPercentile(50), (double) nanos.getValueAtPercentile(99));
    }

    /** Reads what {@link #line} wrote. */
    static Tail parse(String line) {
        String[] fields = line.split(" ", -1);
        return new Tail(Double.parseDouble(fields[0]), Double.parseDouble(fields[1]));
    }

    String line() {
        return p50 + " " + p99;
    }

    /** Reports both as figures, and returns this. */
    Tail report(Run run, String what) {
        run.figure(what + ", p50", p50 / 1e3, "µs");
        run.figure(what + ", p99", p99 / 1e3, "µs");
        return this;
    }
}
