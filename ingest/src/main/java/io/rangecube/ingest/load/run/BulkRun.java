package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.CubeInfo;
import io.rangecube.IndexPlan;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.Schemas;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.schema.Cures;
import io.rangecube.ingest.load.schema.DensityEstimate;
import io.rangecube.ingest.load.schema.Extents;
import io.rangecube.ingest.load.schema.InputDigits;
import io.rangecube.ingest.load.schema.OpenParts;
import io.rangecube.ingest.load.schema.TooManyDigits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * An all-or-nothing load. A new cube's decimals are guessed from the first rows, so that most files are parsed once. When
 * a later row needs more, the rest is only measured, and the load starts again with what the whole input needs. Bounds
 * and density cannot be guessed, so a new cube with ranges measures everything first.
 */
final class BulkRun {
    private static final int CHUNKS_TO_GUESS_FROM = 4;

    private final Path cube;
    private final SchemaOptions schemaOptions;
    private final FileOptions options;
    private final LoadInputs inputs;
    private final ColumnMapping mapping;

    BulkRun(Path cube, SchemaOptions schemaOptions, LoadInputs inputs) {
        this.cube = cube;
        this.schemaOptions = schemaOptions;
        this.inputs = inputs;
        options = inputs.options();
        mapping = inputs.mapping();
    }

    LoadReport addTo(CubeWriter writer, Earlier earlier) throws IOException {
        Schema schema = writer.schema();
        OpenParts open = OpenParts.of(mapping, schemaOptions);
        Extents extents = new Extents(
                mapping,
                options,
                name -> open.hasInput(name) && !mapping.rounds(schema.input(name), options),
                open::hasRange);
        UnaryOperator<String> cure = more -> Cures.widening(cube, more);
        Optional<LoadReport> report;
        try {
            report = new BulkPass(cube, writer, inputs, extents, earlier, cure).run(_ -> Map.of());
        } catch (RowSender.NoRoom e) {
            throw new LoadException(e.getMessage() + (e.needsWide() ? "; " + cure.apply(Cures.wide(schema)) : ""), e);
        }
        return report.orElseThrow(() -> {
            String room = Cures.room(schema, extents.inputs(), extents.rangeOptions(schema), cure);
            if (!extents.canBeHeld()) {
                return TooManyDigits.refusal(extents, room);
            }
            String cause = extents.inputs().stream()
                    .filter(input -> input.decimals > input.keptBy(schema))
                    .map(input ->
                            input.isNoisy() ? input.complaint() + ", and needs" : input.blame(input.finest) + " needs")
                    .findFirst()
                    .map(blame -> blame + " more decimals")
                    .orElse("these rows need wider ranges");
            return new LoadException(cause + " than " + cube + " has: " + room);
        });
    }

    /** Builds the cube under another name, so that a load that is killed leaves no half-guessed schema in the way. */
    LoadReport create() throws IOException {
        boolean inPlace = Files.exists(cube);
        Path folder = inPlace
                ? cube
                : free(cube.toAbsolutePath().normalize().resolveSibling("." + cube.getFileName() + ".loading"));
        LoadReport report = build(folder, OpenParts.of(mapping, schemaOptions), null, Map.of());
        if (!inPlace) {
            CubeFolder.renameDurably(folder, cube);
        }
        return report;
    }

    /** Builds a cube that was made from no rows again, within its own folder, since the one above may be read-only. */
    LoadReport replace(CubeWriter writer, Cube reader, OpenParts open) throws IOException {
        CubeInfo info = reader.info();
        Path folder = free(cube.resolve(".loading"));
        boolean sameIndexes = mapping.ranges().stream()
                .noneMatch(range -> open.hasRange(range.dimension().name()));
        LoadReport report = build(
                folder,
                open.alsoIn(OpenParts.of(mapping, schemaOptions)),
                sameIndexes ? info.plan() : null,
                info.notes());
        long version = reader.version();
        reader.close();
        writer.close();
        CubeFolder.replace(cube, version, folder);
        return report;
    }

