package io.rangecube.cli;

import io.rangecube.ingest.Loader;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The options that say how to read files, and which of their rows and numbers to load. */
final class FileFlags extends ReadFlags {
    @Option(
            names = "--fractions",
            paramLabel = "COL=32",
            description = "Reads prices such as 110'165 and 99-16+. Also 8, 64, and 256 for eighths of a 32nd.")
    List<String> fractions = new ArrayList<>();

    @Option(
            names = "--unique",
            paramLabel = "COL[,COL]",
            description = "Drops rows that repeat these columns within the load.")
    List<String> unique = new ArrayList<>();

    @Option(
            names = "--volume-only",
            paramLabel = "COND",
            description =
                    "Matching rows, such as odd lots, count for sums and averages but not for min, max, first or last.")
    List<String> volumeOnly = new ArrayList<>();

    @Option(names = "--round", description = "Rounds numbers that have more decimals than are kept, half to even.")
    boolean round;

    @Option(
            names = "--skip-bad",
            description = "Loads the good rows, and saves the bad ones with reasons in CUBE.bad.csv.")
    boolean skipBad;

    @Option(names = "--keep-totals", description = "Takes a last row labelled 'Total' as data.")
    boolean keepTotals;

    @Option(names = "--again", description = "Takes a file that the cube has taken before.")
    boolean again;

    @Override
    void applyTo(Loader loader) {
        super.applyTo(loader);
        for (String text : fractions) {
            Arguments.Pair column = Arguments.pair("--fractions", "COL=32", text);
            loader.fractions(
                    column.name(),
                    Arguments.read(
                            "--fractions",
                            "COL=32",
                            text,
                            () -> Integer.parseInt(column.value().strip())));
        }
        loader.unique(unique.stream()
                .flatMap(text -> Arguments.expressions(text).stream())
                .toArray(String[]::new));
        volumeOnly.forEach(loader::volumeOnly);
        if (round) {
            loader.round();
        }
        if (skipBad) {
            loader.skipBad();
        }
        if (keepTotals) {
            loader.keepTotals();
        }
        if (again) {
            loader.again();
        }
    }
}
