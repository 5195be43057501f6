package io.rangecube.index.schema;

import io.rangecube.Input;
import io.rangecube.Schema;
import java.util.List;
import java.util.Optional;

/** Says where a cube's schema is not the one that a program expects. */
public final class SchemaDifference {
    private SchemaDifference() {}

    /** The first difference, as what the cube has. A schema that leaves open whether it keeps events fits both kinds. */
    public static Optional<String> first(Schema stored, Schema expected) {
        return first("dimension", stored.dimensions(), expected.dimensions())
                .or(() -> first("input", stored.inputs(), expected.inputs()))
                .or(() -> first("measure", stored.measures(), expected.measures()))
                .or(() -> ofEvents(stored, expected));
    }

    private static Optional<String> first(String kind, List<?> stored, List<?> expected) {
        for (int i = 0; i < Math.max(stored.size(), expected.size()); i++) {
            String place = kind + " " + (i + 1);
            if (i == stored.size()) {
                return Optional.of("has no " + place + ", where the schema has " + expected.get(i));
            } else if (i == expected.size() || !stored.get(i).equals(expected.get(i))) {
                return Optional.of("has " + stored.get(i) + " as its " + place + ", where the schema has "
                        + (i == expected.size() ? "none" : expected.get(i)));
            }
        }
        return Optional.empty();
    }

    private static Optional<String> ofEvents(Schema stored, Schema expected) {
        if (stored.keepsEvents() && expected.isAggregatesOnly()) {
            return Optional.of("keeps its events, where the schema has aggregates only");
        } else if (!stored.keepsEvents() && expected.keepsEvents()) {
            return Optional.of("has aggregates only, where the schema keeps events");
        }
        return stored.id().equals(expected.id())
                ? Optional.empty()
                : Optional.of("has " + idOf(stored) + ", where the schema has " + idOf(expected));
    }

    private static String idOf(Schema schema) {
        return schema.id().map(Input::name).map(name -> "the id " + name).orElse("no id");
    }
}
