package io.rangecube.ingest.load;

import io.rangecube.CubeException;
import io.rangecube.CubeInfo;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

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
    private final Reading reading;
    private final Mapping mapping;

    BulkRun(Path cube, SchemaOptions schemaOptions, Reading reading) {
        this.cube = cube;
        this.schemaOptions = schemaOptions;
        this.reading = reading;
        options = reading.options();
        mapping = reading.mapping();
    }

    LoadReport addTo(CubeWriter writer, CubeInfo info) throws IOException {
        Extents extents = new Extents(mapping, schemaOptions, options.round, true);
        try {
            return attempt(writer, extents, info.notes(), more -> Agreement.widening(cube, more))
                    .orElseThrow(() -> {
                        String more = Extents.options(writer.schema(), extents.widen(writer.schema()));
                        return new LoadException("these rows need more decimals or wider ranges than " + cube + " has: "
                                + (info.rows() == 0 ? "it is empty, so remove it and load again, or " : "")
                                + Agreement.widening(cube, more));
                    });
        } catch (Tally.NeedsWide e) {
            throw new LoadException(e.getMessage() + "; " + Agreement.widening(cube, "--wide MEASURE"), e);
        }
    }

    /** Builds the cube under another name, so that a load that is killed leaves no half-guessed schema in the way. */
    LoadReport create() throws IOException {
        Extents extents = new Extents(mapping, schemaOptions, options.round, false);
        Density density = new Density(mapping.schema());
        boolean measureAll = !mapping.ranges().isEmpty();
        int[] chunks = {0};
        BadRows strict = new BadRows(cube, false);
        reading.run((scan, rows) -> {
            extents.add(rows);
            if (measureAll) {
                density.add(rows);
            }
            rows.faults.stream()
                    .filter(fault -> !options.skipBad || !fault.skippable())
                    .forEach(fault -> strict.add(scan, fault));
            return measureAll || ++chunks[0] < CHUNKS_TO_GUESS_FROM;
        });
        boolean inPlace = Files.exists(cube);
        Path absolute = cube.toAbsolutePath().normalize();
        Path folder = inPlace ? cube : absolute.resolveSibling("." + absolute.getFileName() + ".loading");
        if (!inPlace) {
            removeAbandoned(folder);
        }
        Schema schema = extents.draft();
        while (true) {
            IndexPlan plan = IndexPlan.of(
                    schema,
                    Objects.requireNonNullElse(schemaOptions.layout, Layout.AUTO),
                    Objects.requireNonNullElse(schemaOptions.blockSize, 1),
                    density.rows(),
                    density.slices());
            CubeWriter writer = CubeWriter.create(folder, schema, plan, options.writerOptions);
            boolean done = false;
            try {
                Optional<LoadReport> report;
                try (writer) {
                    report = attempt(writer, extents, Map.of(), more -> "give " + more);
                }
                if (report.isPresent()) {
                    if (!inPlace) {
                        Folders.renameDurably(folder, cube);
                    }
                    done = true;
                    return report.get();
                }
                schema = extents.widen(schema);
            } catch (Tally.NeedsWide e) {
                schema = withWideMeasures(schema, e);
            } finally {
                if (!done) {
                    Folders.remove(folder, inPlace);
                }
            }
        }
    }

    private void removeAbandoned(Path folder) throws IOException {
        if (Files.exists(folder)) {
            try {
                CubeWriter.open(folder).close();
            } catch (CubeException e) {
                if (e.reason() == CubeException.Reason.LOCKED) {
                    throw new CubeException(e.reason(), "another load is creating " + cube + ": " + e.getMessage(), e);
                }
            }
            Folders.remove(folder, false);
        }
    }

    /** Widens the measures that the refusal names, or failing that all of them. */
    private static Schema withWideMeasures(Schema schema, Tally.NeedsWide refusal) {
        String message =
                String.valueOf(Objects.requireNonNull(refusal.getCause()).getMessage());
        List<String> narrow = schema.measures().stream()
                .filter(measure -> !measure.wide())
                .map(Measure::name)
                .toList();
        if (narrow.isEmpty()) {
            throw new LoadException(String.valueOf(refusal.getMessage()), refusal);
        }
        List<String> named = narrow.stream()
                .filter(name -> Pattern.compile("\\b" + Pattern.quote(name) + "\\b")
                        .matcher(message)
                        .find())
                .toList();
        Schema.Builder wider = Schema.builder().keepEventsAs(schema);
        schema.dimensions().forEach(wider::dimension);
        schema.inputs().forEach(input -> wider.decimal(input.name(), input.decimals()));
        schema.measures().forEach(wider::measure);
        (named.isEmpty() ? narrow : named).forEach(wider::wide);
        return wider.build();
    }

    /** Loads everything, or nothing and returns empty if the extents have outgrown the writer's schema. */
    private Optional<LoadReport> attempt(
            CubeWriter writer, Extents extents, Map<String, String> notes, UnaryOperator<String> cure)
            throws IOException {
        Schema schema = writer.schema();
        EventFiller filler = new EventFiller(writer, mapping, options.round, cure);
        LoadedFiles files = new LoadedFiles(notes, options);
        Tally tally = new Tally(new BadRows(cube, options.skipBad));
        boolean committed = false;
        try (BulkLoad bulk = writer.bulkLoad()) {
            class Feed implements Reading.Visitor {
                boolean fits = extents.widen(schema).equals(schema);
                long loadedBefore;

                @Override
                public boolean rows(Scan scan, Rows rows) {
                    if (extents.add(rows) && fits) {
                        fits = extents.widen(schema).equals(schema);
                    }
                    if (fits) {
                        tally.send(
                                scan,
                                rows,
                                row -> {
                                    filler.fill(bulk, rows, row);
                                    bulk.add();
                                    filler.sent(rows, row);
                                    return true;
                                },
                                bulk::clear);
                    }
                    return true;
                }

                @Override
                public void endOf(Scan scan) {
                    tally.endOf(scan);
                    if (tally.loaded() > loadedBefore) {
                        files.requireNew(scan.input().name(), scan.table().fingerprint());
                        files.add(scan.input().name(), scan.table().fingerprint());
                    }
                    loadedBefore = tally.loaded();
                }
            }
            Feed feed = new Feed();
            reading.run(feed);
            if (!feed.fits) {
                return Optional.empty();
            }
            tally.bad.close();
            mapping.remember(bulk::note);
            files.remember(bulk::note);
            bulk.commit();
            committed = true;
        } catch (CubeException e) {
            throw Tally.needsWide(e) ? new Tally.NeedsWide(String.valueOf(e.getMessage()), e) : e;
        } finally {
            if (!committed) {
                tally.bad.discard();
            }
        }
        return Optional.of(tally.report(options.listener));
    }
}
