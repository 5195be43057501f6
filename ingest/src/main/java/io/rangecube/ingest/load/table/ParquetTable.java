package io.rangecube.ingest.load.table;

import dev.hardwood.InputFile;
import dev.hardwood.metadata.RowGroup;
import dev.hardwood.reader.ParquetFileReader;
import dev.hardwood.reader.RowReader;
import dev.hardwood.schema.ColumnProjection;
import dev.hardwood.schema.SchemaNode;
import io.rangecube.ingest.LoadException;
import java.io.IOException;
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
import org.apache.commons.io.IOUtils;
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
    public Shape shape() {
        // Spark's INT96 is always an instant.
        boolean bySpark = reader.getFileMetaData().keyValueMetadata().containsKey("org.apache.spark.version");
        List<ColumnType> types = columns.stream()
                .map(ParquetColumn::type)
                .map(type -> type == ColumnType.UNSTATED_TIME && bySpark ? ColumnType.UTC_TIME : type)
                .toList();
        return new Shape(columns.stream().map(ParquetColumn::name).toList(), types, '\0', 0, "row", "Parquet");
    }

    @Override
    public void select(int[] wanted, Set<Integer> numbers) {
        for (int column : wanted) {
            ColumnType type = columns.get(column).type();
            if (type == ColumnType.NESTED || (type == ColumnType.LIST && numbers.contains(column))) {
                throw new LoadException(name + ": column " + columns.get(column).name()
                        + " is a map or a list, where a plain value is needed: export it as plain columns");
            }
        }
        Set<Integer> selected = IntStream.of(wanted).boxed().collect(Collectors.toSet());
        read = IntStream.range(0, columns.size())
                .filter(column -> selected.contains(column)
                        || (wholeRows && columns.get(column).type() != ColumnType.NESTED))
                .toArray();
    }

    @Override
    public @Nullable Chunk next() throws IOException {
        int count = (int) Math.min(CHUNK_ROWS, rowCount - rowsRead);
        if (count <= 0) {
            try (FingerprintedStream content = new FingerprintedStream(Files.newInputStream(file))) {
                IOUtils.consume(content);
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
        return new Rows(values, IntStream.of(read).boxed().toList(), columns.size());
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
        String[] names = wanted.stream().map(ParquetColumn::name).toArray(String[]::new);
        ColumnProjection projection = byName ? ColumnProjection.columns(names) : ColumnProjection.all();
        RowReader opened = reader.buildRowReader().projection(projection).build();
        List<String> projected = IntStream.range(0, opened.getFieldCount())
                .mapToObj(opened::getFieldName)
                .toList();
        fields = wanted.stream()
                .mapToInt(column -> byName
                        ? projected.indexOf(column.name())
                        : column.path().getFirst())
                .toArray();
        return opened;
    }

    private record Rows(List<@Nullable Object[]> values, List<Integer> read, int columns) implements Chunk {

        @Override
        public int split(Visitor visitor) {
            Fields fields = new Fields(columns);
            for (int row = 0; row < values.size(); row++) {
                fields.clear();
                for (int i = 0; i < read.size(); i++) {
                    fields.set(read.get(i), ParquetColumn.text(values.get(row)[i]));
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
    public double progress() {
        return rowsRead / (rowCount + 1.0);
    }

    @Override
    public String fingerprint() {
        return fingerprint;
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
