package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.ColumnUses;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.table.Table;
import io.rangecube.ingest.load.value.NumberParser;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Where in one table each wanted column is. Immutable. */
public final class ColumnBinding {
    private static final int MAX_NAMES_SHOWN = 60;

    /** A column of the table, a computed one, which lies after those, or a constant. */
    public static final class Column {
        public final String name;
        final int index;
        final ColumnType type;
        private final char[] constant;

        private Column(String name, int index, ColumnType type, String constant) {
            this.name = name;
            this.index = index;
            this.type = type;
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

        public String string(Fields row) {
            return new String(text(row), start(row), end(row) - start(row));
        }

        /** Whether its numbers have a decimal point whatever the file's habit. */
        boolean hasPoints() {
            return index < 0 || type != ColumnType.TEXT;
        }
    }

    public final ColumnMapping mapping;
    public final FileOptions options;
    public final ColumnUses uses;
    final Table.Shape shape;
    /** Whether a last row that is labelled as totals could pass for data: with a time of its own, it cannot. */
    final boolean mayEndInTotals;

    private final String file;
    private final List<String> names;

    private final Set<String> bareNames;
    private final Map<String, String> partitions;
    private final Map<String, String> inName;

    /** Opens the input, and finds its header by the columns that the mapping and the options need. */
    static Table open(InputFile input, ColumnMapping mapping, FileOptions options) throws IOException {
        List<String> fromPath = new ArrayList<>(input.partitions().keySet());
        fromPath.addAll(options.columnsInName(input).keySet());
        List<String> wanted = new ColumnUses(mapping, options)
                .fromFile().stream()
                        .map(options::inFiles)
                        .filter(name -> ColumnNames.find(fromPath, name).isEmpty())
                        .distinct()
                        .toList();
        return input.opener().apply(options.forText(wanted));
    }

    /** Finds the columns, and selects them in the table. */
    ColumnBinding(InputFile input, Table table, ColumnMapping mapping, FileOptions options) {
        this.mapping = mapping;
        this.options = options;
        file = input.name();
        partitions = input.partitions();
        inName = options.columnsInName(input);
        uses = new ColumnUses(mapping, options);
        shape = table.shape();
        names = shape.columns();
        bareNames = names.stream()
                .map(name -> ColumnNames.key(ColumnNames.bare(name)))
                .collect(Collectors.toSet());
        mayEndInTotals = shape.separator() != 0
                && !names.isEmpty()
                && !options.keepTotals
                && Arrays.stream(columns(mapping.timeColumns())).allMatch(column -> column.index < 0);
        Set<Integer> numbers = fileColumns(uses.numbersFromFile()).stream()
                .map(column -> column.index)
                .collect(Collectors.toSet());
        IntStream read = fileColumns(uses.fromFile()).stream().mapToInt(column -> column.index);
        table.select(
                IntStream.concat(read, IntStream.range(0, mayEndInTotals ? 1 : 0))
                        .toArray(),
                numbers);
    }

    /** Those of these columns that the table itself has. */
    public List<Column> fileColumns(List<String> wanted) {
        return wanted.stream()
                .map(name -> column(name, 0))
                .filter(column -> column.index >= 0)
                .toList();
    }

    /** Identifies the rows of a table that has been read to its end. Values from the file's path make it another file. */
    String fingerprint(Table table) {
        List<String> fromPath = uses.fromFile().stream()
                .map(name -> column(name, 0))
                .filter(column -> column.index < 0)
                .map(column -> new String(column.constant))
                .toList();
        return table.fingerprint() + (fromPath.isEmpty() ? "" : "-" + String.join("/", fromPath));
    }

    public boolean hasColumn(String name) {
        return !name.isEmpty() && bareNames.contains(ColumnNames.key(ColumnNames.bare(name)));
    }

    /** The number of the computation that gives a column, or a negative one. */
    int computation(Column column) {
        return column.index < 0 ? -1 : column.index - names.size();
    }

    Column computedColumn(int computation) {
        return new Column(
                mapping.computed().all().get(computation).name(),
                names.size() + computation,
                uses.isNumber(computation) ? ColumnType.NUMBER : ColumnType.TEXT,
                "");
    }

    Column[] columns(List<String> wanted) {
        return wanted.stream().map(this::column).toArray(Column[]::new);
    }

    Column column(String wanted) {
        return column(wanted, mapping.computed().all().size());
    }

    /** A constant goes first, then one of so many computed columns, then the file's name, the table and the file's folders. */
    Column column(String wanted, int computedBefore) {
        String constant = options.constants.get(ColumnNames.key(wanted));
        if (constant != null) {
            return new Column(wanted, -1, ColumnType.TEXT, Fields.trim(constant));
        }
        int computation = mapping.computed().indexOf(wanted, computedBefore);
        if (computation >= 0) {
            return computedColumn(computation);
        }
        String name = options.inFiles(wanted);
        String named = inName.get(ColumnNames.key(name));
        if (named != null) {
            return new Column(name, -1, ColumnType.TEXT, Fields.trim(named));
        }
        List<Integer> found = ColumnNames.find(names, name);
        if (found.size() > 1) {
            throw new IllegalArgumentException(file + " has " + found.size() + " columns called '" + name
                    + "': rename one, or drop the header and name them with --columns");
        }
        if (found.size() == 1) {
            return new Column(name, found.getFirst(), shape.types().get(found.getFirst()), "");
        }
        return partitions.entrySet().stream()
                .filter(partition -> ColumnNames.same(partition.getKey(), name))
                .map(partition -> new Column(name, -1, ColumnType.TEXT, Fields.trim(partition.getValue())))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        file + " has no column '" + name + "'; it has " + listed() + hint()));
    }

    /** Whether a supposed header is rather a row. */
    public static boolean looksLikeData(List<String> names) {
        return 3 * names.stream().filter(NumberParser::readsWithEitherMark).count() >= names.size();
    }

    private String listed() {
        List<String> all =
                Stream.concat(names.stream(), partitions.keySet().stream()).toList();
        List<String> shown =
                all.stream().limit(MAX_NAMES_SHOWN).map(Excerpts::shortened).toList();
        return String.join(", ", shown)
                + (all.size() > shown.size() ? " and " + (all.size() - shown.size()) + " more" : "");
    }

    private String hint() {
        if (shape.separator() == 0) {
            return "";
        }
        if (names.stream().anyMatch(name -> name.indexOf(Fields.UNDECODABLE) >= 0)) {
            return ". Its header is not UTF-8: name the code page, as in --encoding windows-1252";
        }
        boolean noneFound = options.columns.isEmpty()
                && uses.fromFile().stream().noneMatch(name -> hasColumn(options.inFiles(name)));
        String limit = noneFound ? ". The limit is " + Table.MAX_ROWS_ABOVE_HEADER + " rows above a header" : "";
        if (options.columns.isEmpty() && looksLikeData(names)) {
            return limit + ". If it has no header, name its columns with --columns";
        }
        return limit + (names.size() == 1 ? ". If that is several columns, give --separator" : "");
    }
}
