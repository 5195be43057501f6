package io.rangecube.index.query;

import io.rangecube.index.schema.Term;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;

/**
 * How much of a sum or a count makes a bar, or ends a window.
 *
 * @param unscaled in the decimals of the term
 */
record Amount(Term term, BigInteger unscaled) {
    private static final int MOST_DIGITS = 37;

    static Amount of(Term term, String measure, BigDecimal amount) {
        long digits =
                (long) amount.precision() - amount.scale() + term.formula().scale();
        if (amount.signum() <= 0 || digits > MOST_DIGITS) {
            throw new IllegalArgumentException("an amount of " + measure + " is above 0 and has up to " + MOST_DIGITS
                    + " digits, unlike " + amount);
        }
        return new Amount(
                term,
                digits <= 0
                        ? BigInteger.ONE
                        : amount.setScale(term.formula().scale(), RoundingMode.CEILING)
                                .unscaledValue());
    }
}