    private LoadReport build(Path folder, OpenParts open, @Nullable IndexPlan given, Map<String, String> notes)
            throws IOException {
        Extents extents = new Extents(mapping, options, open::hasInput, open::hasRange);
        DensityEstimate density = measure(extents);
        boolean keepFolder = Files.exists(folder);
        Earlier earlier = Earlier.of(notes);
        for (Schema schema = held(extents).draft(); ; schema = held(extents).widen(schema)) {
            IndexPlan plan = given != null
                    ? given
                    : IndexPlan.of(
                            schema,
                            schemaOptions.layout,
                            schemaOptions.blockSizeOr(1),
                            density.rows(),
                            density.planes());
            CubeWriter writer = CubeWriter.create(folder, schema, plan, options.writerOptions);
            boolean done = false;
            try {
                Optional<LoadReport> report;
                try (writer) {
                    report = new BulkPass(cube, writer, inputs, extents, earlier, more -> "give " + more)
                            .run(rows -> open.notes(notes, rows));
                }
                done = report.isPresent();
                if (done) {
                    return report.orElseThrow();
                }
            } catch (RowSender.NoRoom e) {
                schema = afterOverflow(schema, extents, e);
            } finally {
                if (!done) {
                    CubeFolder.remove(folder, keepFolder);
                }
            }
        }
    }

    /** Reads as many rows as the first schema needs. A refusal for too many digits needs them all, to give a cure that holds. */
    private DensityEstimate measure(Extents extents) {
        DensityEstimate density = new DensityEstimate(mapping.schema());
        boolean measureAll = !mapping.ranges().isEmpty();
        int[] chunks = {0};

        inputs.read((scan, rows) -> {
            extents.add(scan, rows);
            if (measureAll) {
                density.add(rows);
            }
            for (ParsedRows.Fault fault : rows.faults) {
                if (!options.skipBad || !fault.skippable()) {
                    throw BadRows.stop(scan, rows, fault);
                }
            }
            return measureAll || !extents.canBeHeld() || ++chunks[0] < CHUNKS_TO_GUESS_FROM;
        });
        return density;
    }

    private Extents held(Extents extents) {
        if (!extents.canBeHeld()) {
            throw TooManyDigits.refusal(extents, "give " + Cures.rounding(extents.inputs()));
        }
        return extents;
    }

    private Schema afterOverflow(Schema schema, Extents extents, RowSender.NoRoom overflow) {
        if (overflow.needsWide() && !Cures.narrowSums(schema).isEmpty()) {
            return withWideSums(schema);
        }
        if (extents.inputs().stream().noneMatch(InputDigits::isNoisy)) {
            throw new LoadException(String.valueOf(overflow.getMessage()), overflow);
        }
        inputs.read((scan, rows) -> {
            extents.add(scan, rows);
            return true;
        });
        InputDigits noisy = held(extents).inputs().stream()
                .filter(InputDigits::isNoisy)
                .findFirst()
                .orElseThrow(() -> overflow);
        throw new LoadException(
                noisy.complaint() + ", and its decimals make a measure overflow: give "
                        + Cures.rounding(extents.inputs()),
                overflow);
    }

    /** Removes what a load that was killed has left in a folder. */
    private Path free(Path folder) throws IOException {
        if (Files.exists(folder)) {
            try {
                CubeWriter.open(folder).close();
            } catch (CubeException e) {
                if (e.reason() == CubeException.Reason.LOCKED) {
                    throw new CubeException(e.reason(), "another load is creating " + cube + ": " + e.getMessage(), e);
                }
            }
            CubeFolder.remove(folder, false);
        }
        return folder;
    }

    private static Schema withWideSums(Schema schema) {
        List<String> sums = Cures.narrowSums(schema);
        return Schemas.copy(
                schema,
                dimension -> dimension,
                Input::decimals,
                measure -> sums.contains(measure.name())
                        ? new Measure(measure.name(), measure.definition(), true)
                        : measure);
    }
}
