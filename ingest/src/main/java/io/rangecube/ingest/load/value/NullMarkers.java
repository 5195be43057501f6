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

    private NullMarkers() {}

    /** A quick test, which every marker that fits a long passes. */
    public static boolean mayBe(long unscaled) {
        long size = Math.abs(unscaled);
        return size >= 999
                && ((size + 1) % 1000 == 0
                        || (size >= Integer.MAX_VALUE && (Long.bitCount(size + 1) == 1 || Long.bitCount(size) == 1)));
    }

    /** Whether the number is the end of a type, which no price or size is by chance. */
    public static boolean isLimit(BigDecimal number) {
        return number.abs().compareTo(NEAR_LARGEST_FLOAT) > 0 || LIMITS.contains(number.toPlainString());
    }

    /** Whether the number is like -9999, which is a marker only if it stands apart from the rest of its column. */
    public static boolean isNines(BigDecimal number) {
        return NINES.matcher(number.toPlainString()).matches();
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
