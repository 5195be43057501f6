package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.query.AskedMeasures;
import io.rangecube.index.schema.Definition;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One {@code --by}.
 *
 * @param step as it was given, or empty
 */
public record Grouping(Field field, String step, Schema schema) {
    /** A name with a step stands for bars if it is that of a sum or a count, and no dimension's. */
    static Grouping parse(String text, Cube cube, List<String> measures, Function<String, Field> fields) {
        Schema schema = cube.schema();
        int colon = Field.isDimension(text, schema) ? -1 : text.lastIndexOf(':');
        String name = (colon < 0 ? text : text.substring(0, colon)).strip();
        String step = colon < 0 ? "" : text.substring(colon + 1);
        Field field;
        if (Field.isDimension(name, schema)) {
            field = fields.apply(name);
        } else if (name.equalsIgnoreCase("session")) {
            field = new Field("session", Field.Kind.SESSIONS);
        } else if (name.equalsIgnoreCase("timeofday")) {
            field = new Field("timeofday", Field.Kind.TIMES_OF_DAY);
        } else if (isAmount(name, step, cube, measures)) {
            field = new Field(name, Field.Kind.AMOUNTS);
        } else {
            field = fields.apply(name);
        }
        Grouping grouping = new Grouping(field, step, schema);
        if (grouping.isNamed() && colon >= 0) {
            throw new IllegalArgumentException(
                    field.name() + " is a category, which has no steps: use --by " + field.name());
        } else if (step.isEmpty() && (field.kind() == Field.Kind.AMOUNTS || field.kind() == Field.Kind.TIMES_OF_DAY)) {
            throw new IllegalArgumentException("--by " + name + " needs a step, as in --by " + name
                    + (field.kind() == Field.Kind.AMOUNTS ? ":10000" : ":5m"));
        }
        return grouping;
    }

    private static boolean isAmount(String name, String step, Cube cube, List<String> measures) {
        boolean isInput =
                cube.schema().inputs().stream().anyMatch(input -> input.name().equalsIgnoreCase(name));
        return Stream.concat(AskedMeasures.of(cube, measures).stream(), AskedMeasures.of(cube, List.of()).stream())
                .filter(measure -> measure.name().equalsIgnoreCase(name))
                .anyMatch(measure -> !isInput
                        || (!step.isEmpty() && measure.is(Definition.Function.SUM, Definition.Function.COUNT)));
    }

    /** Whether its groups are steps of time. */
    public boolean isTime() {
        return field.kind() == Field.Kind.TIME;
    }

    /** Whether its rows follow one another in time. */
    public boolean isInTime() {
        return isTime() || field.kind() == Field.Kind.AMOUNTS;
    }

    public boolean isNamed() {
        return field.kind() == Field.Kind.NAMES || field.kind() == Field.Kind.SESSIONS;
    }

    boolean isDays() {
        return (isTime() && width() >= (double) Duration.ofDays(1).toMillis())
                || field.kind() == Field.Kind.TIMES_OF_DAY;
    }

    /** The width of a group: milliseconds of time, the step of a range or an input, or else 1. */
    public double width() {
        return switch (field.kind()) {
            case TIME, TIMES_OF_DAY ->
                (double) (step.isEmpty()
                                ? schema.time().orElseThrow().bucket()
                                : TimeStep.parse(step).nominal())
                        .toMillis();
            case NUMBERS -> (step.isEmpty() ? finestStep() : new BigDecimal(step.strip())).doubleValue();
            case NAMES, SESSIONS, AMOUNTS -> 1;
        };
    }

    private BigDecimal finestStep() {
        return Field.isDimension(field.name(), schema)
                        && schema.dimensions().get(schema.dimension(field.name())) instanceof Dimension.Range range
                ? range.step()
                : BigDecimal.valueOf(
                        1, schema.inputs().get(schema.input(field.name())).decimals());
    }

    void addTo(QueryBuilder query) {
        QueryBuilder _ = switch (field.kind()) {
            case TIME -> step.isEmpty() ? query.by(field.name()) : query.by(TimeStep.parse(step));
            case NAMES, NUMBERS ->
                step.isEmpty() ? query.by(field.name()) : query.by(field.name(), Condition.number(field.name(), step));
            case SESSIONS -> query.bySession();
            case TIMES_OF_DAY -> query.byTimeOfDay(TimeStep.parse(step));
            case AMOUNTS -> query.byAmount(field.name(), Condition.number(field.name(), step));
        };
    }
}
