package io.rangecube.ingest.load.table;

import dev.hardwood.InputFile;
import dev.hardwood.metadata.LogicalType;
import dev.hardwood.metadata.PhysicalType;
import dev.hardwood.metadata.RepetitionType;
import dev.hardwood.reader.ParquetFileReader;
import dev.hardwood.reader.RowReader;
import dev.hardwood.schema.ColumnProjection;
import dev.hardwood.schema.SchemaNode;
import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A Parquet file, read by Hardwood. Values are handed on as exact text, so that one set of rules serves every format: a
 * float becomes the shortest decimal that stands for it, and a timestamp that is not adjusted to UTC a local time.
 */
final class ParquetTable implements Table {
    private static final int CHUNK_ROWS = 2048;
    private static final long JULIAN_DAY_OF_1970 = 2_440_588;

    private final String name;
    private final Path file;
    private final ParquetFileReader reader;
    private final List<SchemaNode> nodes;
    private int[] selected = {};
    private @Nullable RowReader rows;
    private long rowsRead;
    private String fingerprint = "";

    ParquetTable(String name, Path file) throws IOException {
        this.name = name;
        this.file = file;
        try {
            reader = ParquetFileReader.open(InputFile.of(file));
        } catch (RuntimeException e) {
            throw damaged(e);
        }
        nodes = reader.getFileSchema().getRootNode().children();
    }

    private static IOException damaged(RuntimeException cause) {
        return new IOException(Objects.toString(cause.getMessage(), "damaged Parquet data"), cause);
    }

    @Override
    public List<String> columns() {
        return nodes.stream().map(SchemaNode::name).toList();
    }

    @Override
    public void select(int[] columns) {
        for (int column : columns) {
            SchemaNode node = nodes.get(column);
            if (!isPlain(column)) {
                throw new LoadException(
                        name + ": column " + node.name() + " is a list, map or struct: export it as plain columns");
            }
        }
        selected = Arrays.stream(columns).distinct().sorted().toArray();
    }

    @Override
    public @Nullable Chunk next() throws IOException {
        int count = (int) Math.min(CHUNK_ROWS, reader.getFileMetaData().numRows() - rowsRead);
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
        } catch (RuntimeException e) {
            throw damaged(e);
        }
        rowsRead += count;
        return new Rows(values, selected, nodes.size());
    }

    private @Nullable Object[] readRow() throws IOException {
        @Nullable Object[] values = new Object[selected.length];
        if (selected.length == 0) {
            return values;
        }
        if (rows == null) {
            String[] names =
                    Arrays.stream(selected).mapToObj(i -> nodes.get(i).name()).toArray(String[]::new);
            rows = reader.buildRowReader()
                    .projection(ColumnProjection.columns(names))
                    .build();
        }
        if (!rows.hasNext()) {
            throw new IOException("it has fewer rows than its footer says");
        }
        rows.next();
        for (int i = 0; i < selected.length; i++) {
            values[i] = value(rows, (SchemaNode.PrimitiveNode) nodes.get(selected[i]));
        }
        return values;
    }

    private static @Nullable Object value(RowReader row, SchemaNode.PrimitiveNode column) {
        String field = column.name();
        if (row.isNull(field)) {
            return null;
        }
        if (column.logicalType() instanceof LogicalType.IntType type && !type.isSigned()) {
            return column.type() == PhysicalType.INT64
                    ? Long.toUnsignedString(row.getLong(field))
                    : Integer.toUnsignedString(row.getInt(field));
        }
        if (column.type() == PhysicalType.INT96) {
            ByteBuffer bytes = ByteBuffer.wrap((byte[]) row.getRawValue(field)).order(ByteOrder.LITTLE_ENDIAN);
            return LocalDate.ofEpochDay(bytes.getInt(8) - JULIAN_DAY_OF_1970)
                            .atStartOfDay()
                            .plusNanos(bytes.getLong(0))
                    + "Z";
        }
        return row.getValue(field);
    }

    private static String text(@Nullable Object value) {
        return switch (value) {
            case null -> "";
            case BigDecimal decimal -> decimal.toPlainString();
            case byte[] bytes -> new String(bytes, StandardCharsets.UTF_8);
            case Double _, Float _ ->
                Double.isFinite(((Number) value).doubleValue())
                        ? new BigDecimal(value.toString()).stripTrailingZeros().toPlainString()
                        : value.toString();
            default -> value.toString();
        };
    }

    private static final class Rows implements Chunk {
        private final List<@Nullable Object[]> values;
        private final int[] selected;
        private final int columns;

        Rows(List<@Nullable Object[]> values, int[] selected, int columns) {
            this.values = values;
            this.selected = selected;
            this.columns = columns;
        }

        @Override
        public int split(Visitor visitor) {
            Fields fields = new Fields(columns);
            for (int row = 0; row < values.size(); row++) {
                fields.clear();
                for (int i = 0; i < selected.length; i++) {
                    char[] text = text(values.get(row)[i]).toCharArray();
                    fields.set(selected[i], text, 0, text.length);
                }
                visitor.row(row + 1, fields);
            }
            return values.size();
        }

        @Override
        public String[] lines() {
            return values.stream()
                    .map(row -> Arrays.stream(row).map(ParquetTable::text).collect(Collectors.joining(",")))
                    .toArray(String[]::new);
        }
    }

    @Override
    public char separator() {
        return 0;
    }

    @Override
    public boolean isPlain(int column) {
        return nodes.get(column) instanceof SchemaNode.PrimitiveNode node
                && node.repetitionType() != RepetitionType.REPEATED;
    }

    @Override
    public boolean isTyped(int column) {
        return nodes.get(column) instanceof SchemaNode.PrimitiveNode node
                && (node.type() != PhysicalType.BYTE_ARRAY || node.logicalType() instanceof LogicalType.DecimalType);
    }

    @Override
    public boolean isTemporal(int column) {
        return nodes.get(column) instanceof SchemaNode.PrimitiveNode node
                && (node.type() == PhysicalType.INT96
                        || node.logicalType() instanceof LogicalType.TimestampType
                        || node.logicalType() instanceof LogicalType.DateType
                        || node.logicalType() instanceof LogicalType.TimeType);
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
        return rowsRead / (reader.getFileMetaData().numRows() + 1.0);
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
