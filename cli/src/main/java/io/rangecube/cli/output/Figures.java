package io.rangecube.cli.output;

import java.util.Locale;

/** Sizes, rates and durations, rounded for people. */
public final class Figures {
    private Figures() {}

    public static String count(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    public static String bytes(long bytes) {
        return scaled((double) bytes, " B", " kB", " MB", " GB", " TB");
    }

    public static String duration(long nanos) {
        return scaled((double) nanos, " ns", " \u00b5s", " ms", " s");
    }

    /** The number a second. */
    public static String rate(long count, long nanos) {
        return scaled(1e9 * (double) count / (double) Math.max(1, nanos), "", "k", "M");
    }

    private static String scaled(double number, String... units) {
        int unit = 0;
        while (number >= 999.5 && unit < units.length - 1) {
            number /= 1000;
            unit++;
        }
        return String.format(Locale.ROOT, unit == 0 || number >= 99.95 ? "%.0f%s" : "%.1f%s", number, units[unit]);
    }
}
