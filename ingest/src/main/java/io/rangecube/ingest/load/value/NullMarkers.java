package io.rangecube.ingest.load.value;

import java.math.BigDecimal;
import java.util.Set;
import java.util.regex.Pattern;

/** The numbers that programs write where they have none. */
public final class NullMarkers {
    /** The ends of the 32-bit and 64-bit integers, signed and unsigned. */
    private static final Set<String> LIMITS = Set.of(
            "2147483647",
            "-2147483648",
            "4294967295",
            "9223372036854775807",
            "-9223372036854775807",
            "-9223372036854775808",
            "18446744073709551615");

    private static final BigDecimal NEAR_LARGEST_FLOAT = new BigDecimal("3.4e38");
    private static final Pattern NINES = Pattern.compile("(-9{3,}|9{5,})(\\.9+)?");
    private static final Pattern PRICE_NINES = Pattern.compile("-99+(\\.\\d+)?|9{4,}(\\.9+)?");

    private NullMarkers() {}

    /** A quick test, which every marker passes but a price of 0 or -1. */
    public static boolean mayBe(double number) {
        return number <= -99 || number >= 9999;
    }

    /** Whether the number is the end of a type, which no price or size is by chance. */
    public static boolean isLimit(BigDecimal number) {
        return number.abs().compareTo(NEAR_LARGEST_FLOAT) > 0 || LIMITS.contains(number.toPlainString());
    }

    /** Whether the number is like -9999, or a limit with a decimal point in it. Such is a marker only if it stands apart from its column. */
    public static boolean isSuspect(BigDecimal number, boolean price) {
        return (price ? PRICE_NINES : NINES).matcher(number.toPlainString()).matches()
                || LIMITS.contains(number.unscaledValue().toString());
    }

    /** Whether a price is 0 or -1, which is likewise a marker only if it stands apart. */
    public static boolean isNoPrice(double price) {
        return price == 0 || price == -1;
    }

    /** Continues a sentence that starts with the number. */
    public static String advice(String number) {
        return "looks like a marker for no value: if it is one, give " + Shell.option("--null", number);
    }
}
