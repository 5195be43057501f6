package io.rangecube.ingest.load.compute;

import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/** An exact quotient, so that {@code a/b*b} is {@code a}. Its denominator is positive. */
public record Ratio(BigDecimal numerator, BigDecimal denominator) {
    /** Far more than any input keeps. */
    private static final int DECIMALS = 40;

    public static Ratio of(BigDecimal number) {
        return new Ratio(number, BigDecimal.ONE);
    }

    /** Returns null for a division by zero. */
    @Nullable
    Ratio apply(char operator, Ratio other) {
        BigDecimal mine = numerator.multiply(other.denominator);
        BigDecimal theirs = other.numerator.multiply(denominator);
        BigDecimal common = denominator.multiply(other.denominator);
        return switch (operator) {
            case '+' -> new Ratio(mine.add(theirs), common);
            case '-' -> new Ratio(mine.subtract(theirs), common);
            case '*' -> new Ratio(numerator.multiply(other.numerator), common);
            default ->
                theirs.signum() == 0 ? null : new Ratio(theirs.signum() < 0 ? mine.negate() : mine, theirs.abs());
        };
    }

    Ratio abs() {
        return new Ratio(numerator.abs(), denominator);
    }

    int order(Ratio other) {
        return numerator.multiply(other.denominator).compareTo(other.numerator.multiply(denominator));
    }

    /** The decimal. One without end is cut and given a last digit of 1, so that it rounds as the quotient itself does. */
    public String text() {
        if (denominator.compareTo(BigDecimal.ONE) == 0) {
            return numerator.stripTrailingZeros().toPlainString();
        }
        BigDecimal cut = numerator.divide(denominator, DECIMALS, RoundingMode.DOWN);
        boolean exact = cut.multiply(denominator).compareTo(numerator) == 0;
        return (exact ? cut.stripTrailingZeros() : cut.add(BigDecimal.valueOf(numerator.signum(), DECIMALS + 1)))
                .toPlainString();
    }
}
