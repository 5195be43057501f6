package io.rangecube.ingest.load.schema;

import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.ingest.load.value.Shell;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** The cures that messages offer, as options that can be pasted. */
public final class Cures {
    private Cures() {}

    /** The command that makes a copy of a cube with more room. */
    public static String widening(Path cube, String options) {
        String command = "rangecube merge WIDER.cube " + Shell.word(cube.toString()) + " " + options;
        char quote = command.contains("'") ? '"' : '\'';
        return "make a wider copy with " + quote + command + quote + " and load into that";
    }

    public static String decimals(String input, int decimals) {
        return Shell.option("--decimals", input + "=" + decimals);
    }

    static String range(Dimension.Range range) {
        return Shell.option(
                "--range",
                range.name() + ":" + range.step().toPlainString() + ":"
                        + range.min().toPlainString() + ".." + range.max().toPlainString());
    }

    /** All of these are made wide at once, since the next would overflow soon after the first. */
    public static List<String> narrowSums(Schema schema) {
        return Ohlc.measuresOf(schema, Definition.Function.SUM, Definition.Function.AVG, Definition.Function.WAVG)
                .stream()
                .filter(measure -> !measure.wide())
                .map(Measure::name)
                .toList();
    }

    public static String wide(Schema schema) {
        return Shell.option("--wide", String.join(",", narrowSums(schema)));
    }

    /** The options that round the noise off those inputs that have any. */
    public static String rounding(Collection<InputDigits> inputs) {
        return inputs.stream()
                .filter(InputDigits::isNoisy)
                .map(input -> decimals(input.name, input.rounded()) + " ")
                .collect(Collectors.joining("", "", "--round"));
    }

    /**
     * What makes a schema hold some inputs' values.
     *
     * @param more the options that it needs besides
     * @param cure turns options that would make room into advice on how to apply them
     */
    public static String room(
            Schema schema, Collection<InputDigits> inputs, List<String> more, UnaryOperator<String> cure) {
        List<String> options = new ArrayList<>();
        boolean round = false;
        for (InputDigits input : inputs) {
            int kept = input.keptBy(schema);
            int needed = input.isNoisy() ? input.rounded() : Math.min(input.decimals, input.room);
            round |= input.decimals > Math.max(kept, needed);
            if (needed > kept) {
                options.add(decimals(input.name, needed));
            }
        }
        options.addAll(more);
        return options.isEmpty()
                ? "add --round"
                : cure.apply(String.join(" ", options)) + (round ? ", with --round" : "");
    }
}
