package io.rangecube.cli.query;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Schema;
import java.util.Optional;
import java.util.Set;

/** What a name in {@code --where} or {@code --by} stands for. A dimension comes before anything else of its name. */
public record Field(String name, Kind kind) {
    /** What its values are. */
    public enum Kind {
        TIME,
        /** Those of a category, or groups of them. */
        NAMES,
        /** Those of a range or an input. */
        NUMBERS,
        SESSIONS,
        TIMES_OF_DAY,
        /** Bars of a sum or a count. */
        AMOUNTS
    }

    static Field of(String text, Schema schema, Set<String> groups) {
        String name = text.strip();
        if (!isDimension(name, schema) && groups.contains(name)) {
            return new Field(name, Kind.NAMES);
        }
        Optional<String> input = schema.inputs().stream()
                .map(Input::name)
                .filter(name::equalsIgnoreCase)
                .findFirst();
        if (!isDimension(name, schema) && input.isPresent()) {
            return new Field(input.get(), Kind.NUMBERS);
        }
        Dimension dimension = schema.dimensions().get(schema.dimension(name));
        return new Field(
                dimension.name(),
                switch (dimension) {
                    case Dimension.Time _ -> Kind.TIME;
                    case Dimension.Category _ -> Kind.NAMES;
                    case Dimension.Range _ -> Kind.NUMBERS;
                });
    }

    static boolean isDimension(String name, Schema schema) {
        return schema.dimensions().stream()
                .anyMatch(dimension -> dimension.name().equalsIgnoreCase(name.strip()));
    }
}
