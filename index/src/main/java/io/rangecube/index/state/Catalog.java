package io.rangecube.index.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.CubeException;
import io.rangecube.Cuboid;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Measure;
import io.rangecube.Schema;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.time.ZoneId;
import java.time.zone.ZoneRulesException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The stored form of a schema, a plan and notes. Each is a sequence of rows: an i32 count of fields, and for each field
 * an i32 length and that many bytes of UTF-8. Numbers are written as decimal text.
 *
 * <pre>
 *   schema   "time" milliseconds zone | "category" name | "range" name step min max
 *            | "input" name decimals | "measure" name definition "true" or "false" for wide | "events", and the id's input if there is one
 *   plan     a notice; then per cuboid: TIMELINE, DENSE or SPARSE, then per dimension its name and its block size, 0 if passive
 *   notes    key text
 * </pre>
 */
public final class Catalog {
    private static final String UPGRADED = "the cube was upgraded to a newer format; upgrade this reader";

    /**
     * The first row of a plan from format 2 on. A reader of format 1 that was attached before an upgrade checks no header
     * again, but it does read each new plan. It takes the text for a dimension and a block size, fails, and shows it.
     */
    private static final List<Object> FORMAT_NOTICE = List.of("FORMAT", UPGRADED, UPGRADED);

    private Catalog() {}

    public static byte[] encode(Schema schema, boolean keepsEvents) {
        List<List<Object>> rows = new ArrayList<>();
        for (Dimension dimension : schema.dimensions()) {
            rows.add(
                    switch (dimension) {
                        case Dimension.Time time ->
                            List.of(
                                    "time",
                                    time.bucket().toMillis(),
                                    time.zone().getId());
                        case Dimension.Category category -> List.of("category", category.name());
                        case Dimension.Range(String name, BigDecimal step, BigDecimal min, BigDecimal max) ->
                            List.of("range", name, step.toPlainString(), min.toPlainString(), max.toPlainString());
                    });
        }
        schema.inputs().forEach(input -> rows.add(List.of("input", input.name(), input.decimals())));
        schema.measures().forEach(m -> rows.add(List.of("measure", m.name(), m.definition(), m.wide())));
        if (keepsEvents) {
            rows.add(schema.id().map(id -> List.<Object>of("events", id.name())).orElse(List.of("events")));
        }
        return encodeRows(rows);
    }

    static Schema schema(byte[] bytes) {
        Schema.Builder schema = Schema.builder();
        List<List<String>> rows = decodeRows(bytes);
        if (!rows.getLast().getFirst().equals("events")) {
            schema.aggregatesOnly();
        }
        for (List<String> row : rows) {
            String name = row.size() == 1 ? "" : row.get(1);
            switch (row.getFirst()) {
                case "time" -> schema.time(Duration.ofMillis(Long.parseLong(row.get(1))), zone(row.get(2)));
                case "category" -> schema.category(name);
                case "range" ->
                    schema.range(
                            name, new BigDecimal(row.get(2)), new BigDecimal(row.get(3)), new BigDecimal(row.get(4)));
                case "input" -> schema.decimal(name, Integer.parseInt(row.get(2)));
                case "measure" -> schema.measure(new Measure(name, row.get(2), Boolean.parseBoolean(row.get(3))));
                case "events" -> {
                    schema.keepEvents();
                    row.stream().skip(1).forEach(schema::id);
                }
                default -> throw new IllegalArgumentException("the schema has a row of an unknown kind");
            }
        }
        return schema.build();
    }

    private static ZoneId zone(String id) {
        try {
            return ZoneId.of(id);
        } catch (ZoneRulesException unknown) {
            throw new CubeException(
                    CubeException.Reason.TOO_NEW,
                    "this JDK does not know the cube's zone " + id + "; update the JDK",
                    unknown);
        }
    }

    public static byte[] encode(Schema schema, IndexPlan plan) {
        List<List<Object>> rows = new ArrayList<>();
        rows.add(FORMAT_NOTICE);
        for (Cuboid cuboid : plan.cuboids()) {
            Map<Integer, Integer> blockSizes = new HashMap<>();
            cuboid.blockSizes().forEach((name, size) -> blockSizes.put(schema.dimension(name), size));
            List<Object> row = new ArrayList<>(List.of(cuboid.layout().name()));
            for (String name : cuboid.dimensions()) {
                row.addAll(List.of(name, blockSizes.getOrDefault(schema.dimension(name), 0)));
            }
            rows.add(row);
        }
        return encodeRows(rows);
    }

    static IndexPlan plan(byte[] bytes) {
        List<Cuboid> cuboids = new ArrayList<>();
        for (List<String> row : decodeRows(bytes)) {
            if (row.equals(FORMAT_NOTICE)) {
                continue;
            }
            List<String> dimensions = new ArrayList<>();
            Map<String, Integer> blockSizes = new HashMap<>();
            for (int i = 1; i < row.size(); i += 2) {
                dimensions.add(row.get(i));
                blockSizes.put(row.get(i), Integer.valueOf(row.get(i + 1)));
            }
            blockSizes.values().removeIf(size -> size == 0);
            cuboids.add(new Cuboid(dimensions, blockSizes, Layout.valueOf(row.getFirst())));
        }
        return new IndexPlan(cuboids);
    }

    public static byte[] encode(Map<String, String> notes) {
        return encodeRows(notes.entrySet().stream()
                .map(note -> List.<Object>of(note.getKey(), note.getValue()))
                .toList());
    }

    static Map<String, String> notes(byte[] bytes) {
        Map<String, String> notes = new TreeMap<>();
        decodeRows(bytes).forEach(row -> notes.put(row.get(0), row.get(1)));
        return notes;
    }

    private static byte[] encodeRows(List<List<Object>> rows) {
        List<byte[]> fields = rows.stream()
                .flatMap(List::stream)
                .map(field -> field.toString().getBytes(UTF_8))
                .toList();
        int textBytes = fields.stream().mapToInt(field -> field.length).sum();
        ByteBuffer bytes = ByteBuffer.allocate(textBytes + (rows.size() + fields.size()) * Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN);
        int next = 0;
        for (List<Object> row : rows) {
            bytes.putInt(row.size());
            fields.subList(next, next + row.size())
                    .forEach(field -> bytes.putInt(field.length).put(field));
            next += row.size();
        }
        return bytes.array();
    }

    private static List<List<String>> decodeRows(byte[] encoded) {
        ByteBuffer bytes = ByteBuffer.wrap(encoded).order(ByteOrder.LITTLE_ENDIAN);
        List<List<String>> rows = new ArrayList<>();
        while (bytes.hasRemaining()) {
            List<String> row = new ArrayList<>();
            for (int fields = bytes.getInt(); fields > 0; fields--) {
                int length = bytes.getInt();
                row.add(new String(encoded, bytes.position(), length, UTF_8));
                bytes.position(bytes.position() + length);
            }
            rows.add(row);
        }
        return rows;
    }
}
