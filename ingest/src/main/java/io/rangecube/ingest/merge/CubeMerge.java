package io.rangecube.ingest.merge;

import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.RowChunks;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.query.MappedCube;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.schema.Term;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.LiveEvents;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StoredZone;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.StoreOptions;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.BlockWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Builds the merged cube as the first state of a new store, which comes into being whole or not at all. */
public final class CubeMerge {
    private final CompiledSchema schema;
    private final CubeUpdater cube;
    private final Map<String, String> newMembers;
    private final Map<String, String> notes = new HashMap<>();

    private CubeMerge(
            BlockWriter store,
            CompiledSchema schema,
            IndexPlan plan,
            @Nullable StoredZone zone,
            Map<String, String> newMembers) {
        this.schema = schema;
        this.newMembers = newMembers;
        cube = new CubeUpdater(store, CubeUpdater.createRoot(store, schema.schema(), plan, zone), schema, (_, _) -> {});
    }

    public static void merge(
            Path output,
            List<Path> paths,
            @Nullable Schema schema,
            @Nullable IndexPlan plan,
            Map<String, String> members) {
        if (paths.isEmpty()) {
            throw new IllegalArgumentException("a merge needs at least one cube");
        }
        List<MappedCube> inputs = new ArrayList<>();
        try {
            paths.forEach(path -> inputs.add(MappedCube.open(path)));
            inputs.forEach(MappedCube::requireUndamaged);
            Schema merged = schema == null ? inputs.getFirst().schema() : schema;
            Map<String, String> newMembers = MergeRules.newMembers(merged, members);
            for (int i = 0; i < inputs.size(); i++) {
                merged =
                        schema == null ? MergeRules.widest(merged, inputs.get(i).schema(), paths.get(i)) : schema;
                MergeRules.requireDimensions(merged, inputs.get(i).schema(), newMembers.keySet(), paths.get(i));
                MergeRules.requireEvents(merged, inputs.get(i).schema(), paths.get(i));
            }
            write(
                    output,
                    inputs,
                    paths,
                    merged,
                    plan == null ? inputs.getFirst().read(State::plan) : plan,
                    newMembers);
        } catch (StorageException failure) {
            throw Failures.of(failure);
        } finally {
            inputs.forEach(MappedCube::close);
        }
    }

    /** Each input's rules for the zone hold wherever no earlier input has data that depends on its own. */
    private static StoredZone zoneOf(List<MappedCube> inputs) {
        StoredZone zone = inputs.getFirst().read(StoredZone::of);
        for (int i = 1; i < inputs.size(); i++) {
            List<MappedCube> earlier = inputs.subList(0, i);
            zone = zone.updatedBy(
                    inputs.get(i).read(StoredZone::of),
                    (from, to) -> earlier.stream()
                            .mapToLong(input -> input.read(state -> state.endOfData(from, to)))
                            .max()
                            .orElseThrow());
        }
        return zone;
    }

    private static void write(
            Path output,
            List<MappedCube> inputs,
            List<Path> paths,
            Schema merged,
            IndexPlan plan,
            Map<String, String> newMembers) {
        StoredZone zone = merged.time().isPresent() ? zoneOf(inputs) : null;
        CompiledSchema schema = new CompiledSchema(merged, zone == null ? null : zone.offsets());
        PlanRules.check(schema, plan);
        StoreOptions options = Writers.storeOptions(WriterOptions.defaults(), FileOps.REAL);
        boolean existed = Files.exists(output);
        try {
            StoreWriter.create(output, paths, options, store -> {
                        CubeMerge merge = new CubeMerge(store, schema, plan, zone, newMembers);
                        for (int i = 0; i < inputs.size(); i++) {
                            Path path = paths.get(i);
                            merge.cube.skipArrivals(inputs.get(i).read(input -> merge.add(input, path)));
                        }
                        merge.cube.note(merge.notes);
                        merge.cube.settle();
                        return merge.cube.commit();
                    })
                    .close();
        } catch (CubeException refusal) {
            if (!existed) {
                removeUnused(output, refusal);
            }
            throw refusal;
        }
    }

    /** Removes a folder in which no cube came into being. */
    private static void removeUnused(Path folder, CubeException cause) {
        try {
            Files.deleteIfExists(folder.resolve(StoreDirectory.LIVE));
            Files.deleteIfExists(folder.resolve(StoreDirectory.LOCK));
            Files.deleteIfExists(folder);
        } catch (IOException e) {
            cause.addSuppressed(e);
        }
    }

