package io.rangecube.ingest.load;

import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.Input;
import io.rangecube.ingest.load.table.Names;
import io.rangecube.ingest.load.table.Table;
import io.rangecube.ingest.load.table.TextDecoder;
import io.rangecube.ingest.load.table.TextOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Where in one table each wanted column is. Immutable. */
final class Binding {
    private static final int MAX_NAMES_SHOWN = 60;

    /** A column of the table, or a constant. */
    static final class Column {
        final String name;
        final int index;
        /** Whether its numbers have a decimal point whatever the file's habit. */
        final boolean typed;

        private final char[] constant;

        private Column(String name, int index, boolean typed, String constant) {
            this.name = name;
            this.index = index;
            this.typed = typed;
            this.constant = constant.toCharArray();
        }

        char[] text(Fields row) {
            return index < 0 ? constant : row.text();
        }

        int start(Fields row) {
            return index < 0 ? 0 : row.start(index);
        }

        int end(Fields row) {
            return index < 0 ? constant.length : row.end(index);
        }

        String string(Fields row) {
            return new String(text(row), start(row), end(row) - start(row));
        }
    }

    final Mapping mapping;
    final FileOptions options;
    final char separator;
    /** Whether the file's own types make its times ISO, whatever {@code --time-format} says of other files. */
    final boolean typedTimes;
    /** Whether a last row that is labelled as totals could pass for data: with a time of its own, it cannot. */
    final boolean mayEndInTotals;

    private final String file;
    private final List<String> names;
    private final Set<String> bareNames;
    private final boolean[] typed;

    /** Opens the input, with the columns that the mapping and the options need selected. */
    static Table open(Input input, Mapping mapping, FileOptions options) throws IOException {
        List<String> wanted = wanted(mapping, options).stream()
                .filter(name -> !options.constants.containsKey(Names.key(name)))
                .map(name -> options.aliases.getOrDefault(Names.key(name), name))
                .distinct()
                .toList();
        return input.opener().open(new TextOptions(options.separator, options.encoding, options.columns, wanted));
    }

    private static List<String> wanted(Mapping mapping, FileOptions options) {
        List<String> wanted = new ArrayList<>(mapping.timeColumns());
        mapping.categories().forEach(field -> wanted.add(field.column()));
        wanted.addAll(mapping.numberColumns());
        options.conditions().forEach(condition -> wanted.add(condition.column()));
        if (options.sequenceColumn != null) {
            wanted.add(options.sequenceColumn);
        }
        if (options.sourceColumn != null) {
            wanted.add(options.sourceColumn);
        }
        return wanted;
    }

    /** Finds the columns, and selects them in the table. */
    Binding(String file, Table table, Mapping mapping, FileOptions options) {
        this.file = file;
        this.mapping = mapping;
        this.options = options;
        names = table.columns();
        bareNames = names.stream().map(name -> Names.key(Names.bare(name))).collect(Collectors.toSet());
        separator = table.separator();
        typed = new boolean[names.size()];
        for (int i = 0; i < typed.length; i++) {
            typed[i] = table.isTyped(i);
        }
        int[] times = indexes(mapping.timeColumns());
        typedTimes = times.length > 0 && IntStream.of(times).allMatch(table::isTemporal);
        mayEndInTotals = times.length == 0 && separator != 0 && !names.isEmpty() && !options.keepTotals;
        table.select(IntStream.concat(
                        IntStream.of(indexes(wanted(mapping, options))), IntStream.range(0, mayEndInTotals ? 1 : 0))
                .toArray());
    }

    private int[] indexes(List<String> columns) {
        return columns.stream()
                .mapToInt(name -> column(name).index)
                .filter(index -> index >= 0)
                .toArray();
    }

    boolean hasColumn(String name) {
        return !name.isEmpty() && bareNames.contains(Names.key(Names.bare(name)));
    }

    Column[] columns(List<String> wanted) {
        return wanted.stream().map(this::column).toArray(Column[]::new);
    }

    Column column(String wanted) {
        String constant = options.constants.get(Names.key(wanted));
        if (constant != null) {
            return new Column(wanted, -1, true, Fields.trim(constant));
        }
        String name = options.aliases.getOrDefault(Names.key(wanted), wanted);
        List<Integer> found = Names.find(names, name);
        if (found.isEmpty()) {
            throw new IllegalArgumentException(file + " has no column '" + name + "'; it has " + listed() + hint());
        }
        if (found.size() > 1) {
            throw new IllegalArgumentException(file + " has " + found.size() + " columns called '" + name
                    + "': rename one, or drop the header and name them with --columns");
        }
        return new Column(name, found.getFirst(), typed[found.getFirst()], "");
    }

    private String listed() {
        List<String> shown =
                names.stream().limit(MAX_NAMES_SHOWN).map(BadRows::shortened).toList();
        return String.join(", ", shown)
                + (names.size() > shown.size() ? " and " + (names.size() - shown.size()) + " more" : "");
    }

    private String hint() {
        if (names.stream().anyMatch(name -> name.indexOf(TextDecoder.UNDECODABLE) >= 0)) {
            return ". Its header is not UTF-8: name the code page, as in --encoding windows-1252";
        }
        if (options.columns.isEmpty() && Preview.looksLikeData(names)) {
            return ". If it has no header, name its columns with --columns";
        }
        return names.size() == 1 && separator != 0 ? ". If that is several columns, give --separator" : "";
    }
}
