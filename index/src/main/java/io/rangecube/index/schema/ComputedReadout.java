package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Computation} as a measure. It is worked out as an exact fraction, in longs where they suffice. It has no value
 * where an operand has none or a divisor is zero. Unlike the other readouts it is not thread-safe.
 */
public final class ComputedReadout implements RoundedReadout {
    private record Fraction(BigDecimal numerator, BigDecimal denominator) {}

    private final Computation computation;

    // What the latest pass in longs has found. Once it has overflowed, the rest means nothing.
    private long numerator;
    private long denominator;
    private boolean valued;
    private boolean overflowed;

    public ComputedReadout(Computation computation) {
        this.computation = computation;
    }

    public Computation computation() {
        return computation;
    }

    @Override
    public List<Term> terms() {
        return computation
                .operands()
                .flatMap(operand -> operand.terms().stream())
                .toList();
    }

    @Override
    public List<Selector> selectors() {
        return computation
                .operands()
                .flatMap(operand -> operand.selectors().stream())
                .toList();
    }

    @Override
    public int decimals() {
        return computation.decimals();
    }

    @Override
    public boolean has(long[] cell) {
        return fitsLongs(cell) ? valued : exact(computation, cell) != null;
    }

    @Override
    public long asLong(long[] cell) {
        int digits = decimals() - computation.scale();
        return fitsLongs(cell) && digits >= 0 && Math.abs((double) denominator) < (double) Decimals.MAX_DIVISOR
                ? Decimals.quotient(numerator, denominator, digits)
                : RoundedReadout.super.asLong(cell);
    }

    @Override
    public double asDouble(long[] cell) {
        if (fitsLongs(cell)) {
            return numerator == 0 ? 0 : Decimals.scaled((double) numerator / (double) denominator, computation.scale());
        }
        Fraction value = Objects.requireNonNull(exact(computation, cell));
        return value.numerator.divide(value.denominator, MathContext.DECIMAL128).doubleValue();
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        Fraction value = Objects.requireNonNull(exact(computation, cell));
        return value.numerator.divide(value.denominator, decimals(), RoundingMode.HALF_EVEN);
    }

    private boolean fitsLongs(long[] cell) {
        valued = true;
        overflowed = false;
        try {
            evaluate(computation, cell);
        } catch (ArithmeticException tooLarge) {
            overflowed = true;
        }
        return !overflowed;
    }

    private void evaluate(Computation part, long[] cell) {
        denominator = 1;
        if (part instanceof Computation.Operation operation) {
            evaluate(operation.left(), cell);
            long left = numerator;
            long leftBelow = denominator;
            evaluate(operation.right(), cell);
            combine(operation, left, leftBelow);
        } else if (part instanceof Computation.Operand operand) {
            valued &= operand.readout().has(cell);
            numerator = valued ? operand.readout().asLong(cell) : 0;
        } else {
            numerator = ((Computation.Constant) part).unscaled().longValueExact();
        }
    }

    /** The right operand is in the fields, and the result takes its place. */
    private void combine(Computation.Operation operation, long left, long leftBelow) {
        long right = numerator;
        long rightBelow = denominator;
        denominator = times(leftBelow, operation.operator() == '/' ? right : rightBelow);
        valued &= denominator != 0;
        if (operation.operator() == '*' || operation.operator() == '/') {
            numerator = times(left, operation.operator() == '*' ? right : rightBelow);
            return;
        }
        long a = shifted(
                times(left, rightBelow), operation.scale() - operation.left().scale());
        long b = shifted(
                times(right, leftBelow), operation.scale() - operation.right().scale());
        numerator = operation.operator() == '+' ? Math.addExact(a, b) : Math.subtractExact(a, b);
    }

    private long shifted(long value, int digits) {
        overflowed |= digits > Decimals.MAX;
        return times(value, Decimals.powerOfTen(Math.min(digits, Decimals.MAX)));
    }

    private long times(long a, long b) {
        overflowed |= Math.multiplyHigh(a, b) != (a * b) >> 63;
        return a * b;
    }

    private static @Nullable Fraction exact(Computation part, long[] cell) {
        return switch (part) {
            case Computation.Constant constant -> new Fraction(constant.number(), BigDecimal.ONE);
            case Computation.Operand(Readout readout) ->
                readout.has(cell)
                        ? new Fraction(
                                readout.asDecimal(cell).setScale(readout.decimals(), RoundingMode.HALF_EVEN),
                                BigDecimal.ONE)
                        : null;
            case Computation.Operation operation ->
                combine(operation.operator(), exact(operation.left(), cell), exact(operation.right(), cell));
        };
    }

    private static @Nullable Fraction combine(char operator, @Nullable Fraction a, @Nullable Fraction b) {
        if (a == null || b == null || (operator == '/' && b.numerator.signum() == 0)) {
            return null;
        }
        BigDecimal left = a.numerator.multiply(b.denominator);
        BigDecimal right = b.numerator.multiply(a.denominator);
        BigDecimal below = a.denominator.multiply(b.denominator);
        return switch (operator) {
            case '+' -> new Fraction(left.add(right), below);
            case '-' -> new Fraction(left.subtract(right), below);
            case '*' -> new Fraction(a.numerator.multiply(b.numerator), below);
            default -> new Fraction(left, right);
        };
    }
}
