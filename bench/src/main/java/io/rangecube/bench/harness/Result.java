package io.rangecube.bench.harness;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;

/** Something that a case measured. It is stored as one line of tab-separated fields, the first of which is its kind. */
public sealed interface Result {
    /** The stored form. */
    String line();

    /** Reads the stored form. */
    static Result parse(String line) {
        List<String> f = List.of(line.split("\t", -1));
        return switch (f.getFirst()) {
            case "figure" -> new Figure(f.get(1), Double.parseDouble(f.get(2)), f.get(3));
            case "ratio" ->
                new Ratio(
                        f.get(1),
                        Double.parseDouble(f.get(2)),
                        Double.parseDouble(f.get(3)),
                        f.get(4).equals("max"));
            case "point" ->
                new Point(
                        new Chart(f.get(1), f.get(2), f.get(3), f.get(4)),
                        f.get(5),
                        Double.parseDouble(f.get(6)),
                        Double.parseDouble(f.get(7)));
            default -> throw new IllegalArgumentException("not a result: " + line);
        };
    }

    /** A plain decimal with the three digits that a measurement supports. */
    static String rounded(double value) {
        return BigDecimal.valueOf(value)
                .round(new MathContext(3))
                .stripTrailingZeros()
                .toPlainString();
    }

    /** A measurement with no target. */
    record Figure(String name, double value, String unit) implements Result {
        @Override
        public String line() {
            return String.join("\t", "figure", name, Double.toString(value), unit);
        }

        @Override
        public String toString() {
            return name + ": " + rounded(value) + " " + unit;
        }
    }

    /** A ratio with its target, which is the most allowed if {@code ceiling} and otherwise the least. */
    record Ratio(String name, double value, double target, boolean ceiling) implements Result {
        public boolean met() {
            return ceiling ? value <= target : value >= target;
        }

        /** The target with its direction. */
        public String goal() {
            return (ceiling ? "at most " : "at least ") + rounded(target);
        }

        @Override
        public String line() {
            return String.join(
                    "\t", "ratio", name, Double.toString(value), Double.toString(target), ceiling ? "max" : "min");
        }

        @Override
        public String toString() {
            return (met() ? "MET    " : "MISSED ") + name + ": " + rounded(value) + " (" + goal() + ")";
        }
    }

    /** A point on a chart's line. */
    record Point(Chart chart, String series, double x, double y) implements Result {
        @Override
        public String line() {
            return String.join(
                    "\t",
                    "point",
                    chart.name(),
                    chart.title(),
                    chart.xLabel(),
                    chart.yLabel(),
                    series,
                    Double.toString(x),
                    Double.toString(y));
        }

        @Override
        public String toString() {
            return chart.name() + ", " + series + " at " + rounded(x) + ": " + rounded(y);
        }
    }
}
