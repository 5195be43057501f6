package io.rangecube.ingest.load.table;

import dev.hardwood.metadata.LogicalType;
import dev.hardwood.metadata.PhysicalType;
import dev.hardwood.metadata.RepetitionType;
import dev.hardwood.row.PqList;
import dev.hardwood.row.StructAccessor;
import dev.hardwood.schema.SchemaNode;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A column of a Parquet file, which may lie inside structs. Values are handed on as exact text, so that one set of rules serves every format: a
 * float becomes the shortest decimal that stands for it, and a timestamp that is not adjusted to UTC a local time.
 *
 * @param name the names on its path, joined by dots
 * @param path the index of each field on the way to it
 */
record ParquetColumn(String name, List<Integer> path, SchemaNode node) {
    private static final long JULIAN_DAY_OF_1970 = 2_440_588;

    static List<ParquetColumn> allOf(SchemaNode.GroupNode root) {
        List<ParquetColumn> columns = new ArrayList<>();
        collect(root, "", List.of(), columns);
        return columns;
    }

    private static void collect(
            SchemaNode.GroupNode struct, String prefix, List<Integer> path, List<ParquetColumn> columns) {
        for (int i = 0; i < struct.children().size(); i++) {
            SchemaNode child = struct.children().get(i);
            List<Integer> longer = Stream.concat(path.stream(), Stream.of(i)).toList();
            if (child instanceof SchemaNode.GroupNode group
                    && group.isStruct()
                    && group.repetitionType() != RepetitionType.REPEATED) {
                collect(group, prefix + child.name() + ".", longer, columns);
            } else {
                columns.add(new ParquetColumn(prefix + child.name(), longer, child));
            }
        }
    }

    ColumnType type() {
        if (!(node instanceof SchemaNode.PrimitiveNode leaf)) {
            SchemaNode.GroupNode group = (SchemaNode.GroupNode) node;
            return group.isList() && group.getListElement() instanceof SchemaNode.PrimitiveNode
                    ? ColumnType.LIST
                    : ColumnType.NESTED;
        }
        if (leaf.repetitionType() == RepetitionType.REPEATED) {
            return ColumnType.NESTED;
        }
        return switch (leaf.logicalType()) {
            case LogicalType.TimeType time when time.isAdjustedToUTC() -> ColumnType.UTC_TIME;
            case LogicalType.TimeType _, LogicalType.TimestampType _, LogicalType.DateType _ -> ColumnType.TEMPORAL;
            case LogicalType.DecimalType _, LogicalType.Float16Type _ -> ColumnType.NUMBER;
            case null, default ->
                switch (leaf.type()) {
                    case INT96 -> ColumnType.UNSTATED_TIME;
                    case BOOLEAN -> ColumnType.BOOLEAN;
                    case BYTE_ARRAY, FIXED_LEN_BYTE_ARRAY -> ColumnType.TEXT;
                    default -> ColumnType.NUMBER;
                };
        };
    }

    /** Its value in a row, in which the outermost field of its path has the given index. */
    @Nullable
    Object value(StructAccessor row, int outermost) {
        StructAccessor struct = row;
        int field = outermost;
        for (int depth = 1; depth < path.size() && !struct.isNull(field); depth++) {
            struct = struct.getStruct(field);
            field = path.get(depth);
        }
        if (struct.isNull(field)) {
            return null;
        }
        return node instanceof SchemaNode.PrimitiveNode leaf
                ? value(struct, field, leaf)
                : items(struct.getList(field));
    }

    private String items(PqList list) {
        SchemaNode item = ((SchemaNode.GroupNode) node).getListElement();
        return list.values().stream()
                .filter(Objects::nonNull)
                .map(value -> text(withSign(value, item)))
                .collect(Collectors.joining(","));
    }

    /** Hardwood gives an unsigned number as the signed one of the same bits. */
    private static Object withSign(Object value, SchemaNode node) {
        if (node instanceof SchemaNode.PrimitiveNode leaf
                && leaf.logicalType() instanceof LogicalType.IntType type
                && !type.isSigned()
                && value instanceof Number number) {
            return Long.toUnsignedString(number.longValue() & (-1L >>> (Long.SIZE - type.bitWidth())));
        }
        return value;
    }

    private static Object value(StructAccessor struct, int field, SchemaNode.PrimitiveNode leaf) {
        if (leaf.type() == PhysicalType.INT96) {
            ByteBuffer bytes =
                    ByteBuffer.wrap((byte[]) struct.getRawValue(field)).order(ByteOrder.LITTLE_ENDIAN);
            return LocalDate.ofEpochDay(bytes.getInt(8) - JULIAN_DAY_OF_1970)
                    .atStartOfDay()
                    .plusNanos(bytes.getLong(0));
        }
        if (leaf.logicalType() == null
                && (leaf.type() == PhysicalType.BYTE_ARRAY || leaf.type() == PhysicalType.FIXED_LEN_BYTE_ARRAY)) {
            return binary(struct.getBinary(field), leaf.type() == PhysicalType.FIXED_LEN_BYTE_ARRAY);
        }
        Object value = struct.getValue(field);
        return value instanceof String text && text.indexOf('\ufffd') >= 0
                ? struct.getBinary(field)
                : withSign(value, leaf);
    }

    /** Old writers store text as plain bytes. Bytes that are not text go in hexadecimal, so that no two values become one. */
    private static String binary(byte[] bytes, boolean padded) {
        int length = bytes.length;
        while (padded && length > 0 && bytes[length - 1] == 0) {
            length--;
        }

        try {
            String text = StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytes, 0, length))
                    .toString();
            return text.chars().anyMatch(Character::isISOControl)
                            || (bytes.length > 0 && Fields.trim(text).isEmpty())
                    ? hex(bytes)
                    : text;
        } catch (CharacterCodingException notText) {
            return hex(bytes);
        }
    }

    private static String hex(byte[] bytes) {
        return "0x" + HexFormat.of().formatHex(bytes);
    }

    static String text(@Nullable Object value) {
        return switch (value) {
            case null -> "";
            case BigDecimal decimal -> decimal.toPlainString();
            case byte[] bytes -> binary(bytes, false);
            case Double _, Float _ ->
                Double.isFinite(((Number) value).doubleValue())
                        ? new BigDecimal(value.toString()).stripTrailingZeros().toPlainString()
                        : value.toString();
            default -> value.toString();
        };
    }
}
