package io.rangecube;

import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.QuantileReadout;
import io.rangecube.index.schema.TimeWeightedReadout;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a cube holds: its dimensions, the inputs of an event, and the measures computed from them. Names match without
 * regard to case or surrounding spaces; resolve them to indexes once, outside the hot path. Immutable.
 */
public final class Schema {
    private static final int MAX_DIMENSIONS = 12;
    private static final int MAX_INPUTS = 64;
    private static final int MAX_MEASURES = 128;

    private final List<Dimension> dimensions;
    private final List<Input> inputs;
    private final List<Measure> measures;

    private final boolean keepsEvents;
    private final boolean aggregatesOnly;
    private final int id;

    private Schema(Builder builder) {
        dimensions = List.copyOf(builder.dimensions);
        inputs = List.copyOf(builder.inputs);
        measures = List.copyOf(builder.measures);
        Names.requireDistinct("dimension", dimensions, Dimension::name, 1, MAX_DIMENSIONS);
        Names.requireDistinct("input", inputs, Input::name, 0, MAX_INPUTS);
        Names.requireDistinct("measure", measures, Measure::name, 1, MAX_MEASURES);
        aggregatesOnly = builder.aggregatesOnly;
        keepsEvents = needsEvents(MeasureLanes.of(inputs, measures)) || builder.keepsEvents;
        if (keepsEvents && aggregatesOnly) {
            throw new IllegalArgumentException(
                    "a cube of aggregates only keeps no events, and so has no id either; choose one or the other");
        }
        id = builder.id == null ? -1 : input(builder.id);
        if (id >= 0 && inputs.get(id).decimals() != 0) {
            throw new IllegalArgumentException("an id is a whole number, but " + builder.id + " has "
                    + inputs.get(id).decimals() + " decimals");
        }
    }

    private boolean needsEvents(MeasureLanes lanes) {
        List<QuantileReadout> quantiles = lanes.readouts(QuantileReadout.class);
        if (!quantiles.isEmpty()) {
            throw new IllegalArgumentException(quantiles.getFirst().count().measure()
                    + " cannot be added up ahead, since it is a median or a quantile; ask for it in a query");
        }
        List<TimeWeightedReadout> weighted = lanes.readouts(TimeWeightedReadout.class);
        if (!weighted.isEmpty() && (aggregatesOnly || time().isEmpty())) {
            throw new IllegalArgumentException(weighted.getFirst().area().measure()
                    + " is weighted by time, so it needs a cube that has time and keeps its events");
        }
        return !weighted.isEmpty();
    }

    /** Starts an empty schema. */
    public static Builder builder() {
        return new Builder();
    }

    /** The dimensions, with time first if there is one, and otherwise in the order given. */
    public List<Dimension> dimensions() {
        return dimensions;
    }

    /** The inputs, in the order given. */
    public List<Input> inputs() {
        return inputs;
    }

    /** The measures, in the order given. */
    public List<Measure> measures() {
        return measures;
    }

    /** The time dimension, if there is one. */
    public Optional<Dimension.Time> time() {
        return dimensions.getFirst() instanceof Dimension.Time time ? Optional.of(time) : Optional.empty();
    }

    /**
     * Whether the cube {@linkplain Builder#keepEvents keeps each event}. For the schema of a cube, either this or {@link
     * #isAggregatesOnly} is true. For one that was built with neither choice, both are false.
     */
    public boolean keepsEvents() {
        return keepsEvents;
    }

    /** Whether the cube {@linkplain Builder#aggregatesOnly keeps only cells}. */
    public boolean isAggregatesOnly() {
        return aggregatesOnly;
    }

    /** The input that is an event's {@linkplain Builder#id id}, if there is one. */
    public Optional<Input> id() {
        return id < 0 ? Optional.empty() : Optional.of(inputs.get(id));
    }

    /** The index of a dimension; an unknown name is an {@link IllegalArgumentException} that lists the known ones. */
    public int dimension(String name) {
        return Names.indexOf("dimension", name, dimensions, Dimension::name);
    }

    /** The index of an input; an unknown name is an {@link IllegalArgumentException} that lists the known ones. */
    public int input(String name) {
        return Names.indexOf("input", name, inputs, Input::name);
    }

    /** The index of a measure; an unknown name is an {@link IllegalArgumentException} that lists the known ones. */
    public int measure(String name) {
        return Names.indexOf("measure", name, measures, Measure::name);
    }

