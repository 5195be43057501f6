package io.rangecube.ingest.load.schema;

import io.rangecube.Cuboid;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Input;
import io.rangecube.Layout;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.option.SchemaOptions.Field;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.value.Shell;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Checks schema options that are given again against the cube that exists. */
public record ExistingCubeCheck(Path cube, ColumnMapping mapping, IndexPlan plan) {
    private static final String NEW_CUBE = "leave the option out, or load into a new cube";
    private static final String ALIAS =
            "if these files call the column otherwise, use --alias OLD=NEW in place of the option";

    public void check(SchemaOptions options) {
        checkTime(options);
        options.dimensions.forEach(this::checkDimension);
        Schema schema = mapping.schema();
        Ohlc ohlc = Ohlc.of(schema);
        for (Measure given : options.measures) {
            Measure held = schema.measures().get(schema.measure(given.name()));
            require(
                    Definition.of(held).sameAs(Definition.of(given))
                            || (given.inputs().isEmpty()
                                    && ohlc.rows() == Ohlc.Rows.TRADES
                                    && held.equals(ohlc.countOfPrices(schema))),
                    "--measure " + given.name() + "=" + given.definition(),
                    held.definition(),
                    NEW_CUBE);
        }
        for (String name : options.wide) {
            require(
                    schema.measures().get(schema.measure(name)).wide(),
                    "--wide " + name,
                    "a narrow " + name,
                    Cures.widening(cube, Shell.option("--wide", name)));
        }
        for (Input given : options.decimals) {
            for (Input held : schema.inputs()) {
                String option = Cures.decimals(given.name(), given.decimals());
                require(
                        !ColumnNames.same(held.name(), given.name()) || held.decimals() == given.decimals(),
                        option,
                        held.decimals() + " decimals",
                        given.decimals() > held.decimals() ? Cures.widening(cube, option) : NEW_CUBE);
            }
        }
        require(!options.keepEvents || schema.keepsEvents(), "--keep-events", "only its cells", NEW_CUBE);
        require(!options.aggregatesOnly || !schema.keepsEvents(), "--aggregates-only", "its events", NEW_CUBE);
        String id = options.id;
        require(
                id == null
                        || schema.id()
                                .filter(held -> ColumnNames.same(held.name(), id))
                                .isPresent(),
                "--id " + id,
                schema.id().map(held -> "the id " + held.name()).orElse("no id"),
                NEW_CUBE);
        checkIndexes(options);
    }

    private void checkTime(SchemaOptions options) {
        Dimension.Time time = mapping.schema().time().orElse(null);
        if (time == null) {
            require(options.timeColumns.isEmpty() && options.bucket == null, "--time", "no time", NEW_CUBE);
            return;
        }
        require(
                options.timeColumns.isEmpty() || bare(options.timeColumns).equals(bare(mapping.timeColumns())),
                "--time " + String.join("+", options.timeColumns),
                "its time from " + String.join("+", mapping.timeColumns()),
                ALIAS);
        if (options.bucket != null) {
            require(
                    options.bucket.equals(time.bucket()),
                    "--bucket " + TimeStep.of(options.bucket),
                    "buckets of " + TimeStep.of(time.bucket()),
                    NEW_CUBE);
        }
        if (options.zone != null) {
            require(
                    options.zone.getRules().equals(time.zone().getRules()),
                    "--zone " + options.zone,
                    "the zone " + time.zone(),
                    NEW_CUBE);
        }
    }

    private static List<String> bare(List<String> columns) {
        return columns.stream()
                .map(column -> ColumnNames.key(ColumnNames.bare(column)))
                .toList();
    }

    private void checkDimension(Field given) {
        Dimension held = mapping.schema()
                .dimensions()
                .get(mapping.schema().dimension(given.dimension().name()));
        String option = (given.dimension() instanceof Dimension.Range ? "--range " : "--dim ") + held.name();
        require(held.getClass() == given.dimension().getClass(), option, "another kind of " + held.name(), NEW_CUBE);
        for (Field field : mapping.fields()) {
            require(
                    !field.dimension().equals(held)
                            || ColumnNames.same(ColumnNames.bare(field.column()), ColumnNames.bare(given.column())),
                    option + "=" + given.column(),
                    "it from the column " + field.column(),
                    ALIAS);
        }
        if (held instanceof Dimension.Range range && given.dimension() instanceof Dimension.Range wanted) {
            require(
                    range.step().compareTo(wanted.step()) == 0,
                    option + ":" + wanted.step().toPlainString(),
                    "steps of " + range.step().toPlainString(),
                    NEW_CUBE);
            require(
                    !given.settled()
                            || range.equals(
                                    new Dimension.Range(range.name(), wanted.step(), wanted.min(), wanted.max())),
                    Cures.range(wanted),
                    range.min().toPlainString() + ".." + range.max().toPlainString(),
                    wanted.min().compareTo(range.min()) <= 0 && wanted.max().compareTo(range.max()) >= 0
                            ? Cures.widening(cube, Cures.range(wanted))
                            : NEW_CUBE);
        }
    }

    /** Some layouts and block sizes mean nothing for some schemas, so this compares what the options would build. */
    private void checkIndexes(SchemaOptions options) {
        Cuboid held = plan.cuboids().getFirst();
        int heldBlock =
                held.blockSizes().values().stream().max(Integer::compare).orElse(1);
        boolean anyLayout = options.layout == Layout.AUTO;
        if (anyLayout && options.blockSize == null) {
            return;
        }
        Layout layout = anyLayout ? held.layout() : options.layout;
        int block = options.blockSizeOr(heldBlock);
        String option = anyLayout
                ? "--block " + block
                : "--layout " + layout.name().toLowerCase(Locale.ROOT) + " --block " + block;
        require(
                IndexPlan.of(mapping.schema(), layout, block)
                        .cuboids()
                        .getFirst()
                        .equals(held),
                option,
                "the index " + held,
                "leave the option out, or change the indexes with 'rangecube reindex'");
    }

    private void require(boolean agrees, String option, String held, String cure) {
        if (!agrees) {
            throw new IllegalArgumentException(
                    option + " does not agree with " + cube + ", which has " + held + ": " + cure);
        }
    }
}
