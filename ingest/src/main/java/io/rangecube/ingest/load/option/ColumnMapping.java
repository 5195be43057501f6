package io.rangecube.ingest.load.option;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.index.schema.Schemas;
import io.rangecube.ingest.load.compute.ComputedColumn;
import io.rangecube.ingest.load.option.SchemaOptions.Field;
import io.rangecube.ingest.load.table.ColumnNames;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;

/**
 * Which column feeds each part of a schema. Inputs are read from the columns of their names.
 *
 * @param schema that of the cube, or a draft whose decimals and bounds are still to be found
 * @param fields the dimensions other than time, in the schema's order
 */
public record ColumnMapping(Schema schema, List<String> timeColumns, List<Field> fields, ComputedColumns computed) {
    private static final String NOTE = "column.";
    private static final String JOINT = "\n";

    /** The mapping of a cube that the options are to create. */
    public static ColumnMapping ofNew(SchemaOptions options) {
        if (options.timeColumns.isEmpty() && options.bucket != null) {
            throw new IllegalArgumentException("--bucket needs the column of the times: add --time COL");
        }
        if (options.timeColumns.isEmpty() && options.dimensions.isEmpty()) {
            throw new IllegalArgumentException("a new cube needs a dimension: add --time, --dim or --range");
        }
        if (options.measures.isEmpty()) {
            throw new IllegalArgumentException(
                    "a new cube needs a measure: add --ohlcv PRICE,SIZE or one like --measure 'rows=count()'");
        }
        Schema.Builder schema = Schema.builder();
        if (!options.timeColumns.isEmpty()) {
            schema.time(
                    Objects.requireNonNullElse(options.bucket, Duration.ofSeconds(1)),
                    Objects.requireNonNullElse(options.zone, ZoneId.of("UTC")));
        }
        options.dimensions.forEach(field -> schema.dimension(field.dimension()));
        Map<String, Input> inputs = new LinkedHashMap<>();
        for (Measure measure : options.measures) {
            schema.measure(measure);
            measure.inputs().forEach(name -> inputs.putIfAbsent(ColumnNames.key(name), new Input(name, 0)));
        }
        if (options.keepEvents) {
            schema.keepEvents();
        }
        if (options.aggregatesOnly) {
            schema.aggregatesOnly();
        }
        if (options.id != null) {
            inputs.putIfAbsent(ColumnNames.key(options.id), new Input(options.id, 0));
            schema.id(options.id);
        }
        for (Input given : options.decimals) {
            inputs.computeIfPresent(
                    ColumnNames.key(given.name()), (_, input) -> new Input(input.name(), given.decimals()));
        }
        inputs.values().forEach(input -> schema.decimal(input.name(), input.decimals()));
        options.wide.forEach(schema::wide);
        return new ColumnMapping(
                countingTradesAlone(schema.build()),
                options.timeColumns,
                List.copyOf(options.dimensions),
                ComputedColumns.of(Map.of(), options.computations));
    }

    /** The mapping of rows that go into no cube, of which only a time and some members are read. */
    public static ColumnMapping ofRows(
            ZoneId zone, List<String> time, List<String> members, List<ComputedColumn> computations) {
        SchemaOptions options = new SchemaOptions();
        options.timeColumns = time;
        options.zone = zone;
        for (String column : members) {
            options.dimensions.add(new Field(
                    new Dimension.Category(
                            members.size() == 1 ? "member" : "member " + (options.dimensions.size() + 1)),
                    column,
                    true));
        }
        options.measures.add(new Measure("rows", "count()", false));
        options.computations.addAll(computations);
        return ofNew(options);
    }

    /** Quotes among the trades must reach their own measures, and yet not count as trades. */
    private static Schema countingTradesAlone(Schema schema) {
        Ohlc ohlc = Ohlc.of(schema);
        if (!ohlc.countsAnyRow(schema) || !ohlc.measuresOtherRows(schema)) {
            return schema;
        }
        Measure trades = schema.measures().get(schema.measure("trades"));
        return Schemas.copy(
                schema,
                dimension -> dimension,
                Input::decimals,
                measure -> measure.equals(trades) ? ohlc.countOfPrices(schema) : measure);
    }

    /** The mapping that a cube remembers. One that no loader made takes the options' columns, or its own names. */
    public static ColumnMapping ofExisting(Schema schema, Map<String, String> notes, SchemaOptions options) {
        List<String> timeColumns = List.of();
        List<Field> fields = new ArrayList<>();
        for (Dimension dimension : schema.dimensions()) {
            String noted = notes.get(NOTE + dimension.name());
            if (dimension instanceof Dimension.Time) {
                List<String> given = options.timeColumns.isEmpty() ? List.of(dimension.name()) : options.timeColumns;
                timeColumns = noted == null ? given : List.of(noted.split(JOINT, -1));
            } else {
                String given = options.dimensions.stream()
                        .filter(field -> ColumnNames.same(field.dimension().name(), dimension.name()))
                        .map(Field::column)
                        .findFirst()
                        .orElse(dimension.name());
                fields.add(new Field(dimension, noted == null ? given : noted, true));
            }
        }
        return new ColumnMapping(schema, timeColumns, fields, ComputedColumns.of(notes, options.computations));
    }

    /** Hands out the notes from which {@link #ofExisting} makes this mapping again. */
    public void remember(BiConsumer<String, String> notes, boolean round) {
        computed.remember(notes, round);
        schema.time().ifPresent(time -> notes.accept(NOTE + time.name(), String.join(JOINT, timeColumns)));
        fields.forEach(field -> notes.accept(NOTE + field.dimension().name(), field.column()));
    }

    /** Whether a loader has written to the cube with these notes before. */
    static boolean isIn(Map<String, String> notes) {
        return notes.keySet().stream().anyMatch(key -> key.startsWith(NOTE));
    }

    /** Whether an input's excess decimals are rounded. */
    public boolean rounds(int input, FileOptions options) {
        return options.round || computed.isRounded(schema.inputs().get(input).name());
    }

    public List<Field> categories() {
        return fields.stream()
                .filter(field -> field.dimension() instanceof Dimension.Category)
                .toList();
    }

    public List<Field> ranges() {
        return fields.stream()
                .filter(field -> field.dimension() instanceof Dimension.Range)
                .toList();
    }

    /** The columns that hold numbers: the inputs, then the ranges. */
    public List<String> numberColumns() {
        List<String> columns = new ArrayList<>();
        schema.inputs().forEach(input -> columns.add(input.name()));
        ranges().forEach(range -> columns.add(range.column()));
        return columns;
    }
}
