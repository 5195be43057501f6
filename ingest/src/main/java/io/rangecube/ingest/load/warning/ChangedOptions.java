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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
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

    /** An option as it is typed, and the column without which a file has no use for it, or nothing. */
    private record Given(String column, String text) {
        /** Whether it is just some of the conditions that another has on the same column. */
        boolean isPartOf(Given other) {
            return other.parts().containsAll(parts()) && !parts().containsAll(other.parts());
        }

        private List<String> parts() {
            return List.of(text.split(" (?=--)", -1));
        }
    }

    // These go by what an option is about, so that one with another value counts as given.
    private final Map<String, Given> given = new LinkedHashMap<>();
    private final Map<String, Given> leftOut = new LinkedHashMap<>();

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
        for (int i = 0; i + 2 < noted.length && !options.accepted.contains(Doubt.CHANGED_OPTIONS); i += 3) {
            leftOut.put(noted[i], new Given(noted[i + 1], noted[i + 2]));
        }
        hasUnnoted = !leftOut.keySet().containsAll(given.keySet());
        given.forEach((key, option) ->
                leftOut.computeIfPresent(key, (_, earlier) -> option.isPartOf(earlier) ? earlier : null));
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
            case TimeFormat.Unpadded unpadded -> given.put(TIME_FORMAT, new Given("", unpadded.option()));
            case TimeFormat.Patterned form ->
                given.put(TIME_FORMAT, new Given("", Shell.option(TIME_FORMAT, form.pattern())));
            // Without any other format, times read the same or not at all.
            default -> given.put(TIME_FORMAT, new Given("", ""));
        }
        if (options.reorders()) {
            String text = options.orderBy == null ? "--newest-first" : Shell.option("--order-by", options.orderBy);
            given.put(ORDER, new Given("", text));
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
        given.merge(
                key(option, subject),
                new Given(column, Shell.option(option, value.toString())),
                (one, other) -> new Given(column, one.text + " " + other.text));
    }

    @Override
    void inspect(ParsedRows rows) {
        String missing = leftOut.entrySet().stream()
                .filter(option -> isNeeded(option.getKey()))
                .map(Map.Entry::getValue)
                .filter(option -> option.column.isEmpty()
                        || Stream.of(option.column, warnings.options.inFiles(option.column))
                                .anyMatch(warnings.scan().binding()::hasColumn))
                .map(Given::text)
                .filter(text -> !text.isEmpty())
                .collect(Collectors.joining(" "));
        if (!missing.isEmpty()) {
            String message = ": an earlier load had options that this one leaves out: give " + missing;
            if (!warnings.live && (missing.contains(CANCEL_WHEN) || missing.contains(OVERWRITE_WHEN))) {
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
        StringJoiner note = new StringJoiner(JOINT);
        for (Map<String, Given> options : List.of(given, leftOut)) {
            options.forEach((key, option) -> note.add(key).add(option.column).add(option.text));
        }
        notes.accept(NOTE, note.toString());
    }
}
