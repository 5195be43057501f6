package io.rangecube.ingest.merge;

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
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.LiveEvents;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StoredZone;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.LiveWriter;
import io.rangecube.storage.StoreOptions;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.heap.BlockWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Builds the merged cube as the first state of a new store, which comes into being whole or not at all. */
public final class CubeMerge {
    private final CompiledSchema schema;
    private final CubeUpdater cube;
    private final Map<String, String> notes = new HashMap<>();

    private CubeMerge(BlockWriter store, CompiledSchema schema, IndexPlan plan, @Nullable StoredZone zone) {
        this.schema = schema;
        cube = new CubeUpdater(store, CubeUpdater.createRoot(store, schema.schema(), plan, zone), schema, (_, _) -> {});
    }

    public static void merge(Path output, List<Path> paths, @Nullable Schema schema, @Nullable IndexPlan plan) {
        if (paths.isEmpty()) {
            throw new IllegalArgumentException("a merge needs at least one cube");
        }
        List<MappedCube> inputs = new ArrayList<>();
        try {
            paths.forEach(path -> inputs.add(MappedCube.open(path)));
            inputs.forEach(MappedCube::requireUndamaged);
            Schema merged = schema == null ? inputs.getFirst().schema() : schema;
            for (int i = 0; i < inputs.size(); i++) {
                Schema widest = Schemas.widest(merged, inputs.get(i).schema(), paths.get(i));
                Schemas.requireEvents(merged, inputs.get(i).schema(), paths.get(i));
                merged = schema == null ? widest : schema;
            }
            write(output, inputs, merged, plan == null ? inputs.getFirst().read(State::plan) : plan);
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

    private static void write(Path output, List<MappedCube> inputs, Schema merged, IndexPlan plan) {
        StoredZone zone = merged.time().isPresent() ? zoneOf(inputs) : null;
        CompiledSchema schema = new CompiledSchema(merged, zone == null ? null : zone.offsets());
        PlanRules.check(schema, plan);
        StoreOptions options = LiveWriter.storeOptions(WriterOptions.defaults(), FileOps.REAL);
        StoreWriter.create(output, options, store -> {
                    CubeMerge merge = new CubeMerge(store, schema, plan, zone);
                    inputs.forEach(input -> merge.cube.skipArrivals(input.read(merge::add)));
                    merge.cube.note(merge.notes);
                    merge.cube.settle();
                    return merge.cube.commit();
                })
                .close();
    }

    /** Adds the state of one input, and returns the arrival numbers that it takes up. */
    private long add(State input) {
        Dictionaries dictionaries = cube.dictionaries();
        input.notes().forEach(notes::putIfAbsent);
        for (String source : input.sequences().keySet()) {
            cube.sequences()
                    .change(dictionaries.of(dictionaries.sources()).add(source))
                    .addAll(Objects.requireNonNull(input.seen(source)));
        }
        CellConversion conversion = new CellConversion(
                input, schema, dictionaries, cube.state().root().arrivals());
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
        input.forEachOverwritten(bucket -> cube.markOverwritten(conversion.coordinate(0, bucket)));
        if (schema.schema().keepsEvents()) {
            keepEvents(input, conversion);
        }
        return input.root().arrivals();
    }

    /** Inputs add up, so an overwrite must not replace an earlier input's events. It becomes plain, and what it replaced goes. */
    private void keepEvents(State input, CellConversion conversion) {
        boolean first = cube.state().root().arrivals() == 0;
        Events events = new Events(schema);
        EventCursor.Visitor copy = conversion.rowsInto(events, first ? -1 : ~Events.OVERWRITES);
        input.events()
                .inChunks(
                        Long.MAX_VALUE,
                        events,
                        first ? copy : new LiveEvents(input, copy),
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
            if (cube.state().root().mass(t) > terms.get(t).limit()) {
                throw Failures.refused(terms.get(t).overflow());
            }
        }
    }
}
