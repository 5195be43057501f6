package io.rangecube.ingest.load.table;

import dev.hardwood.InputFile;
import dev.hardwood.metadata.RowGroup;
import dev.hardwood.reader.ParquetFileReader;
import dev.hardwood.reader.RowReader;
import dev.hardwood.schema.ColumnProjection;
import dev.hardwood.schema.SchemaNode;
import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A Parquet file, read by Hardwood. */
final class ParquetTable implements Table {
    private static final int CHUNK_ROWS = 2048;

    private final String name;
    private final Path file;
    private final boolean wholeRows;
    private final ParquetFileReader reader;
    private final List<ParquetColumn> columns;

    /** Some writers leave the file's own count at 0. */
    private final long rowCount;

    private int[] selected = {};

    /** The selected columns and, for whole rows, all the others that can be read. */
    private int[] read = {};

    /** The index in a row of the outermost field of each column that is read. */
    private int[] fields = {};

    private @Nullable RowReader rows;
    private long rowsRead;
    private String fingerprint = "";

    ParquetTable(String name, Path file, boolean wholeRows) throws IOException {
        this.name = name;
        this.file = file;
        this.wholeRows = wholeRows;
        try {
            reader = ParquetFileReader.open(InputFile.of(file));
        } catch (RuntimeException e) {
            throw unreadable(e);
        }
        columns = ParquetColumn.allOf(reader.getFileSchema().getRootNode());
        rowCount = reader.getFileMetaData().rowGroups().stream()
                .mapToLong(RowGroup::numRows)
                .sum();
    }

    private static IOException unreadable(Throwable cause) {
        return NativeCodecs.caused(cause)
                ? NativeCodecs.failure(cause)
                : new IOException(Objects.toString(cause.getMessage(), "damaged Parquet data"), cause);
    }

    @Override
    public List<String> columns() {
        return columns.stream().map(ParquetColumn::name).toList();
    }

    @Override
    public void select(int[] wanted, Set<Integer> numbers) {
        for (int column : wanted) {
            if (type(column) == ColumnType.NESTED || (type(column) == ColumnType.LIST && numbers.contains(column))) {
                throw new LoadException(name + ": column " + columns.get(column).name()
                        + " is a map or a list, where a plain value is needed: export it as plain columns");
            }
        }
        selected = Arrays.stream(wanted).distinct().sorted().toArray();
        read = wholeRows
                ? IntStream.range(0, columns.size())
                        .filter(column -> type(column) != ColumnType.NESTED)
                        .toArray()
                : selected;
    }

    @Override
    public @Nullable Chunk next() throws IOException {
        int count = (int) Math.min(CHUNK_ROWS, rowCount - rowsRead);
        if (count <= 0) {
            try (MeteredStream content = new MeteredStream(Files.newInputStream(file))) {
                content.transferTo(OutputStream.nullOutputStream());
                fingerprint = content.fingerprint();
            }
            return null;
        }
        List<@Nullable Object[]> values = new ArrayList<>(count);
        try {
            for (int i = 0; i < count; i++) {
                values.add(readRow());
            }
        } catch (RuntimeException | Error e) {
            if (e instanceof Error error && !NativeCodecs.caused(e)) {
                throw error;
            }
            throw unreadable(e);
        }
        rowsRead += count;
        return new Rows(values, read, selected, columns.size());
    }

    private @Nullable Object[] readRow() throws IOException {
        @Nullable Object[] values = new Object[read.length];
        if (read.length == 0) {
            return values;
        }
        if (rows == null) {
            rows = openRows();
        }
        if (!rows.hasNext()) {
            throw new IOException("it has fewer rows than its footer says");
        }
        rows.next();
        for (int i = 0; i < read.length; i++) {
            values[i] = columns.get(read[i]).value(rows, fields[i]);
        }
        return values;
    }

    /** Hardwood takes a dot in a projected name for a path, and confuses a column with a nested one of its name. Then all columns are decoded. */
    private RowReader openRows() {
        List<ParquetColumn> wanted = Arrays.stream(read).mapToObj(columns::get).toList();
        List<String> leaves = reader.getFileSchema().getColumns().stream()
                .map(leaf -> leaf.name())
                .toList();
        boolean byName = wanted.stream()
                .allMatch(column -> !column.name().contains(".")
                        && column.node() instanceof SchemaNode.PrimitiveNode
                        && Collections.frequency(leaves, column.name()) == 1);
        RowReader opened = reader.buildRowReader()
                .projection(
                        byName
                                ? ColumnProjection.columns(
                                        wanted.stream().map(ParquetColumn::name).toArray(String[]::new))
                                : ColumnProjection.all())
                .build();
        List<String> projected = byName
                ? IntStream.range(0, opened.getFieldCount())
                        .mapToObj(opened::getFieldName)
                        .toList()
                : List.of();
        fields = wanted.stream()
                .mapToInt(column -> byName
                        ? projected.indexOf(column.name())
                        : column.path().getFirst())
                .toArray();
        return opened;
    }

    private static final class Rows implements Chunk {
        private final List<@Nullable Object[]> values;
        private final int[] selected;
        private final int[] places;
        private final int columns;

        Rows(List<@Nullable Object[]> values, int[] read, int[] selected, int columns) {
            this.values = values;
            this.selected = selected;
            this.columns = columns;
            places = Arrays.stream(selected)
                    .map(column -> Arrays.binarySearch(read, column))
                    .toArray();
        }

        @Override
        public int split(Visitor visitor) {
            Fields fields = new Fields(columns);
            for (int row = 0; row < values.size(); row++) {
                fields.clear();
                for (int i = 0; i < selected.length; i++) {
                    fields.set(selected[i], ParquetColumn.text(values.get(row)[places[i]]));
                }
                visitor.row(row + 1, fields);
            }
            return values.size();
        }

        @Override
        public IntFunction<String> rowTexts() {
            return row -> Arrays.stream(values.get(row - 1))
                    .map(ParquetColumn::text)
                    .map(text -> text.matches("(?s).*[,\"\r\n].*") ? '"' + text.replace("\"", "\"\"") + '"' : text)
                    .collect(Collectors.joining(","));
        }
    }

    @Override
    public char separator() {
        return 0;
    }

    @Override
    public ColumnType type(int column) {
        ColumnType type = columns.get(column).type();
        // Spark's INT96 is always an instant.
        boolean bySpark = reader.getFileMetaData().keyValueMetadata().containsKey("org.apache.spark.version");
        return type == ColumnType.UNSTATED_TIME && bySpark ? ColumnType.UTC_TIME : type;
    }

    @Override
    public String positionName() {
        return "row";
    }

    @Override
    public long linesAbove() {
        return 0;
    }

    @Override
    public double progress() {
        return rowsRead / (rowCount + 1.0);
    }

    @Override
    public String fingerprint() {
        return fingerprint;
    }

    @Override
    public String description() {
        return "Parquet";
    }

    @Override
    public void close() throws IOException {
        try (reader) {
            if (rows != null) {
                rows.close();
            }
        }
    }
}
