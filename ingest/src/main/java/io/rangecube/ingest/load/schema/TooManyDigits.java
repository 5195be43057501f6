package io.rangecube.ingest.load.schema;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.value.DecimalRoom;
import io.rangecube.ingest.load.value.NullMarkers;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Objects;

/** Words the refusal of rows that no decimals can hold: it blames the value that is at fault, and offers a cure that loses no digit that was meant. */
public final class TooManyDigits {

    private TooManyDigits() {}

    /** The cure is for noise, which a new cube and an old one deal with differently. */
    public static LoadException refusal(Extents extents, String noiseCure) {
        List<InputDigits> misfits =
                extents.inputs().stream().filter(input -> !input.fits()).toList();
        for (InputDigits input : misfits) {
            if (input.largest != null && NullMarkers.isLimit(input.largest.value())) {
                return new LoadException(input.blame(input.largest) + " "
                        + NullMarkers.advice(input.largest.value().toPlainString()));
            }
        }
        return new LoadException(misfits.stream()
                .filter(input -> !input.isNoisy())
                .findFirst()
                .map(TooManyDigits::conflict)
                .orElseGet(() -> misfits.getFirst().complaint() + ", and so needs more than the limit of "
                        + NumberParser.MAX_DIGITS + " digits: " + noiseCure));
    }

    private static String conflict(InputDigits input) {
        InputDigits.Sample finest = Objects.requireNonNull(input.finest);
        if (DecimalRoom.of(finest.value()) < input.meant) {
            return input.blame(finest) + " has more than the limit of " + NumberParser.MAX_DIGITS
                    + " digits or decimals: " + Cures.decimals(input.name, input.room)
                    + " --round drops the last ones";
        }
        BigInteger limit = BigDecimal.valueOf(Long.MAX_VALUE, input.meant).toBigInteger();
        String flag =
                Shell.option("--compute", "too_large=if(abs(" + Shell.column(input.name) + ")>" + limit + ",1,0)");
        return input.blame(finest) + " needs " + input.meant + " decimals, with which " + input.blame(input.largest)
                + " has more than the limit of " + NumberParser.MAX_DIGITS + " digits. Load two cubes, one with "
                + flag + " --filter too_large=1 and one with " + flag + " --filter " + Shell.word("too_large!=1");
    }
}
