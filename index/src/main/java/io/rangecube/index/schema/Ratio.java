package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;

/** An exact fraction. It is not kept in its lowest terms, so two equal ones may differ as records. */
public record Ratio(BigInteger above, BigInteger below) {
    public static final Ratio ONE = new Ratio(BigInteger.ONE, BigInteger.ONE);
    static final Ratio ZERO = new Ratio(BigInteger.ZERO, BigInteger.ONE);

    public static Ratio of(BigDecimal above, BigDecimal below) {
        int scale = Math.max(above.scale(), below.scale());
        return new Ratio(
                above.movePointRight(scale).toBigIntegerExact(),
                below.movePointRight(scale).toBigIntegerExact());
    }

    public Ratio times(Ratio other) {
        return new Ratio(above.multiply(other.above), below.multiply(other.below));
    }

    Ratio times(BigInteger number) {
        return new Ratio(above.multiply(number), below);
    }

    Ratio power(int exponent) {
        return exponent < 0
                ? new Ratio(below.pow(-exponent), above.pow(-exponent))
                : new Ratio(above.pow(exponent), below.pow(exponent));
    }

    /** The sum over the least common denominator, which stays short however many are added. */
    Ratio plus(Ratio other) {
        if (below.equals(other.below)) {
            return new Ratio(above.add(other.above), below);
        }
        BigInteger common = below.gcd(other.below);
        BigInteger missing = other.below.divide(common);
        return new Ratio(
                above.multiply(missing).add(other.above.multiply(below.divide(common))), below.multiply(missing));
    }

    /** Its value times ten to a power, rounded half to even. */
    BigInteger rounded(int digits) {
        return new BigDecimal(above)
                .divide(new BigDecimal(below), digits, RoundingMode.HALF_EVEN)
                .unscaledValue();
    }
}
