package io.rangecube.ingest.load.value;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Recognises the digits that binary floating point adds to a decimal, as it makes 0.30000000000000004 of 0.3. */
public final class FloatNoise {
    /** A double holds 15 digits, so a shorter number is taken as it was meant. */
    private static final int MIN_DIGITS = 14;

    /** A run of zeros or nines, and then the few digits of the error. */
    private static final Pattern TAIL = Pattern.compile("(0{6,}|9{6,})\\d{0,5}$");

    private static final MathContext DOUBLE_DIGITS = new MathContext(17);

    private FloatNoise() {}

    /** The decimal that the number stands for, which is the number itself unless it is noisy. */
    public static BigDecimal meant(BigDecimal number) {
        if (number.precision() < MIN_DIGITS || number.scale() <= 8) {
            return number;
        }
        if (isLeftOver(number.doubleValue())) {
            return BigDecimal.ZERO;
        }
        BigDecimal leading = number.round(DOUBLE_DIGITS);
        String digits = leading.unscaledValue().abs().toString();
        Matcher tail = TAIL.matcher(digits);
        if (tail.find()) {
            return plain(leading.setScale(
                    Math.max(0, leading.scale() - (digits.length() - tail.start())), RoundingMode.HALF_EVEN));
        }
        // A float that was widened to a double.
        float narrow = number.floatValue();
        return Float.isFinite(narrow) && (double) narrow == number.doubleValue()
                ? plain(new BigDecimal(Float.toString(narrow)))
                : number;
    }

    /** Whether the number has all the digits of a double or more, as a quotient has, so that any decimals would round it. */
    public static boolean isEndless(BigDecimal number) {
        return number.precision() > MIN_DIGITS && number.scale() > 10;
    }

    /** Where two nearly equal doubles are subtracted, a tiny number with only a few bits is left in place of zero. */
    private static boolean isLeftOver(double number) {
        return Math.abs(number) < 1e-9 && Long.numberOfTrailingZeros(Double.doubleToLongBits(number)) >= 44;
    }

    private static BigDecimal plain(BigDecimal number) {
        BigDecimal stripped = number.stripTrailingZeros();
        return stripped.scale() < 0 ? stripped.setScale(0) : stripped;
    }
}
