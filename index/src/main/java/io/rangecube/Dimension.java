package io.rangecube;

import io.rangecube.index.schema.Names;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.ZoneId;

/** Something that queries select on and group by. Immutable. */
public sealed interface Dimension {
    /** The name, which matches without regard to case or surrounding spaces. */
    String name();

    /**
     * Event time, cut into buckets. It needs no bounds, and its name is {@code time}. Immutable.
     *
     * @param bucket the time in a cell, and the finest grain of a cube that keeps no events: whole milliseconds under a day, or whole days
     * @param zone the zone whose wall clock buckets and groups follow
     */
    record Time(Duration bucket, ZoneId zone) implements Dimension {
        /** Checks the bucket. */
        public Time {
            boolean days = bucket.toDays() > 0;
            Duration whole = days ? Duration.ofDays(bucket.toDays()) : Duration.ofMillis(bucket.toMillis());
            if (!bucket.isPositive() || !whole.equals(bucket) || bucket.toDays() > 366) {
                throw new IllegalArgumentException(
                        "a bucket is whole milliseconds under a day, or 1 to 366 whole days: " + bucket);
            }
        }

        @Override
        public String name() {
            return "time";
        }
    }

    /**
     * Names such as symbols, which appear as data arrives. Members match exactly. Immutable.
     *
     * @param name the dimension's name
     */
    record Category(String name) implements Dimension {
        /** Checks the name. */
        public Category {
            name = Names.checked(name);
        }
    }

    /**
     * Ordered numbers, cut into steps from {@code min} on. A value counts as the lower edge of its step: with a step of
     * 5, both 10 and 14.9 are 10. Immutable.
     *
     * @param name the dimension's name
     * @param step the width of a step
     * @param min the lower edge of the first step
     * @param max the lower edge of the last step; rounded down to one
     */
    record Range(String name, BigDecimal step, BigDecimal min, BigDecimal max) implements Dimension {
        private static final int MAX_DIGITS = 18;

        /** Checks the bounds, and gives all three numbers the same scale. */
        public Range {
            name = Names.checked(name);
            if (step.signum() <= 0 || min.compareTo(max) > 0) {
                throw new IllegalArgumentException("range " + name + " needs a positive step and min <= max: step "
                        + step + ", " + min + ".." + max);
            }
            int scale = Math.max(0, Math.max(decimalsOf(step), decimalsOf(min)));
            for (BigDecimal number : new BigDecimal[] {step, min, max}) {
                if (scale > MAX_DIGITS
                        || (long) number.precision() - number.scale() + scale > MAX_DIGITS + 1
                        || number.abs().movePointRight(scale).compareTo(BigDecimal.TEN.pow(MAX_DIGITS)) >= 0) {
                    throw new IllegalArgumentException(
                            "range " + name + " is limited to " + MAX_DIGITS + " digits: " + number);
                }
            }
            step = step.setScale(scale, RoundingMode.UNNECESSARY);
            min = min.setScale(scale, RoundingMode.UNNECESSARY);
            max = min.add(step.multiply(max.subtract(min).divide(step, 0, RoundingMode.FLOOR)));
        }

        private static int decimalsOf(BigDecimal number) {
            return number.stripTrailingZeros().scale();
        }

        /** The number of steps. */
        public long steps() {
            return max.subtract(min).divide(step, 0, RoundingMode.UNNECESSARY).longValueExact() + 1;
        }
    }
}
