package io.rangecube.ingest;

import io.rangecube.CubeException;
import io.rangecube.Schema;
import java.math.BigDecimal;
import java.nio.ByteBuffer;

/**
 * Collects the fields of one event at a time. Every dimension must be set; an input that is not set is missing.
 * Dimensions and inputs are given by {@link Schema#dimension} and {@link Schema#input}.
 *
 * <p>A field that is out of range, has too many decimals or would overflow a measure is refused with {@link
 * CubeException.Reason#REFUSED}, which drops the whole event and changes nothing else.
 *
 * <p>Call {@link #clear} to give an event up. Setting the time again, or the field that was set first, also starts a new event, but that
 * is refused unless it sets every field that the abandoned one had.
 *
 * <p>For one thread at a time. Allocates nothing, except for a new member and for {@link BigDecimal}s. Only this
 * library implements it.
 *
 * @param <B> the type that the setters return
 */
public interface EventBuilder<B extends EventBuilder<B>> {
    /** Sets the event time in nanoseconds since the epoch, within the years 1680 to 2259. */
    B at(long epochNanos);

    /** Sets a category to a name of up to 4,096 characters, which is not kept and may be a reused buffer. */
    B member(int category, CharSequence name);

    /** The same with the name as bytes of UTF-8. Other bytes are refused. */
    B member(int category, byte[] utf8, int offset, int length);

    /** The same from a buffer, whose position it leaves alone. */
    B member(int category, ByteBuffer utf8, int index, int length);

    /** Sets a category to a member that {@link CubeWriter#memberId} has resolved. */
    B member(int category, int memberId);

    /** Sets a range to a whole number. */
    default B position(int range, long number) {
        return position(range, number, 0);
    }

    /** Sets a range to a decimal with 0 to 18 decimals: {@code position(discount, 5, 2)} is 0.05. */
    B position(int range, long unscaled, int decimals);

    /** Sets an input, unscaled: with 4 decimals, 167.41 is 1,674,100. {@link Long#MIN_VALUE} is refused. */
    B value(int input, long unscaled);

    /** Sets an input to the decimal that the double stands for. NaN, infinities and excess decimals are refused. */
    B decimal(int input, double value);

    /** Sets an input. Excess decimals are refused. */
    B decimal(int input, BigDecimal value);

    /** Makes the event count for sums and averages but not for min, max, first or last, as an odd lot does. */
    B volumeOnly();

    /** Drops the fields set so far. */
    B clear();
}
