package io.rangecube.ingest.load.warning;

import io.rangecube.TimeStep;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.option.ComputedColumns;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.Shell;
import io.rangecube.ingest.load.value.TimeFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Doubts a load that leaves out an option of an earlier one. Only those are noted without which a file would still load, to other numbers. */
final class ChangedOptions extends Check {
    private static final String NOTE = "options";
    private static final String JOINT = "\0";
    private static final String ORDER = "order";
    private static final String TIME_FORMAT = "--time-format";
    private static final String SEQUENCE = "--sequence";
    private static final String SOURCE = "--source";
    private static final String CANCEL_WHEN = "--cancel-when";
    private static final String OVERWRITE_WHEN = "--overwrite-when";

    /**
     * An option as it is typed.
     *
     * @param key what it is about, so that one with another value counts as given
     * @param column the one without which a file has no use for it, or nothing
     */
    private record Given(String key, String column, String text) {}

    private final List<Given> given = new ArrayList<>();
    private final List<Given> leftOut;

    /** What picks the rows that mend a cube is no rule for its later loads. */
    private final boolean mends;

    private final boolean hasUnnoted;

    ChangedOptions(Warnings warnings, Map<String, String> notes) {
        super(warnings);
        mends = warnings.options.replace && notes.containsKey(NOTE);
        FileOptions options = warnings.options;
        addTimes(options);
        addColumns(warnings.mapping.computed(), options);
        String[] noted = notes.getOrDefault(NOTE, "").split(JOINT, -1);
        List<Given> earlier = new ArrayList<>();
        for (int i = 0; i + 2 < noted.length && !options.accepted.contains(Doubt.CHANGED_OPTIONS); i += 3) {
            earlier.add(new Given(noted[i], noted[i + 1], noted[i + 2]));
        }
        hasUnnoted = !earlier.containsAll(given);
        leftOut = earlier.stream()
                .filter(option -> lacksSome(texts(given, option.key), texts(earlier, option.key)))
                .toList();
    }

    private static List<String> texts(List<Given> options, String key) {
        return options.stream()
                .filter(option -> option.key.equals(key))
                .map(Given::text)
                .toList();
    }

    /** Whether it has none, or just some, of the earlier conditions on a column. */
    private static boolean lacksSome(List<String> now, List<String> earlier) {
        return earlier.containsAll(now) && !now.containsAll(earlier);
    }

    private void addTimes(FileOptions options) {
        Stream.ofNullable(options.zone).forEach(zone -> add("--file-zone", "", "", zone));
        if (!options.shift.isZero()) {
            Duration size = options.shift.abs();
            Object step = size.toNanosPart() % 1_000_000 == 0 ? TimeStep.of(size) : size;
            add("--shift", "", "", (options.shift.isNegative() ? "-" : "") + step);
        }
        switch (options.timeFormat) {
            case TimeFormat.Detected _ -> {}
            case TimeFormat.Unpadded unpadded -> given.add(new Given(TIME_FORMAT, "", unpadded.option()));
            case TimeFormat.Patterned form ->
                given.add(new Given(TIME_FORMAT, "", Shell.option(TIME_FORMAT, form.pattern())));
            // Without any other format, times read the same or not at all.
            default -> given.add(new Given(TIME_FORMAT, "", ""));
        }
        if (options.reorders()) {
            String text = options.orderBy == null ? "--newest-first" : Shell.option("--order-by", options.orderBy);
            given.add(new Given(ORDER, "", text));
        }
    }

    private void addColumns(ComputedColumns computed, FileOptions options) {
        computed.all().forEach(column -> add("--compute", column.name(), "", column));
        UnaryOperator<String> inFile = name -> computed.indexOf(name) < 0 ? options.inFiles(name) : "";
        options.filters.forEach(test -> add("--filter", test.column(), inFile.apply(test.column()), test));
        options.volumeOnly.forEach(test -> add("--volume-only", test.column(), inFile.apply(test.column()), test));
        options.cancels.forEach(test -> add(CANCEL_WHEN, test.column(), inFile.apply(test.column()), test));
        options.overwrites.forEach(test -> add(OVERWRITE_WHEN, test.column(), inFile.apply(test.column()), test));
        Stream.ofNullable(options.sequenceColumn).forEach(name -> add(SEQUENCE, "", inFile.apply(name), name));
        Stream.ofNullable(options.sourceColumn).forEach(name -> add(SOURCE, "", inFile.apply(name), name));
        options.aliases.forEach((name, column) -> add("--alias", name, column, name + "=" + column));
        options.fractions.forEach((name, parts) -> add("--fractions", name, "", name + "=" + parts));
        options.nulls.stream().filter(NumberParser::readsWithEitherMark).forEach(text -> add("--null", text, "", text));
        if (!options.unique.isEmpty()) {
            add("--unique", "", inFile.apply(options.unique.getFirst()), String.join(",", options.unique));
        }
        if (options.decimalMark != 0) {
            add("--decimal-mark", "", "", options.decimalMark);
        }
    }

    private static String key(String option, String subject) {
        return option + " " + ColumnNames.key(ColumnNames.bare(subject));
    }

    /** Some options are for only one kind of pass, and a filter on their column may have left cancels and overwrites out. */
    private boolean isNeeded(String key) {
        List<String> ofOtherKind = warnings.live ? List.of(ORDER) : List.of(key(SEQUENCE, ""), key(SOURCE, ""));
        return !ofOtherKind.contains(key)
                && warnings.options.filters.stream()
                        .map(RowCondition::column)
                        .noneMatch(column ->
                                key.equals(key(CANCEL_WHEN, column)) || key.equals(key(OVERWRITE_WHEN, column)));
    }

    /** Whether it has been given an option that the cube's note lacks. */
    boolean hasUnnoted() {
        return hasUnnoted;
    }

    private void add(String option, String subject, String column, Object value) {
        given.add(new Given(key(option, subject), column, Shell.option(option, value.toString())));
    }

    @Override
    void inspect(ParsedRows rows) {
        List<Given> missing = leftOut.stream()
                .filter(option -> isNeeded(option.key) && !option.text.isEmpty())
                .filter(option -> option.column.isEmpty()
                        || Stream.of(option.column, warnings.options.inFiles(option.column))
                                .anyMatch(warnings.scan().binding()::hasColumn))
                .toList();
        if (!missing.isEmpty()) {
            String message = ": an earlier load had options that this one leaves out: give "
                    + missing.stream().map(Given::text).collect(Collectors.joining(" "));
            if (!warnings.live
                    && missing.stream()
                            .anyMatch(option ->
                                    option.key.startsWith(CANCEL_WHEN) || option.key.startsWith(OVERWRITE_WHEN))) {
                message += " to ingest, or leave such rows out of a load with --filter";
            }
            warnings.doubt(Doubt.CHANGED_OPTIONS, warnings.at(1), message);
        }
    }

    /** An option that these files had no use for still holds for later ones. */
    void remember(BiConsumer<String, String> notes) {
        if (mends) {
            return;
        }
        notes.accept(
                NOTE,
                Stream.concat(given.stream(), leftOut.stream())
                        .distinct()
                        .flatMap(option -> Stream.of(option.key, option.column, option.text))
                        .collect(Collectors.joining(JOINT)));
    }
}
