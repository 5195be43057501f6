package io.rangecube.ingest.load.schema;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.DecimalRoom;
import io.rangecube.ingest.load.value.NullMarkers;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** Words the refusal of rows that no decimals can hold: it blames the value that is at fault, and offers a cure that loses no digit that was meant. */
public final class TooManyDigits {
    private static final int MAX_MEMBERS_NAMED = 20;

    private TooManyDigits() {}

    /** The cure is for noise, which a new cube and an old one deal with differently. */
    public static LoadException refusal(Extents extents, LoadInputs inputs, String noiseCure) {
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
                .map(input -> conflict(input, inputs))
                .orElseGet(() -> misfits.getFirst().complaint() + ", and so needs more than the limit of "
                        + NumberParser.MAX_DIGITS + " digits: " + noiseCure));
    }

    private static String conflict(InputDigits input, LoadInputs inputs) {
        InputDigits.Sample finest = Objects.requireNonNull(input.finest);
        if (DecimalRoom.of(finest.value()) < input.meant) {
            return input.blame(finest) + " has more than the limit of " + NumberParser.MAX_DIGITS
                    + " digits or decimals: " + Cures.decimals(input.name, input.room)
                    + " --round drops the last ones";
        }
        return input.blame(finest) + " needs " + input.meant + " decimals, with which " + input.blame(input.largest)
                + " has more than the limit of " + NumberParser.MAX_DIGITS + " digits. Load two cubes, one with "
                + split(input, inputs);
    }

    /** Splits by members where a few have all the large values and none of the finest, and otherwise by size. */
    private static String split(InputDigits input, LoadInputs inputs) {
        ColumnMapping mapping = inputs.mapping();
        int index = mapping.schema().input(input.name);
        BigDecimal limit = BigDecimal.valueOf(Long.MAX_VALUE, input.meant);
        Set<String> large = new TreeSet<>();
        inputs.read((_, rows) -> {
            for (int row = 0; row < rows.count; row++) {
                int at = row * rows.numberCount + index;
                if (rows.scales[at] != ParsedRows.MISSING
                        && rows.number(at).abs().compareTo(limit) > 0) {
                    large.add(rows.firstMember(row));
                }
            }
            return large.size() <= MAX_MEMBERS_NAMED;
        });
        if (large.size() <= MAX_MEMBERS_NAMED
                && !large.contains(Objects.requireNonNull(input.finest).member())) {
            String column = mapping.categories().getFirst().column();
            return Shell.option("--filter", new RowCondition(column, "=", List.copyOf(large), null).toString())
                    + " and one with "
                    + Shell.option("--filter", new RowCondition(column, "!=", List.copyOf(large), null).toString());
        }
        String flag = Shell.option(
                "--compute", "too_large=if(abs(" + Shell.column(input.name) + ")>" + limit.toBigInteger() + ",1,0)");
        return flag + " --filter too_large=1 and one with " + flag + " --filter " + Shell.word("too_large!=1");
    }
}
