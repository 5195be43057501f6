package io.rangecube.ingest.load.schema;

import io.rangecube.Schema;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.value.DecimalRoom;
import io.rangecube.ingest.load.value.FloatNoise;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The decimals that the values of one input need, and those that their sizes leave room for. Not thread-safe. */
public final class InputDigits {
    /** What is offered for quotients, which no number of decimals holds. */
    private static final int DECIMALS_OF_A_QUOTIENT = 8;

    /** A value that a message may have to blame. */
    record Sample(BigDecimal value, String place) {}

    final String name;

    /** The most decimals of any value, or {@link NumberParser#LONG}. */
    public int decimals;

    /** The most decimals of any value without its noise, quotients aside. */
    int meant;

    /** The most decimals with which every value fits. */
    int room = NumberParser.MAX_DIGITS;

    @Nullable
    Sample largest;

    @Nullable
    public Sample finest;

    @Nullable
    public Sample noisy;

    @Nullable
    Sample endless;

    private final int input;

    /** For each scale, the largest unscaled value that changes nothing here, so that most rows cost one comparison. */
    private final long[] ordinary = new long[NumberParser.LONG + 1];

    public InputDigits(String name, int input) {
        this.name = name;
        this.input = input;
        findOrdinary();
    }

    /** Takes in some of a chunk's rows, and returns whether they moved the decimals or the room. */
    public boolean add(FileScan scan, ParsedRows rows, int from, int to) {
        int decimalsBefore = decimals;
        int roomBefore = room;
        for (int row = from, at = from * rows.numberCount + input; row < to; row++, at += rows.numberCount) {
            int scale = rows.scales[at];
            if (scale != ParsedRows.MISSING && Math.abs(rows.unscaled[at]) > ordinary[scale]) {
                int line = rows.lines[row];

                BigDecimal value = rows.number(at);
                decimals = Math.max(decimals, scale);
                add(value, () -> new Sample(value, scan.place(line)));
            }
        }
        return decimals != decimalsBefore || room != roomBefore;
    }

    private void add(BigDecimal value, Supplier<Sample> sample) {
        if (DecimalRoom.of(value) < room) {
            room = DecimalRoom.of(value);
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
            ordinary[scale] = scale > meant || scale == NumberParser.LONG
                    ? -1
                    : DecimalRoom.largestWith(Math.max(0, room - scale));
        }
    }

    /** The decimals that a schema gives this input. */
    public int keptBy(Schema schema) {
        return schema.inputs().get(schema.input(name)).decimals();
    }

    /** Whether some decimals hold every value exactly. */
    boolean fits() {
        return decimals <= room;
    }

    /** Whether the values have digits that mean nothing, and that rounding to {@link #rounded} takes off. */
    public boolean isNoisy() {
        return decimals > meant && meant <= room && (noisy != null || endless != null);
    }

    int rounded() {
        return Math.min(room, endless == null ? meant : Math.max(meant, DECIMALS_OF_A_QUOTIENT));
    }

    /** Names a value and its place, to start a sentence. */
    public String blame(@Nullable Sample sample) {
        Sample known = Objects.requireNonNull(sample);
        return known.place + ", column " + name + ": '" + Excerpts.shortened(known.value.toPlainString()) + "'";
    }

    /** Says what is wrong with an input that {@link #isNoisy}. */
    public String complaint() {
        return noisy != null
                ? blame(noisy) + " looks like floating-point noise around "
                        + FloatNoise.meant(noisy.value).toPlainString()
                : blame(endless) + " has as many decimals as a quotient";
    }
}
