package io.rangecube.ingest.load.value;

import java.math.BigDecimal;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads prices that are quoted in fractions of a point, as those of bonds and grains are.
 *
 * <pre>
 *   8    450'2            eighths
 *   32   110'165, 99-16+  32nds. A third digit is the first decimal of a 32nd, cut short as futures exchanges do: 2 is a quarter, 5 a half
 *   64   1'35, 1-355      64ths, likewise
 *   256  99-166, 99-16+   32nds. A third digit counts eighths of a 32nd, as in the cash market
 * </pre>
 */
public final class Fractions {
    public static final List<Integer> DENOMINATORS = List.of(8, 32, 64, 256);

    private static final Pattern QUOTE = Pattern.compile("([-+]?)(\\d{1,9})['\u2019:-](\\d{1,2})([\\d+]?)");
    private static final Pattern WRITTEN_OUT =
            Pattern.compile("([-+]?)(\\d{1,9})[ -](\\d{1,3})/(2|4|8|16|32|64|128|256)");

    /** The first decimal of each number of eighths. */
    private static final String FIRST_DECIMALS = "01235678";

    private Fractions() {}

    /** The price, or null for text in no such form. */
    public static @Nullable BigDecimal read(String text, int denominator) {
        Matcher parts = WRITTEN_OUT.matcher(text);
        if (parts.matches()) {
            return price(parts, 0, Integer.parseInt(parts.group(4)));
        }
        parts = QUOTE.matcher(text);
        if (!parts.matches()) {
            return null;
        }
        String last = parts.group(4);
        int eighths = last.isEmpty()
                ? 0
                : last.equals("+") ? 4 : (denominator == 256 ? "01234567" : FIRST_DECIMALS).indexOf(last);
        if (eighths < 0) {
            throw BadValue.unsettled(
                    denominator == 32 && last.equals("4")
                            ? "ends in a digit that counts eighths of a 32nd: give --fractions " + BadValue.COLUMN
                                    + "=256"
                            : "ends in a digit that stands for no fraction under --fractions " + BadValue.COLUMN + "="
                                    + denominator);
        }
        return price(parts, eighths, denominator == 256 ? 32 : denominator);
    }

    private static BigDecimal price(Matcher parts, int eighths, int denominator) {
        int numerator = Integer.parseInt(parts.group(3));
        if (numerator >= denominator) {
            throw BadValue.doubtful(
                    "has a fraction of " + numerator + "/" + denominator + ", which is not below 1 (see --fractions)");
        }
        BigDecimal price = new BigDecimal(parts.group(2))
                .add(BigDecimal.valueOf(8L * numerator + eighths).divide(BigDecimal.valueOf(8L * denominator)));
        return parts.group(1).equals("-") ? price.negate() : price;
    }

    /** The denominator under which the text is most likely such a price, or 0. */
    public static int likelyDenominator(String text) {
        Matcher parts = QUOTE.matcher(text);
        if (!parts.matches()) {
            return WRITTEN_OUT.matcher(text).matches() ? 32 : 0;
        }
        int numerator = Integer.parseInt(parts.group(3));
        if (parts.group(3).length() == 1 && parts.group(4).isEmpty() && numerator < 8) {
            return 8;
        }
        return numerator >= 64 || parts.group(4).equals("9")
                ? 0
                : numerator >= 32 ? 64 : parts.group(4).equals("4") ? 256 : 32;
    }
}
