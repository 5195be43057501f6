package io.rangecube.cli.query;

import io.rangecube.Dimension;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import java.math.BigDecimal;
import java.time.Duration;

/**
 * One {@code --by}.
 *
 * @param step as it was given, or empty
 */
public record Grouping(Dimension dimension, String step) {
    static Grouping parse(String text, Schema schema) {
        int colon = text.lastIndexOf(':');
        if (colon < 0
                || schema.dimensions().stream()
                        .anyMatch(dimension -> dimension.name().equalsIgnoreCase(text))) {
            return new Grouping(schema.dimensions().get(schema.dimension(text)), "");
        }
        Dimension dimension = schema.dimensions().get(schema.dimension(text.substring(0, colon)));
        if (dimension instanceof Dimension.Category) {
            throw new IllegalArgumentException(
                    dimension.name() + " is a category, which has no steps: use --by " + dimension.name());
        }
        return new Grouping(dimension, text.substring(colon + 1));
    }

    public boolean isTime() {
        return dimension instanceof Dimension.Time;
    }

    boolean isDays() {
        return isTime() && width() >= (double) Duration.ofDays(1).toMillis();
    }

    /** The width of a group: milliseconds of time, the step of a range, or 1 for a category. */
    public double width() {
        return switch (dimension) {
            case Dimension.Time time ->
                (double) (step.isEmpty() ? time.bucket() : TimeStep.parse(step).nominal()).toMillis();
            case Dimension.Range range -> (step.isEmpty() ? range.step() : new BigDecimal(step.strip())).doubleValue();
            case Dimension.Category _ -> 1;
        };
    }

    void addTo(QueryBuilder query) {
        if (step.isEmpty()) {
            query.by(dimension.name());
        } else if (isTime()) {
            query.by(TimeStep.parse(step));
        } else {
            query.by(dimension.name(), Condition.number(dimension, step));
        }
    }
}
