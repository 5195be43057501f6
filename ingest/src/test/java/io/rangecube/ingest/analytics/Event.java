package io.rangecube.ingest.analytics;

import io.rangecube.Dimension;
import io.rangecube.EventCursor;
import io.rangecube.Schema;
import io.rangecube.ingest.EventBuilder;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/**
 * A generated event.
 *
 * @param place by dimension: epoch nanos, a member, or a range's number in hundredths
 * @param inputs by input, null where missing
 */
record Event(List<Object> place, List<BigDecimal> inputs, boolean volumeOnly) {
    static Event of(Schema schema, EventCursor cursor) {
        List<Object> place = new ArrayList<>();
        for (int d = 0; d < schema.dimensions().size(); d++) {
            place.add(
                    switch (schema.dimensions().get(d)) {
                        case Dimension.Time _ -> Long.valueOf(cursor.time());
                        case Dimension.Category _ -> cursor.member(d);
                        case Dimension.Range _ -> Long.valueOf(World.hundredths(cursor.number(d)));
                    });
        }
        List<BigDecimal> inputs = new ArrayList<>();
        for (int i = 0; i < schema.inputs().size(); i++) {
            inputs.add(cursor.has(i) ? cursor.decimal(i) : null);
        }
        return new Event(place, inputs, cursor.isVolumeOnly());
    }

    <B extends EventBuilder<B>> B set(Schema schema, B builder) {
        for (int d = 0; d < place.size(); d++) {
            switch (schema.dimensions().get(d)) {
                case Dimension.Time _ -> builder.at((Long) place.get(d));
                case Dimension.Category _ -> builder.member(d, (String) place.get(d));
                case Dimension.Range _ -> builder.position(d, (Long) place.get(d), 2);
            }
        }
        for (int i = 0; i < inputs.size(); i++) {
            if (inputs.get(i) != null) {
                builder.decimal(i, inputs.get(i));
            }
        }
        return volumeOnly ? builder.volumeOnly() : builder;
    }
}
