package io.rangecube.ingest.load.value;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.stream.LongStream;

/** How many decimals a number can be given and still fit a long. */
public final class DecimalRoom {
    private static final long[] LIMITS = LongStream.iterate(Long.MAX_VALUE, limit -> limit / 10)
            .limit(NumberParser.LONG)
            .toArray();

    private DecimalRoom() {}

    /** The largest value that still fits a long with so many zeros added. */
    public static long largestWith(int zeros) {
        return LIMITS[zeros];
    }

    /** The most decimals with which a number fits a long, or -1 if its whole part does not. */
    public static int of(BigDecimal number) {
        int decimals = Math.clamp(
                NumberParser.LONG - ((long) number.precision() - number.scale()), -1, NumberParser.MAX_DIGITS);
        while (decimals >= 0
                && number.setScale(decimals, RoundingMode.UP)
                                .unscaledValue()
                                .abs()
                                .bitLength()
                        >= Long.SIZE) {
            decimals--;
        }
        return decimals;
    }
}