    /** Adds the state of one input, and returns the arrival numbers that it takes up. */
    private long add(State input, Path path) {
        Dictionaries dictionaries = cube.dictionaries();
        input.notes().forEach(notes::putIfAbsent);
        addSources(input);
        try {
            addRows(input, new PointMap(input, schema, dictionaries, newMembers), path);
        } catch (ArithmeticException misfit) {
            throw Failures.refused("cannot merge: " + misfit.getMessage());
        }
        return input.root().arrivals();
    }

    /** A source that has had no number yet may still have been given a window. */
    private void addSources(State input) {
        Members sources = cube.dictionaries().of(cube.dictionaries().sources());
        int dictionary = input.schema().dimensionCount();
        for (int id = 0; id < input.root().nameCount(dictionary); id++) {
            SeenNumbers seen = input.seen(id);
            if (!seen.isBlank()) {
                cube.sequences()
                        .change(sources.add(input.members(dictionary).name(id)))
                        .addAll(seen);
            }
        }
    }

    private void addRows(State input, PointMap points, Path path) {
        CellConversion conversion =
                new CellConversion(input, schema, points, cube.state().root().arrivals());
        Optional<String> lack = conversion.lack();
        if (lack.isPresent() && !input.schema().schema().keepsEvents()) {
            throw Failures.refused(
                    "cannot merge " + path + ": " + lack.get()
                            + ", which its cells do not hold; load the rows again, into a cube that keeps events if it may change once more");
        }
        input.forEachOverwritten(bucket -> {
            if (points.splitsBuckets()) {
                throw Failures.refused("cannot merge " + path + ": a cell at "
                        + TimeAxis.instant(input.schema().time().start(bucket))
                        + " was overwritten, and an overwrite cannot be split over finer buckets");
            }
            if (points.keepsFirstDimension()) {
                cube.markOverwritten(points.coordinate(0, bucket));
            }
        });
        cube.noteMissing(conversion.missingInputs());
        if (lack.isPresent()) {
            MergeRules.requireInputs(schema.schema(), input.schema().schema(), path);
            addEvents(input, conversion);
        } else {
            addCells(input, conversion);
        }
        if (schema.schema().keepsEvents()) {
            keepEvents(
                    input,
                    conversion,
                    cube.state().root().arrivals() == 0 && points.keepsCells() && points.keepsFirstDimension());
        }
    }

    private void addCells(State input, CellConversion conversion) {
        CuboidReader base = input.planner().cuboid(0);
        Selection everything = new Selection(input.schema());
        new RowChunks(schema)
                .run(
                        (cells, events) -> {
                            if (conversion.keepsEvents()) {
                                base.scanRows(everything, conversion.cellsInto(cells), conversion.eventsInto(events));
                            } else {
                                base.scan(everything, conversion.cellsInto(cells));
                            }
                        },
                        this::add,
                        this::add);
    }

    /** Makes the cells anew from the kept events that count. */
    private void addEvents(State input, CellConversion conversion) {
        Events events = new Events(schema);
        input.events()
                .inChunks(
                        Long.MAX_VALUE,
                        events,
                        new LiveEvents(input, conversion.rowsInto(events, Events.VOLUME_ONLY)),
                        () -> {
                            if (events.size > 0) {
                                events.survey();
                                add(events);
                            }
                        });
    }

    /** An overwrite must not replace the events of an earlier input or of another cell. Where it could, it becomes plain, and what it replaced goes. */
    private void keepEvents(State input, CellConversion conversion, boolean keepsOverwrites) {
        Events events = new Events(schema);
        EventCursor.Visitor copy = conversion.rowsInto(events, keepsOverwrites ? -1 : Events.VOLUME_ONLY);
        input.events()
                .inChunks(
                        Long.MAX_VALUE,
                        events,
                        keepsOverwrites ? copy : new LiveEvents(input, copy),
                        () -> cube.stageKept(events));
    }

    private void add(CellBatch cells) {
        cube.stage(cells);
        requireRoom();
    }

    private void add(Events events) {
        cube.stage(events);
        requireRoom();
    }

    private void requireRoom() {
        List<Term> terms = schema.measures().terms();
        for (int t = 0; t < terms.size(); t++) {
            if (cube.state().root().magnitude(t) > terms.get(t).limit()) {
                throw Failures.refused(terms.get(t).overflow());
            }
        }
    }
}
