package io.rangecube.cli;

import io.rangecube.ingest.Loader;
import java.nio.charset.Charset;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how to read files. */
final class FileFlags {
    static final String HEADING = "%nFiles (a COND is COL=V[,V], COL!=V[,V], or COL<N with <, <=, > or >=):%n";

    enum DateOrder {
        DMY,
        MDY
    }

    @Option(
            names = "--columns",
            paramLabel = "A,B,C",
            description = "Names for a file without a header; further columns are ignored.")
    @Nullable
    String columns;

    @Option(names = "--set", paramLabel = "COL=VALUE", description = "A constant column.")
    List<String> constants = new ArrayList<>();

    @Option(
            names = "--alias",
            paramLabel = "OLD=NEW",
            description = "Reads the column that the cube knows as OLD from the column NEW.")
    List<String> aliases = new ArrayList<>();

    @Option(names = "--filter", paramLabel = "COND", description = "Keeps only matching rows.")
    List<String> filters = new ArrayList<>();

    @Option(
            names = "--volume-only",
            paramLabel = "COND",
            description =
                    "Matching rows, such as odd lots, count for sums and averages but not for min, max, first or last.")
    List<String> volumeOnly = new ArrayList<>();

    @Option(
            names = "--time-format",
            paramLabel = "F",
            description =
                    "iso, epoch-s|ms|us|ns, day-s|ms|us|ns (since midnight), excel, or a pattern such as 'dd/MM/yy HH:mm'.")
    @Nullable
    String timeFormat;

    @Option(names = "--date", paramLabel = "DATE", description = "The date of rows that carry only a time of day.")
    @Nullable
    String date;

    @Option(
            names = "--date-order",
            paramLabel = "dmy|mdy",
            description = "Whether 01/02/2024 has the day or the month first.")
    @Nullable
    DateOrder dateOrder;

    @Option(names = "--separator", paramLabel = "CHAR", description = "The character between fields, or 'tab'.")
    @Nullable
    String separator;

    @Option(names = "--encoding", paramLabel = "NAME", description = "The encoding, such as windows-1252.")
    @Nullable
    String encoding;

    @Option(
            names = "--decimal-mark",
            paramLabel = ".|,",
            description = "The decimal mark; the other one separates thousands.")
    @Nullable
    Character decimalMark;

    @Option(names = "--compression", paramLabel = "KIND", description = "auto (the default), none, gzip, zip or zstd.")
    String compression = "auto";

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

    void applyTo(Loader loader) {
        applyColumns(loader);
        applyForms(loader);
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

    private void applyColumns(Loader loader) {
        if (columns != null) {
            loader.columns(columns.split(",", -1));
        }
        for (String text : constants) {
            Arguments.Pair constant = Arguments.pair("--set", "COL=VALUE", text);
            loader.set(constant.name(), constant.value());
        }
        for (String text : aliases) {
            Arguments.Pair alias = Arguments.pair("--alias", "OLD=NEW", text);
            loader.alias(alias.name(), alias.value());
        }
        filters.forEach(loader::filter);
        volumeOnly.forEach(loader::volumeOnly);
    }

    private void applyForms(Loader loader) {
        loader.compression(compression);
        if (timeFormat != null) {
            loader.timeFormat(timeFormat);
        }
        String text = date;
        if (text != null) {
            loader.date(Arguments.read("--date", "a date such as 2013-10-07", text, () -> LocalDate.parse(text)));
        }
        if (dateOrder != null) {
            loader.dayFirst(dateOrder == DateOrder.DMY);
        }
        if (separator != null) {
            String character = separator.matches("(?i)tab|\\\\t") ? "\t" : separator;
            if (character.length() != 1) {
                throw Arguments.wrong("--separator", "one character or 'tab'", separator);
            }
            loader.separator(character.charAt(0));
        }
        String name = encoding;
        if (name != null) {
            loader.encoding(Arguments.read(
                    "--encoding", "a name such as windows-1252 or UTF-16LE", name, () -> Charset.forName(name)));
        }
        if (decimalMark != null) {
            loader.decimalMark(decimalMark);
        }
    }
}
