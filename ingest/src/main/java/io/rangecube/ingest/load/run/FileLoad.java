package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.CubeInfo;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.FileRow;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.load.compute.ComputedColumn;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.ColumnUses;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.schema.ExistingCubeCheck;
import io.rangecube.ingest.load.schema.OpenParts;
import io.rangecube.ingest.load.schema.Preview;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.Containers;
import io.rangecube.ingest.load.table.InputFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/** Opens the inputs and the cube of a {@link io.rangecube.ingest.Loader}, and hands them to a bulk or a live run. */
public final class FileLoad {
    private final Path cube;
    private final SchemaOptions schema;
    private final FileOptions options;
    /** Held while a bulk load has something on disk, so that {@link #stop} can wait for its clean-up. */
    private final ReentrantLock loading = new ReentrantLock();

    private final LateRefusals late = new LateRefusals();
    private volatile boolean stopped;
    private volatile @Nullable CubeWriter liveWriter;
    private volatile @Nullable Containers openContainers;

    public FileLoad(Path cube, SchemaOptions schema, FileOptions options) {
        this.cube = cube;
        this.schema = schema;
        this.options = options;
    }

    public LoadReport bulk() {
        if (!options.cancels.isEmpty()
                || !options.overwrites.isEmpty()
                || options.overwriteAll
                || options.sequenceColumn != null
                || options.sourceColumn != null
                || options.sequenceWindow != null
                || options.restartSources) {
            throw new IllegalArgumentException("cancels, overwrites and sequence numbers are for ingest, not load");
        }
        return run(containers -> {
            ColumnMapping draft = CubeFolder.isFree(cube) ? ColumnMapping.ofNew(schema) : null;
            List<InputFile> inputs = inputs(containers, false);
            loading.lock();
            try {
                return draft == null
                        ? bulkIntoExisting(inputs)
                        : new BulkRun(cube, schema, checked(inputs, draft)).create();
            } finally {
                loading.unlock();
            }
        });
    }

    private LoadReport bulkIntoExisting(List<InputFile> inputs) throws IOException {
        try (CubeWriter writer = openWriter(options.writerOptions);
                Cube reader = Cube.open(cube)) {
            CubeInfo info = reader.info();
            OpenParts open = OpenParts.noted(info);
            Schema held = open.names().isEmpty() ? writer.schema() : open.settle(writer.schema(), schema);
            BulkRun run = new BulkRun(cube, schema, checked(inputs, agreed(held, reader, info)));
            return open.names().isEmpty()
                    ? run.addTo(writer, Earlier.of(reader, info))
                    : run.replace(writer, reader, open);
        }
    }

    public LoadReport live() {
        if (options.reorders()) {
            throw new IllegalArgumentException(
                    "--order-by and --newest-first are for load: ingest cannot wait for later rows");
        }
        if (options.replace) {
            throw new IllegalArgumentException("--replace is for load: ingest cannot look ahead for the last row");
        }
        String option = options.sourceColumn != null
                ? "--source"
                : options.sequenceWindow != null
                        ? "--sequence-window"
                        : options.restartSources ? "--restart-sources" : "";
        if (!option.isEmpty() && options.sequenceColumn == null) {
            throw new IllegalArgumentException(
                    option + " needs the column of the sequence numbers: add --sequence COL");
        }
        return run(containers -> {
            if (CubeFolder.isFree(cube)) {
                return liveIntoNew(containers);
            }
            try (CubeWriter writer = openWriter(options.writerOptions.withListener(late));
                    Cube reader = Cube.open(cube)) {
                liveWriter = writer;
                CubeInfo info = reader.info();
                ColumnMapping mapping = agreed(writer.schema(), reader, info);
                Earlier earlier = Earlier.of(reader, info);
                return new LiveRun(cube, writer, late, earlier, false, checked(inputs(containers, true), mapping))
                        .run();
            }
        });
    }

    /** The cube is there for readers before the first row. If it fails before that row, it is removed again. */
    private LoadReport liveIntoNew(Containers containers) throws IOException {
        ColumnMapping mapping = ColumnMapping.ofNew(schema);
        for (SchemaOptions.Field field : mapping.fields()) {
            if (!field.settled() && field.dimension() instanceof Dimension.Range range) {
                throw new IllegalArgumentException("ingest cannot look ahead for the bounds of a range: give --range "
                        + range.name() + ":" + range.step().toPlainString() + ":MIN..MAX");
            }
        }
        IndexPlan plan = IndexPlan.of(mapping.schema(), schema.layout, schema.blockSizeOr(1));
        boolean folderExisted = Files.exists(cube);
        CubeWriter writer = CubeWriter.create(cube, mapping.schema(), plan, options.writerOptions.withListener(late));
        LiveRun run = null;
        try (writer) {
            try (BulkLoad notes = writer.bulkLoad()) {
                mapping.remember(notes::note, options.round);
                notes.commit();
            }
            liveWriter = writer;
            run = new LiveRun(
                    cube, writer, late, Earlier.of(Map.of()), true, checked(inputs(containers, true), mapping));
            return run.run();
        } catch (IOException | RuntimeException e) {
            if (!stopped && (run == null || run.leftNothing())) {
                CubeFolder.remove(cube, folderExisted);
            }
            throw e;
        }
    }

    public FilePreview preview() {
        return run(containers -> {
            Iterator<InputFile> inputs = inputs(containers, false).iterator();
            FilePreview preview = null;
            while (preview == null) {
                InputFile input = inputs.next();
                try {
                    preview = Preview.of(input, options, !inputs.hasNext());
                } catch (IOException e) {
                    throw LoadInputs.unreadable(input.name(), e);
                }
            }
            return preview;
        });
    }

