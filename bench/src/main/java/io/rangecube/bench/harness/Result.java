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
            case "figure" -> new Figure(f.get(1), Sample.parse(f.get(2)), f.get(3));
            case "ratio" ->
                new Ratio(
                        f.get(1),
                        f.get(2),
                        Sample.parse(f.get(3)),
                        Double.parseDouble(f.get(4)),
                        f.get(5).equals("max"));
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
    record Figure(String name, Sample value, String unit) implements Result {
        @Override
        public String line() {
            return String.join("\t", "figure", name, value.line(), unit);
        }

        @Override
        public String toString() {
            return name + ": " + rounded(value.median()) + " " + unit + " [" + value.spread() + "]";
        }
    }

    /**
     * One way of measuring a claim.
     *
     * @param name the claim and the way
     * @param target the most allowed if {@code ceiling}, and otherwise the least
     */
    record Ratio(String claim, String name, Sample value, double target, boolean ceiling) implements Result {
        public boolean met() {
            return ceiling ? value.median() <= target : value.median() >= target;
        }

        /** By what factor it is worse than its target. */
        public double shortfall() {
            return ceiling ? value.median() / target : target / value.median();
        }

        /** The target with its direction. */
        public String goal() {
            return (ceiling ? "at most " : "at least ") + rounded(target);
        }

        @Override
        public String line() {
            return String.join(
                    "\t", "ratio", claim, name, value.line(), Double.toString(target), ceiling ? "max" : "min");
        }

        @Override
        public String toString() {
            return (met() ? "MET    " : "MISSED ") + name + ": " + rounded(value.median()) + " [" + value.spread()
                    + "] (" + goal() + ")";
        }
    }
}
