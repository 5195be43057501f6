package io.rangecube.index.schema;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Schema;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;

/** Makes a schema from another, part by part. */
public final class Schemas {
    private Schemas() {}

    /** Starts an empty schema that makes another's choice between events and aggregates, and has its id. */
    public static Schema.Builder keepingAs(Schema other) {
        Schema.Builder builder = Schema.builder();
        other.id().ifPresent(input -> builder.id(input.name()));
        return other.keepsEvents()
                ? builder.keepEvents()
                : other.isAggregatesOnly() ? builder.aggregatesOnly() : builder;
    }

    public static Schema copy(
            Schema schema,
            UnaryOperator<Dimension> dimensions,
            ToIntFunction<Input> decimals,
            UnaryOperator<Measure> measures) {
        Schema.Builder copy = keepingAs(schema);
        schema.dimensions().forEach(dimension -> copy.dimension(dimensions.apply(dimension)));
        schema.inputs().forEach(input -> copy.decimal(input.name(), decimals.applyAsInt(input)));
        schema.measures().forEach(measure -> copy.measure(measures.apply(measure)));
        return copy.build();
    }
}
