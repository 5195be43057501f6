package io.rangecube.ingest.load.table;

import io.rangecube.ingest.load.value.BadValue;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.IntFunction;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonReadFeature;

/** Lines of JSON objects, read by Jackson. Numbers keep their digits, a nested field is named {@code a.b}, and a list is its items with commas. */
record JsonChunk(String text, int columns, Map<String, Integer> selected, Set<Integer> numbers, Set<String> unseen)
        implements Chunk {
    /** Python writes NaN for a missing number. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    interface FieldVisitor {
        void field(String name, ColumnType type, String value);

        /** Its fields come next. */
        default void object(String name) {}
    }

    @Override
    public int split(Visitor visitor) {
        Row row = new Row();
        int number = 0;
        for (String line : text.lines().map(Fields::trim).toList()) {
            number++;
            if (!line.isEmpty()) {
                row.deliver(number, line, visitor);
            }
        }
        return number;
    }

    private final class Row implements FieldVisitor {
        private final Fields fields = new Fields(columns);
        private final BitSet given = new BitSet();
        private String unusable = "";

        void deliver(int number, String line, Visitor visitor) {
            fields.clear();
            given.clear();
            unusable = "";
            selected.values().forEach(column -> fields.set(column, ""));
            String fault = read(line, this);
            if (fault.isEmpty() && unusable.isEmpty()) {
                visitor.row(number, fields);
            } else {
                boolean mayBeGood = fault.isEmpty() || line.endsWith("}");
                visitor.malformed(
                        number,
                        fault.isEmpty() ? unusable : fault,
                        mayBeGood ? BadValue.Kind.DOUBTFUL : BadValue.Kind.WRONG);
            }
        }

        @Override
        public void object(String name) {
            field(name, ColumnType.NESTED, "");
        }

        @Override
        public void field(String name, ColumnType type, String value) {
            Integer column = selected.get(name);

            if (column == null) {
                return;
            }
            if (given.get(column) || type == ColumnType.NESTED) {
                unusable =
                        "the field " + name + (given.get(column) ? " is given twice" : " holds more than plain values");
            } else if (type == ColumnType.LIST && numbers.contains(column)) {
                unusable = "the field " + name + " is a list where a number is needed";
            }
            given.set(column);
            fields.set(column, value);
            unseen.remove(name);
        }
    }

    /** Visits the fields of one line, and returns what is wrong with it, or nothing. */
    static String read(String line, FieldVisitor visitor) {
        try (JsonParser json = JSON.createParser(ObjectReadContext.empty(), line)) {
            if (json.nextToken() != JsonToken.START_OBJECT) {
                return "the line is not a JSON object";
            }
            readObject(json, "", visitor);
            return json.nextToken() == null
                    ? ""
                    : "the line holds more than one JSON value: put each on a line of its own";
        } catch (JacksonException e) {
            return "the line is not valid JSON ("
                    + e.getOriginalMessage().lines().findFirst().orElse("") + ")";
        }
    }

    private static void readObject(JsonParser json, String prefix, FieldVisitor visitor) {
        for (String key = json.nextName(); key != null; key = json.nextName()) {
            String name = prefix.isEmpty() ? key : prefix + key;
            JsonToken token = json.nextToken();
            if (token == JsonToken.START_OBJECT) {
                visitor.object(name);
                readObject(json, name + ".", visitor);
            } else if (token == JsonToken.START_ARRAY) {
                readList(json, name, visitor);
            } else {
                ColumnType other = token.isBoolean() ? ColumnType.BOOLEAN : ColumnType.TEXT;
                String value = token == JsonToken.VALUE_NULL ? "" : json.getString();
                visitor.field(name, token.isNumeric() ? ColumnType.NUMBER : other, value);
            }
        }
    }

    private static void readList(JsonParser json, String name, FieldVisitor visitor) {
        StringJoiner items = new StringJoiner(",");
        ColumnType type = ColumnType.LIST;
        for (JsonToken item = json.nextToken(); item != JsonToken.END_ARRAY; item = json.nextToken()) {
            if (item.isStructStart()) {
                type = ColumnType.NESTED;
                json.skipChildren();
            } else if (item != JsonToken.VALUE_NULL) {
                items.add(json.getString());
            }
        }
        visitor.field(name, type, items.toString());
    }

    @Override
    public IntFunction<String> rowTexts() {
        List<String> lines = text.lines().toList();
        return line -> line > lines.size() ? "" : lines.get(line - 1);
    }
}
