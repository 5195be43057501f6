package io.rangecube.ingest.load.schema;

import io.rangecube.CubeInfo;
import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Schema;
import io.rangecube.index.schema.Schemas;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.table.ColumnNames;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * The inputs and ranges whose decimals and bounds a load finds itself. A cube that was made from no rows notes them, so that its first rows still can.
 *
 * @param names their keys
 */
public record OpenParts(Set<String> names) {
    private static final String NOTE = "unmeasured";
    private static final String INPUT = "input ";
    private static final String RANGE = "range ";

    /** Those that no option fixes. */
    public static OpenParts of(ColumnMapping mapping, SchemaOptions options) {
        Set<String> names = new TreeSet<>();
        mapping.schema().inputs().forEach(input -> names.add(INPUT + ColumnNames.key(input.name())));
        mapping.ranges()
                .forEach(range ->
                        names.add(RANGE + ColumnNames.key(range.dimension().name())));
        options.decimals.forEach(given -> names.remove(INPUT + ColumnNames.key(given.name())));
        options.dimensions.stream()
                .filter(SchemaOptions.Field::settled)
                .forEach(given ->
                        names.remove(RANGE + ColumnNames.key(given.dimension().name())));
        return new OpenParts(names);
    }

    /** Those of a cube that has never had a row, or none. */
    public static OpenParts noted(CubeInfo info) {
        String note =
                info.rows() == 0 && info.sources().isEmpty() ? info.notes().getOrDefault(NOTE, "") : "";
        return new OpenParts(note.isEmpty() ? Set.of() : Set.of(note.split("\0", -1)));
    }

    /** The notes that a load of so many rows gives the cube that it creates, beside those of the cube that this replaces. */
    public Map<String, String> notes(Map<String, String> earlier, long rows) {
        Map<String, String> notes = new HashMap<>(earlier);
        notes.remove(NOTE);
        if (rows == 0 && !names.isEmpty()) {
            notes.put(NOTE, String.join("\0", names));
        }
        return notes;
    }

    public OpenParts alsoIn(OpenParts other) {
        return new OpenParts(names.stream().filter(other.names::contains).collect(Collectors.toSet()));
    }

    public boolean hasInput(String name) {
        return names.contains(INPUT + ColumnNames.key(name));
    }

    public boolean hasRange(String name) {
        return names.contains(RANGE + ColumnNames.key(name));
    }

    /** The schema with what the options now say of these parts. */
    public Schema settle(Schema schema, SchemaOptions options) {
        UnaryOperator<Dimension> bounds = held -> options.dimensions.stream()
                .filter(SchemaOptions.Field::settled)
                .map(SchemaOptions.Field::dimension)
                .filter(given -> given instanceof Dimension.Range
                        && hasRange(held.name())
                        && ColumnNames.same(given.name(), held.name()))
                .findFirst()
                .orElse(held);
        ToIntFunction<Input> decimals = held -> options.decimals.stream()
                .filter(given -> hasInput(held.name()) && ColumnNames.same(given.name(), held.name()))
                .findFirst()
                .orElse(held)
                .decimals();
        return Schemas.copy(schema, bounds, decimals, measure -> measure);
    }
}
