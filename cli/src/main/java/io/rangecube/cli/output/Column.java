package io.rangecube.cli.output;

import java.math.BigDecimal;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import org.jspecify.annotations.Nullable;

/**
 * A column of a result. Its values are text, numbers, {@link ZonedDateTime}s, or null for none.
 *
 * @param minDecimals the places that a number keeps even if they are zeros
 */
public record Column(String name, boolean numeric, int minDecimals) {
    public static Column text(String name) {
        return new Column(name, false, 0);
    }

    public static Column number(String name, int minDecimals) {
        return new Column(name, true, minDecimals);
    }

    /** The places that the number needs. */
    int decimals(BigDecimal number) {
        return Math.max(minDecimals, number.stripTrailingZeros().scale());
    }

    String format(@Nullable Object value) {
        return switch (value) {
            case null -> "";
            case BigDecimal number -> number.setScale(decimals(number)).toPlainString();
            case ZonedDateTime time -> DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(time);
            default -> value.toString();
        };
    }
}
