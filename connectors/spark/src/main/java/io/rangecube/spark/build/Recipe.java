package io.rangecube.spark.build;

import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import java.io.Serializable;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * What options mean: a schema, the columns that fill it, and the split into shards.
 *
 * @param options with the decimals of every input and the bounds of every range, wherever a schema is asked for
 */
record Recipe(Options options) implements Serializable {
    private static final int DEFAULT_PARTS = 4;
    private static final int MOST_PARTS = 4096;

    Optional<Dimension.Time> time() {
        if (options.get("time").isEmpty()) {
            for (String name : List.of("bucket", "zone", "period")) {
                if (options.get(name).isPresent()) {
                    throw new IllegalArgumentException("the option " + name + " needs the option time");
                }
            }
            return Optional.empty();
        }
        TimeStep bucket = TimeStep.parse(options.get("bucket").orElse("1s"));
        if (bucket.unit().compareTo(ChronoUnit.DAYS) > 0) {
            throw Options.wrong("bucket", "a number and ms, s, m, h or d", bucket.toString());
        }
        String zone = options.get("zone").orElse("UTC");
        try {
            return Optional.of(new Dimension.Time(bucket.nominal(), ZoneId.of(zone)));
        } catch (DateTimeException unknown) {
            throw Options.wrong("zone", "a zone such as America/New_York", zone);
        }
    }

    Optional<TimeStep> period() {
        return time().map(time -> options.get("period")
                .map(TimeStep::parse)
                .orElse(TimeStep.of(Duration.ofDays(Math.max(1, time.bucket().toDays())))));
    }

    int parts() {
        if (categories().isEmpty()) {
            return 1;
        }
        return options.get("parts")
                .map(text -> Options.whole("parts", text, 1, MOST_PARTS))
                .orElse(DEFAULT_PARTS);
    }

    /** The options of shards that an earlier release built do not say, and those have only aggregates. */
    boolean aggregatesOnly() {
        String choice = options.get("aggregatesOnly").orElse("true");
        if (!choice.matches("(?i)true|false")) {
            throw Options.wrong("aggregatesOnly", "true or false", choice);
        }
        return Boolean.parseBoolean(choice);
    }

    List<Options.Pair> categories() {
        return options.pairs("dims");
    }

    List<RangeOption> ranges() {
        return options.items("ranges").stream().map(RangeOption::parse).toList();
    }

    /** The columns of the dimensions, in the schema's order. */
    List<String> dimensionColumns() {
        List<String> columns = new ArrayList<>(options.get("time").stream().toList());
        categories().forEach(category -> columns.add(category.value()));
        ranges().forEach(range -> columns.add(range.source().value()));
        return columns;
    }

    private Schema.Builder withMeasures() {
        Schema.Builder builder = Schema.builder();
        List<String> ohlcv = options.items("ohlcv");
        if (ohlcv.size() == 2) {
            builder.ohlcv(ohlcv.get(0), ohlcv.get(1));
        } else if (!ohlcv.isEmpty()) {
            throw Options.wrong("ohlcv", "two expressions, PRICE,SIZE", String.join(",", ohlcv));
        }
        for (String item : options.items("measures")) {
            if (!item.contains("=")) {
                throw Options.wrong("measures", "NAME=AGG(...), as in volume=sum(size)", item);
            }
            builder.measure(Options.Pair.of(item).name(), Options.Pair.of(item).value());
        }
        if (builder.measures().isEmpty()) {
            throw new IllegalArgumentException("a cube needs measures: give the option ohlcv or measures");
        }
        options.items("wide").forEach(builder::wide);
        return builder;
    }

    /** The columns that the measures read, in the order in which the options name them, as a program would declare them. */
    List<String> inputs() {
        Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        List<String> inputs = new ArrayList<>();
        List<Measure> measures = new ArrayList<>(withMeasures().measures());
        options.get("ohlcv").ifPresent(both -> measures.addFirst(new Measure("vwap", "wavg(" + both + ")", false)));
        for (Measure measure : measures) {
            measure.inputs().stream().filter(seen::add).forEach(inputs::add);
        }
        return inputs;
    }

    Optional<Integer> decimals(String input) {
        return options.pairs("decimals").stream()
                .filter(pair -> pair.name().equalsIgnoreCase(input))
                .findFirst()
                .map(pair -> Options.whole("decimals", pair.value(), 0, 18));
    }

    Schema schema() {
        Schema.Builder builder = withMeasures();
        time().ifPresent(builder::dimension);
        categories().forEach(category -> builder.category(category.name()));
        for (RangeOption range : ranges()) {
            builder.range(
                    range.source().name(),
                    range.step(),
                    Objects.requireNonNull(range.min()),
                    Objects.requireNonNull(range.max()));
        }
        inputs().forEach(input -> builder.decimal(input, decimals(input).orElseThrow()));
        return (aggregatesOnly() ? builder.aggregatesOnly() : builder).build();
    }
}