    /** Whether events are kept does not count, so a schema that leaves that open equals those of both kinds of cube. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Schema schema
                && dimensions.equals(schema.dimensions)
                && inputs.equals(schema.inputs)
                && measures.equals(schema.measures)
                && id == schema.id;
    }

    @Override
    public int hashCode() {
        return Objects.hash(dimensions, inputs, measures, id);
    }

    @Override
    public String toString() {
        return "Schema" + List.of(dimensions, inputs, measures)
                + (keepsEvents ? " keeping events" : aggregatesOnly ? " of aggregates only" : "")
                + id().map(input -> " by " + input.name()).orElse("");
    }

    /** Collects up to 12 dimensions, 64 inputs and 128 measures. Not thread-safe; allocates. */
    public static final class Builder {
        private final List<Dimension> dimensions = new ArrayList<>();
        private final List<Input> inputs = new ArrayList<>();
        private final List<Measure> measures = new ArrayList<>();

        private boolean keepsEvents;
        private boolean aggregatesOnly;
        private @Nullable String id;

        private Builder() {}

        /** Adds {@link Dimension.Time time}. */
        public Builder time(Duration bucket, ZoneId zone) {
            return dimension(new Dimension.Time(bucket, zone));
        }

        /** Adds a {@link Dimension.Category category}. Give the one that queries name most, such as the symbol, first. */
        public Builder category(String name) {
            return dimension(new Dimension.Category(name));
        }

        /** Adds a {@link Dimension.Range range} of the whole numbers from {@code min} to {@code max}, both included. */
        public Builder range(String name, long min, long max) {
            return range(name, BigDecimal.ONE, BigDecimal.valueOf(min), BigDecimal.valueOf(max));
        }

        /** Adds a {@link Dimension.Range range}. */
        public Builder range(String name, BigDecimal step, BigDecimal min, BigDecimal max) {
            return dimension(new Dimension.Range(name, step, min, max));
        }

        /** Adds a dimension of any kind. */
        public Builder dimension(Dimension dimension) {
            dimensions.add(dimension instanceof Dimension.Time ? 0 : dimensions.size(), dimension);
            return this;
        }

        /** Adds an {@link Input input} with so many digits after the point. */
        public Builder decimal(String name, int decimals) {
            inputs.add(new Input(name, decimals));
            return this;
        }

        /** Adds a {@link Measure measure}, such as {@code measure("vwap", "wavg(price,size)")}. */
        public Builder measure(String name, String definition) {
            return measure(new Measure(name, definition, false));
        }

        /** Adds a measure. */
        public Builder measure(Measure measure) {
            measures.add(measure);
            return this;
        }

        /** Adds {@code trades volume notional vwap open high low close} from two expressions. */
        public Builder ohlcv(String price, String size) {
            return measure("trades", "count()")
                    .measure("volume", "sum(" + size + ")")
                    .measure("notional", "sum((" + price + ")*(" + size + "))")
                    .measure("vwap", "wavg(" + price + "," + size + ")")
                    .measure("open", "first(" + price + ")")
                    .measure("high", "max(" + price + ")")
                    .measure("low", "min(" + price + ")")
                    .measure("close", "last(" + price + ")");
        }

        /**
         * Adds {@code quotes}, the last {@code bid}, {@code ask} and {@code mid}, and the time-weighted {@code spread}, from two expressions. These are the quotes of one stream, and
         * no best of several venues, so a query for any but the count needs one member of each category after the first.
         */
        public Builder quotes(String bid, String ask) {
            String spread = "(" + ask + ")-(" + bid + ")";
            return measure("quotes", "count(" + spread + ")")
                    .measure("bid", "last(" + bid + ")")
                    .measure("ask", "last(" + ask + ")")
                    .measure("mid", "last(((" + bid + ")+(" + ask + "))/2)")
                    .measure("spread", "twavg(" + spread + ")");
        }

        /** Makes a measure that was added {@linkplain Measure#wide() wide}. */
        public Builder wide(String measure) {
            int index = Names.indexOf("measure", measure, measures, Measure::name);
            Measure narrow = measures.get(index);
            measures.set(index, new Measure(narrow.name(), narrow.definition(), true));
            return this;
        }

        /**
         * Makes the cube keep each event as it was given. Events can then be listed, and cancelled at any age, and a query may
         * start and end at any instant. This is the default for a cube with time and the {@link Layout#TIMELINE} layout.
         */
        public Builder keepEvents() {
            keepsEvents = true;
            return this;
        }

        /**
         * Makes the cube keep only its cells, which is smaller where each cell has many events. Queries then go by whole buckets,
         * and only recent events can be cancelled.
         */
        public Builder aggregatesOnly() {
            aggregatesOnly = true;
            return this;
        }

        /**
         * Makes an input with no decimals the events' id, and {@linkplain #keepEvents keeps events}. A cancel can then find an
         * event by its id and its member of the first category alone. Ids need not be unique.
         */
        public Builder id(String input) {
            id = input;
            return keepEvents();
        }

        /** The measures added so far, whose {@link Measure#inputs()} must all be declared before {@link #build()}. */
        public List<Measure> measures() {
            return List.copyOf(measures);
        }

        /** The schema, or an {@link IllegalArgumentException} that says what is wrong with it. */
        public Schema build() {
            return new Schema(this);
        }
    }
}
