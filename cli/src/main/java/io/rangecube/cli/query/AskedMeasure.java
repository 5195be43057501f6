package io.rangecube.cli.query;

import io.rangecube.Measure;
import io.rangecube.Schema;

/**
 * A measure as a command names it.
 *
 * @param definition that of the cube, or the text that computes it
 */
record AskedMeasure(String name, String definition) {
    static AskedMeasure of(String text, Schema schema) {
        int equals = text.indexOf('=');
        if ((equals < 0 && text.indexOf('(') < 0)
                || schema.measures().stream().anyMatch(stored -> stored.name().equalsIgnoreCase(text.strip()))) {
            Measure stored = schema.measures().get(schema.measure(text));
            return new AskedMeasure(stored.name(), stored.definition());
        }
        return new AskedMeasure(
                (equals < 0 ? text : text.substring(0, equals)).strip(),
                text.substring(equals + 1).strip());
    }

    /** Whether it is one aggregate alone, whose function matches a pattern. */
    boolean is(String functions) {
        try {
            return new Measure(name, definition, false).definition().matches("(?is)(" + functions + ")\\s*\\(.*");
        } catch (IllegalArgumentException arithmetic) {
            return false;
        }
    }

    boolean isRounded() {
        return is("t?w?avg|var|stddev|corr") || (definition.indexOf('/') >= 0 && !is("\\w+"));
    }
}
