package io.rangecube.ingest.load;

import io.rangecube.Schema;
import io.rangecube.ingest.load.value.FloatNoise;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The decimals that the values of one input need, and those that their sizes leave room for. Not thread-safe. */
final class InputDigits {
    /** What is offered for quotients, which no number of decimals holds. */
    private static final int DECIMALS_OF_A_QUOTIENT = 8;

    /** The largest value that still fits a long with so many zeros added. */
    static final long[] LIMITS = LongStream.iterate(Long.MAX_VALUE, limit -> limit / 10)
            .limit(NumberParser.LONG)
            .toArray();

    /** A value that a message may have to blame. */
    record Sample(BigDecimal value, String place, String member) {}

    final String name;

    /** The most decimals of any value, or {@link NumberParser#LONG}. */
    int decimals;

    /** The most decimals of any value without its noise, quotients aside. */
    int meant;

    /** The most decimals with which every value fits. */
    int room = NumberParser.MAX_DIGITS;

    @Nullable
    Sample largest;

    @Nullable
    Sample finest;

    @Nullable
    Sample noisy;

    @Nullable
    Sample endless;

    private final int input;

    /** For each scale, the largest unscaled value that changes nothing here, so that most rows cost one comparison. */
    private final long[] ordinary = new long[NumberParser.LONG + 1];

    InputDigits(String name, int input) {
        this.name = name;
        this.input = input;
        findOrdinary();
    }

    /** The most decimals with which a number fits a long, or -1 if its whole part does not. */
    static int room(BigDecimal number) {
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

    /** Takes in some of a chunk's rows, and returns whether they moved the decimals or the room. */
    boolean add(Scan scan, Rows rows, int from, int to) {
        int decimalsBefore = decimals;
        int roomBefore = room;
        for (int row = from, at = from * rows.numberCount + input; row < to; row++, at += rows.numberCount) {
            int scale = rows.scales[at];
            if (scale != Rows.MISSING && Math.abs(rows.unscaled[at]) > ordinary[scale]) {
                int line = rows.lines[row];
                String member = rows.firstMember(row);
                BigDecimal value = rows.number(at);
                decimals = Math.max(decimals, scale);
                add(value, () -> new Sample(value, scan.place(line), member));
            }
        }
        return decimals != decimalsBefore || room != roomBefore;
    }

    private void add(BigDecimal value, Supplier<Sample> sample) {
        if (room(value) < room) {
            room = room(value);
            largest = sample.get();
            findOrdinary();
        }
        if (value.scale() <= meant) {
            return;
        }
        BigDecimal clean = FloatNoise.meant(value);
        if (clean.scale() < value.scale()) {
            noisy = noisy == null ? sample.get() : noisy;
        } else if (FloatNoise.isEndless(value)) {
            endless = endless == null ? sample.get() : endless;
            return;
        }
        if (clean.scale() > meant) {
            meant = clean.scale();
            finest = sample.get();
            findOrdinary();
        }
    }

    private void findOrdinary() {
        for (int scale = 0; scale < ordinary.length; scale++) {
            ordinary[scale] = scale > meant || scale == NumberParser.LONG ? -1 : LIMITS[Math.max(0, room - scale)];
        }
    }

    /** The decimals that a schema gives this input. */
    int keptBy(Schema schema) {
        return schema.inputs().get(schema.input(name)).decimals();
    }

    /** Whether some decimals hold every value exactly. */
    boolean fits() {
        return decimals <= room;
    }

    /** Whether the values have digits that mean nothing, and that rounding to {@link #rounded} takes off. */
    boolean isNoisy() {
        return decimals > meant && meant <= room && (noisy != null || endless != null);
    }

    int rounded() {
        return Math.min(room, endless == null ? meant : Math.max(meant, DECIMALS_OF_A_QUOTIENT));
    }

    /** Names a value and its place, to start a sentence. */
    String blame(@Nullable Sample sample) {
        Sample known = Objects.requireNonNull(sample);
        return known.place + ", column " + name + ": '" + BadRows.shortened(known.value.toPlainString()) + "'";
    }

    /** Says what is wrong with an input that {@link #isNoisy}. */
    String complaint() {
        return noisy != null
                ? blame(noisy) + " looks like floating-point noise around "
                        + FloatNoise.meant(noisy.value).toPlainString()
                : blame(endless) + " has as many decimals as a quotient";
    }
}