    /** A first pass finds any fault, so that no row is handed out of files that cannot be read to their end. */
    public List<String> read(List<String> members, List<List<String>> times, Consumer<FileRow> action) {
        if (times.isEmpty()) {
            throw new IllegalArgumentException("rows are read with one time or more");
        }
        try (Cube reader = Cube.open(cube)) {
            return read(reader, members, times, action);
        }
    }

    /** The same in the zone of any cube, or of none. */
    List<String> read(@Nullable Cube reader, List<String> members, List<List<String>> times, Consumer<FileRow> action) {
        ZoneId zone = reader == null
                ? ZoneOffset.UTC
                : reader.schema().time().map(Dimension.Time::zone).orElse(ZoneOffset.UTC);
        options.cubeRules = reader == null ? null : reader.zoneRules();
        List<ColumnMapping> mappings = times.stream()
                .map(time -> ColumnMapping.ofRows(zone, time, members, schema.computations))
                .toList();
        return run(containers -> {
            List<InputFile> inputs = inputs(containers, false);
            RowReading check = new RowReading(inputs, mappings, options, _ -> {});
            List<String> _ = check.read();
            check.deliverWarnings();
            return new RowReading(inputs, mappings, options, action).read();
        });
    }

    public void stop() {
        stopped = true;
        CubeWriter writer = liveWriter;
        if (writer != null) {
            writer.close();
        }
        loading.lock();
        try {
            Containers open = openContainers;
            if (open != null) {
                open.close();
            }
        } catch (IOException e) {
            throw failed(e);
        } finally {
            loading.unlock();
        }
    }

    private <T> T run(IOFunction<Containers, T> job) {
        if (options.origins.isEmpty()) {
            throw new IllegalArgumentException("there is no file to read");
        }
        try (Containers containers = new Containers(options.compression, this::isOwn, options.listener::warning)) {
            openContainers = containers;
            return job.apply(containers);
        } catch (IOException e) {
            throw failed(e);
        } catch (UncheckedIOException e) {
            throw failed(Objects.requireNonNull(e.getCause()));
        } catch (IllegalStateException e) {
            throw stopped ? new LoadException("stopped", e) : e;
        } finally {
            liveWriter = null;
            openContainers = null;
        }
    }

    /** Whether a file of a folder belongs to the cube, or holds rows that a load into it has skipped. */
    private boolean isOwn(Path file) {
        Path own = cube.toAbsolutePath().normalize();
        Path other = file.toAbsolutePath().normalize();
        return other.startsWith(own)
                || other.toString().matches(Pattern.quote(own.toString()) + "\\.bad(-\\d+)?\\.csv");
    }

    private CubeException failed(IOException e) {
        return new CubeException(CubeException.Reason.IO, "the load into " + cube + " failed: " + e, e);
    }

    private List<InputFile> inputs(Containers containers, boolean live) {
        List<InputFile> inputs = new ArrayList<>();
        for (FileOptions.Origin origin : options.origins) {
            String name = origin.name();
            try {
                if (origin.file() != null) {
                    for (Path file : containers.filesOf(origin.file())) {
                        name = file.toString();
                        inputs.addAll(containers.ofFile(file, live));
                    }
                } else {
                    inputs.addAll(containers.ofStream(origin.name(), Objects.requireNonNull(origin.stream()), live));
                }
            } catch (IOException e) {
                throw LoadInputs.unreadable(name, e);
            }
        }
        return inputs;
    }

    private CubeWriter openWriter(WriterOptions writerOptions) {
        try {
            return CubeWriter.open(cube, writerOptions);
        } catch (CubeException e) {
            if (e.reason() == CubeException.Reason.NOT_FOUND) {
                throw new CubeException(
                        CubeException.Reason.ALREADY_EXISTS,
                        cube + " exists and is not a cube: name a cube, or a new or empty directory, before the files",
                        e);
            }
            throw e;
        }
    }

    /** Checks the options against a cube that exists, by whose zone rules the times are then read. */
    private ColumnMapping agreed(Schema held, Cube reader, CubeInfo info) {
        options.cubeRules = reader.zoneRules();
        ColumnMapping mapping = ColumnMapping.ofExisting(held, info.notes(), schema);
        new ExistingCubeCheck(cube, mapping, info.plan()).check(schema);
        return mapping;
    }

    private LoadInputs checked(List<InputFile> inputs, ColumnMapping mapping) {
        List<String> numbers = mapping.numberColumns();
        for (io.rangecube.Input given : schema.decimals) {
            if (numbers.stream().noneMatch(name -> ColumnNames.same(name, given.name()))) {
                throw new IllegalArgumentException(
                        "--decimals names '" + given.name() + "', which no measure uses; they use "
                                + (numbers.isEmpty() ? "no column" : String.join(", ", numbers)));
            }
        }
        requireUsed(mapping);
        return new LoadInputs(inputs, mapping, options, () -> stopped);
    }

    /** An option on a column that nothing reads is a misspelling, which would otherwise pass in silence. */
    private void requireUsed(ColumnMapping mapping) {
        ColumnUses uses = new ColumnUses(mapping, options);
        for (String given : options.fractions.keySet()) {
            if (uses.numbersFromFile().stream()
                    .noneMatch(
                            name -> ColumnNames.same(name, given) || ColumnNames.same(options.inFiles(name), given))) {
                throw new IllegalArgumentException("--fractions names '" + given + "', which is not read as a number");
            }
        }
        for (ComputedColumn given : schema.computations) {
            if (!uses.isComputed(mapping.computed().indexOf(given.name()))) {
                options.listener.warning("nothing uses the computed column " + given.name());
            }
        }
    }
}
