package io.rangecube.bench.harness;

/**
 * One part of the suite. Each runs in a JVM of its own.
 *
 * @param name what {@code bench/run --only} calls it
 * @param body the work
 */
public record Case(String name, Body body) {
    /** Measures and reports. Throws if answers disagree, which fails the run. */
    @FunctionalInterface
    public interface Body {
        void run(Run run) throws Exception;
    }
}
