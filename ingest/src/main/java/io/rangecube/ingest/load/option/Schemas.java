package io.rangecube.ingest.load.option;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Schema;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;

/** Makes a schema from another, part by part. */
public final class Schemas {
    private Schemas() {}

    public static Schema copy(
            Schema schema,
            UnaryOperator<Dimension> dimensions,
            ToIntFunction<Input> decimals,
            UnaryOperator<Measure> measures) {
        Schema.Builder copy = Schema.builder().keepEventsAs(schema);
        schema.dimensions().forEach(dimension -> copy.dimension(dimensions.apply(dimension)));
        schema.inputs().forEach(input -> copy.decimal(input.name(), decimals.applyAsInt(input)));
        schema.measures().forEach(measure -> copy.measure(measures.apply(measure)));
        return copy.build();
    }
}
