package io.rangecube.cli;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.Loader;
import java.nio.charset.Charset;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Stack;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IParameterConsumer;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options that say how to read files. */
sealed class ReadFlags permits FileFlags {
    static final String HEADING =
            "%nFiles (a COND is COL=V[,V], COL!=V[,V], COL~V[,V] or COL!~V[,V] on a list, or COL<N with <, <=, > or >=):%n";

    /** Takes the next argument even if it is {@code --}, which is a common way to write "no value". */
    static final class AnyText implements IParameterConsumer {
        @Override
        public void consumeParameters(Stack<String> arguments, ArgSpec option, CommandSpec command) {
            if (arguments.isEmpty()) {
                throw new ParameterException(command.commandLine(), "--null needs its text");
            }
            List<String> texts = option.getValue();
            texts.add(arguments.pop());
        }
    }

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
            names = "--from-name",
            paramLabel = "PATTERN",
            description = "Each named group, found in a file's name, is a column: 'gc_(?<contract>\\d+)'.")
    @Nullable
    String namePattern;

    @Option(
            names = "--alias",
            paramLabel = "OLD=NEW",
            description = "Reads the column that the cube knows as OLD from the column NEW.")
    List<String> aliases = new ArrayList<>();

    @Option(
            names = "--compute",
            paramLabel = "NAME=EXPR",
            description = "A new column, from + - * /, abs(e) and if(side='Buy', size, -size). The cube remembers it.")
    List<String> computations = new ArrayList<>();

    @Option(
            names = "--null",
            paramLabel = "TEXT",
            parameterConsumer = AnyText.class,
            description = "One more spelling of a missing number.")
    List<String> nulls = new ArrayList<>();

    @Option(names = "--filter", paramLabel = "COND", description = "Keeps only matching rows.")
    List<String> filters = new ArrayList<>();

    @Option(
            names = "--time-format",
            paramLabel = "F",
            description =
                    "iso, epoch (any unit), epoch-s|ms|us|ns, day-s|ms|us|ns (since midnight), unpadded-ms|us|ns (.7 is 7 units), excel, or a pattern such as 'dd/MM/yy HH:mm'.")
    @Nullable
    String timeFormat;

    @Option(
            names = "--file-zone",
            paramLabel = "ID",
            description = "The zone of times that state none, where it is not the cube's.")
    @Nullable
    String zone;

    @Option(
            names = "--shift",
            paramLabel = "STEP",
            description = "Is added to every time, as in --shift=-1m for bars that are labelled by their end.")
    @Nullable
    String shift;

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

    @Option(
            names = "--compression",
            paramLabel = "KIND",
            description = "auto (the default), none, gzip, zstd, bzip2, xz, zip or tar.")
    String compression = "auto";

    @Option(names = "--plain-quotes", description = "Takes a quote as a character like any other.")
    boolean plainQuotes;

    @Option(
            names = "--accept",
            paramLabel = "DOUBT",
            split = ",",
            description = "Loads as written what would otherwise stop the load: ${COMPLETION-CANDIDATES}.")
    List<Doubt> accepted = new ArrayList<>();

    void applyTo(Loader loader) {
        applyColumns(loader);
        applyTimes(loader);
        applyForms(loader);
        accepted.forEach(loader::accept);
        if (plainQuotes) {
            loader.plainQuotes();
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
        String pattern = namePattern;
        if (pattern != null) {
            loader.fromName(Arguments.read(
                    "--from-name",
                    "a regular expression such as gc_(?<contract>\\d+)",
                    pattern,
                    () -> Pattern.compile(pattern)));
        }
        for (String text : aliases) {
            Arguments.Pair alias = Arguments.pair("--alias", "OLD=NEW", text);
            loader.alias(alias.name(), alias.value());
        }
        for (String text : computations) {
            Arguments.Pair computed = Arguments.pair("--compute", "NAME=EXPR", text);
            loader.compute(computed.name(), computed.value());
        }
        nulls.forEach(loader::nullValue);
        filters.forEach(loader::filter);
    }

    private void applyTimes(Loader loader) {
        if (zone != null) {
            loader.fileZone(Arguments.zone("--file-zone", zone));
        }
        if (shift != null) {
            loader.shift(Arguments.duration("--shift", shift));
        }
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
    }

    private void applyForms(Loader loader) {
        loader.compression(compression);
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
