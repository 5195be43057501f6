package io.rangecube.cli;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.Schemas;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options by which a merge gives its result another schema than that of its first cube. */
final class SchemaChanges {
    @Option(names = "--decimals", paramLabel = "COL=N", description = "Keeps more digits after the point.")
    List<String> decimals = new ArrayList<>();

    @Option(names = "--range", paramLabel = "NAME:STEP:MIN..MAX", description = "Gives a range wider bounds.")
    List<String> ranges = new ArrayList<>();

    @Option(
            names = "--wide",
            paramLabel = "MEASURE",
            split = ",",
            description = "Gives a measure's sums 38 digits, not 18.")
    List<String> wide = new ArrayList<>();

    @Option(
            names = "--measure",
            paramLabel = "NAME=AGG(...)",
            description = "Adds a measure that follows from those stored, or any if the cubes keep events.")
    List<String> measures = new ArrayList<>();

    @Option(
            names = "--dim",
            paramLabel = "NAME=MEMBER",
            description = "Adds a category, with this member for the old rows.")
    List<String> categories = new ArrayList<>();

    @Option(names = "--drop-measure", paramLabel = "NAME", split = ",", description = "Leaves a measure out.")
    List<String> droppedMeasures = new ArrayList<>();

    @Option(
            names = "--drop-dim",
            paramLabel = "NAME",
            split = ",",
            description = "Leaves a dimension out, and combines its cells.")
    List<String> droppedDimensions = new ArrayList<>();

    @Option(names = "--bucket", paramLabel = "STEP", description = "A coarser bucket, or any if the cubes keep events.")
    @Nullable
    String bucket;

    @Option(names = "--aggregates-only", description = "Leaves the events out, and keeps only their cells.")
    boolean aggregatesOnly;

    boolean isEmpty() {
        return bucket == null
                && !aggregatesOnly
                && Stream.of(decimals, ranges, wide, measures, categories, droppedMeasures, droppedDimensions)
                        .allMatch(List::isEmpty);
    }

    /** The member of each new category. */
    Map<String, String> newMembers() {
        Map<String, String> members = new LinkedHashMap<>();
        categories.stream()
                .map(text -> Arguments.pair("--dim", "NAME=MEMBER", text))
                .forEach(pair -> members.put(pair.name(), pair.value()));
        return members;
    }

    /** Changes the schema of the first cube, which may have a category whose member is given for the cubes that lack it. */
    Schema applyTo(Schema schema, List<Schema> cubes) {
        boolean events = !aggregatesOnly && cubes.stream().allMatch(Schema::keepsEvents);
        Schema.Builder changed =
                events ? Schemas.keepingAs(schema) : Schema.builder().aggregatesOnly();
        dimensions(schema).forEach(changed::dimension);
        newMembers().keySet().stream()
                .filter(name -> !has(schema, name) || cubes.stream().allMatch(cube -> has(cube, name)))
                .forEach(changed::category);
        List<Measure> dropped = droppedMeasures.stream()
                .map(name -> schema.measures().get(schema.measure(name)))
                .toList();
        schema.measures().stream().filter(measure -> !dropped.contains(measure)).forEach(changed::measure);
        measures.stream()
                .map(text -> Arguments.pair("--measure", "NAME=AGG(...)", text))
                .forEach(pair -> changed.measure(pair.name(), pair.value()));
        wide.forEach(changed::wide);
        List<Input> inputs = new ArrayList<>(schema.inputs());
        for (Input given : Arguments.decimals(decimals)) {
            int index = schema.input(given.name());
            inputs.set(index, new Input(inputs.get(index).name(), given.decimals()));
        }
        // Later files need not have a column that only a dropped measure read. Kept events keep it.
        inputs.stream()
                .filter(input -> events || !reads(dropped, input) || reads(changed.measures(), input))
                .forEach(input -> changed.decimal(input.name(), input.decimals()));
        return changed.build();
    }

    private static boolean has(Schema schema, String dimension) {
        return schema.dimensions().stream().map(Dimension::name).anyMatch(dimension::equalsIgnoreCase);
    }

    private static boolean reads(List<Measure> measures, Input input) {
        return measures.stream().flatMap(measure -> measure.inputs().stream()).anyMatch(input.name()::equalsIgnoreCase);
    }

    private List<Dimension> dimensions(Schema schema) {
        List<Dimension> dimensions = new ArrayList<>(schema.dimensions());
        if (bucket != null) {
            Dimension.Time time = schema.time()
                    .orElseThrow(() ->
                            new IllegalArgumentException("--bucket needs a cube with time, and this one has none"));
            dimensions.set(0, new Dimension.Time(Arguments.bucket(bucket), time.zone()));
        }
        for (String text : ranges) {
            Arguments.Range range = Arguments.range(text);
            if (range.min() == null || range.max() == null) {
                throw Arguments.wrong("--range", "NAME:STEP:MIN..MAX", text);
            }
            int index = schema.dimension(range.source().name());
            dimensions.set(
                    index, new Dimension.Range(dimensions.get(index).name(), range.step(), range.min(), range.max()));
        }
        dimensions.removeAll(droppedDimensions.stream()
                .map(name -> dimensions.get(schema.dimension(name)))
                .toList());
        return dimensions;
    }

    /** The library leaves out whatever the result lacks, but here that takes an option. */
    void requireNothingLost(Schema result, Schema input, Path path) {
        requireKept(
                "--drop-dim",
                input.dimensions().stream().map(Dimension::name),
                Stream.concat(result.dimensions().stream().map(Dimension::name), droppedDimensions.stream())
                        .toList(),
                path);
        requireKept(
                "--drop-measure",
                input.measures().stream().map(Measure::name),
                Stream.concat(result.measures().stream().map(Measure::name), droppedMeasures.stream())
                        .toList(),
                path);
    }

    private static void requireKept(String option, Stream<String> names, List<String> known, Path path) {
        names.filter(name -> known.stream().map(String::strip).noneMatch(name::equalsIgnoreCase))
                .findFirst()
                .ifPresent(name -> {
                    throw new Subcommand.Failure("cannot merge " + path + ": it has " + name
                            + ", which the first cube lacks; name it first, and use " + option + " to leave that out");
                });
    }
}
