package io.rangecube.index.schema;

import io.rangecube.Input;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An expression over unscaled inputs, giving an unscaled result. Immutable.
 *
 * <p>Its arithmetic wraps, which is exact whenever the true result fits, whatever happens on the way. A producer makes
 * sure of that beforehand with {@link #magnitude}.
 */
public final class Formula {
    /** Stands for a missing input, and a missing result. */
    public static final long MISSING = Long.MIN_VALUE;

    /** Far more than the rounding of the few dozen operations in {@link #magnitude}. */
    private static final double RELATIVE_ERROR = 0x1p-44;

    private static final int MAX_SCALE = 38;

    private final Polynomial polynomial;
    private final int scale;
    private final int[] inputs;
    private final int[][] factors;
    private final long[] coefficients;
    private final long[] coefficientHighs;
    private final double[] approximateCoefficients;
    private final boolean plainInput;

    /** Whether this is a constant times at most two factors, with no input but {@link #left} and {@link #right}. */
    private final boolean shortProduct;

    /** Inputs, or -1. The right one is a factor if {@link #rightIsFactor}, and otherwise only has to be present. */
    private final int left;

    private final int right;
    private final boolean rightIsFactor;
    private final double productBound;

    Formula(Polynomial polynomial, List<Input> declared) {
        this(polynomial, declared, 0);
    }

    /** One whose results have at least so many decimals. */
    Formula(Polynomial polynomial, List<Input> declared, int leastScale) {
        this.polynomial = polynomial;
        inputs = polynomial.inputs().stream()
                .mapToInt(key -> indexOf(key, declared))
                .sorted()
                .toArray();
        int count = polynomial.terms().size();
        factors = new int[count][];
        BigDecimal[] units = new BigDecimal[count];
        int term = 0;
        for (Map.Entry<List<String>, BigDecimal> entry : polynomial.terms().entrySet()) {
            factors[term] = entry.getKey().stream()
                    .mapToInt(key -> indexOf(key, declared))
                    .toArray();
            int decimals = Arrays.stream(factors[term])
                    .map(i -> declared.get(i).decimals())
                    .sum();
            units[term++] = entry.getValue().scaleByPowerOfTen(-decimals);
        }
        scale = Math.max(
                leastScale,
                Arrays.stream(units).mapToInt(BigDecimal::scale).max().orElse(0));
        if (scale > MAX_SCALE) {
            throw new IllegalArgumentException("an expression may have " + MAX_SCALE + " decimals, not " + scale);
        }
        List<BigInteger> whole = Arrays.stream(units)
                .map(unit -> unit.movePointRight(scale).toBigIntegerExact())
                .toList();
        coefficients = whole.stream().mapToLong(BigInteger::longValue).toArray();
        coefficientHighs = whole.stream()
                .mapToLong(n -> n.shiftRight(Long.SIZE).longValue())
                .toArray();
        approximateCoefficients =
                whole.stream().mapToDouble(BigInteger::doubleValue).toArray();
        plainInput = whole.equals(List.of(BigInteger.ONE)) && inputs.length == 1 && factors[0].length == 1;
        int[] used = count == 1 ? factors[0] : new int[0];
        int[] ordered = IntStream.concat(
                        Arrays.stream(used),
                        Arrays.stream(inputs).filter(i -> Arrays.stream(used).noneMatch(f -> f == i)))
                .toArray();
        shortProduct = count == 1 && ordered.length <= (used.length == 0 ? 0 : 2);
        left = ordered.length > 0 ? ordered[0] : -1;
        right = ordered.length > 1 ? ordered[1] : -1;
        rightIsFactor = used.length == 2;
        productBound = count == 1 ? Math.abs(approximateCoefficients[0]) * (1 + RELATIVE_ERROR) : 0;
    }

    private static int indexOf(String key, List<Input> declared) {
        return Names.indexOf("input", key, declared, Input::name);
    }

    Polynomial polynomial() {
        return polynomial;
    }

    /** Whether the two have the same value for every event. */
    public boolean sameAs(Formula other) {
        return polynomial.equals(other.polynomial);
    }

    /** The inputs without which it has no result, ascending, in a new array. */
    public int[] inputs() {
        return inputs.clone();
    }

    /** Whether an input is one of {@link #inputs}. */
    public boolean mentions(int input) {
        return Arrays.binarySearch(inputs, input) >= 0;
    }

    /** The digits after the point in the result. */
    public int scale() {
        return scale;
    }

    /** Whether the result is an input as it stands, and so always fits in a long. */
    public boolean isPlainInput() {
        return plainInput;
    }

    /**
     * A constant times at most two inputs.
     *
     * @param left an input that is a factor, or -1 for none
     * @param right another that must be present, or -1
     * @param rightIsFactor whether that one is a factor too
     */
    public record Product(long coefficient, int left, int right, boolean rightIsFactor) {}

    /** This formula as a product, or null if it is not so simple. */
    public @Nullable Product asProduct() {
        return shortProduct ? new Product(coefficients[0], left, right, rightIsFactor) : null;
    }

    /** A number that the result's absolute value does not exceed, and is very near; 0 if the result is missing. */
    public double magnitude(long[] row, int firstInput) {
        return shortProduct ? magnitudeOfProduct(row, firstInput) : magnitudeOfSum(row, firstInput);
    }

    /** Producers call this several times an event, so the usual formulas go without a loop. */
    private double magnitudeOfProduct(long[] row, int firstInput) {
        long x = left < 0 ? 1 : row[firstInput + left];
        long y = right < 0 ? 1 : row[firstInput + right];
        if (x == MISSING || y == MISSING) {
            return 0;
        }
        return Math.abs((double) x * (rightIsFactor ? (double) y : 1)) * productBound;
    }

    private double magnitudeOfSum(long[] row, int firstInput) {
        for (int input : inputs) {
            if (row[firstInput + input] == MISSING) {
                return 0;
            }
        }
        double sum = 0;
        double spread = 0;
        for (int term = 0; term < factors.length; term++) {
            double product = approximateCoefficients[term];
            for (int input : factors[term]) {
                product *= (double) row[firstInput + input];
            }
            sum += product;
            spread += Math.abs(product);
        }
        return Math.abs(sum) + spread * RELATIVE_ERROR;
    }

    /** A number that the absolute value of no result exceeds, in the first {@code count} rows of some columns whose inputs start at one. */
    public double bound(long[][] columns, int firstInput, int count) {
        double sum = 0;
        for (int term = 0; term < factors.length; term++) {
            double product = Math.abs(approximateCoefficients[term]);
            for (int input : factors[term]) {
                long[] column = columns[firstInput + input];
                long largest = 0;
                // The absolute value of a missing one is negative.
                for (int i = 0; i < count; i++) {
                    largest = Math.max(largest, Math.abs(column[i]));
                }
                product *= (double) largest;
            }
            sum += product;
        }
        return sum;
    }

    /** Computes the first {@code count} rows of the input columns, writing {@code ifMissing} where there is no result. */
    public void evaluate(long[][] columns, int count, long ifMissing, long[] results, long[] scratch) {
        if (factors.length == 0) {
            Arrays.fill(results, 0, count, 0);
        }
        for (int term = 0; term < factors.length; term++) {
            long[] product = term == 0 ? results : scratch;
            Arrays.fill(product, 0, count, coefficients[term]);
            for (int input : factors[term]) {
                long[] column = columns[input];
                for (int i = 0; i < count; i++) {
                    product[i] *= column[i];
                }
            }
            if (term > 0) {
                for (int i = 0; i < count; i++) {
                    results[i] += product[i];
                }
            }
        }
        for (int input : inputs) {
            long[] column = columns[input];
            for (int i = 0; i < count; i++) {
                if (column[i] == MISSING) {
                    results[i] = ifMissing;
                }
            }
        }
    }

    /** Computes 128-bit results as two columns of halves, with 0 where there is no result. */
    public void evaluateWide(long[][] columns, int count, long[] lows, long[] highs) {
        for (int i = 0; i < count; i++) {
            boolean present = true;
            for (int input : inputs) {
                present &= columns[input][i] != MISSING;
            }
            long sumLow = 0;
            long sumHigh = 0;
            for (int term = 0; present && term < factors.length; term++) {
                long low = coefficients[term];
                long high = coefficientHighs[term];
                for (int input : factors[term]) {
                    long factor = columns[input][i];
                    high = high * factor + low * (factor >> 63) + Math.unsignedMultiplyHigh(low, factor);
                    low *= factor;
                }
                sumLow += low;
                sumHigh += high + Term.carry(sumLow, low);
            }
            lows[i] = sumLow;
            highs[i] = sumHigh;
        }
    }
}
