package io.rangecube.ingest.merge;

import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.RowChunks;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.HistoryChunks;
import io.rangecube.index.query.MappedCube;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.schema.Term;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import io.rangecube.index.state.StoredZone;
import io.rangecube.index.update.BulkUpdater;
import io.rangecube.index.update.Transaction;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.StoreOptions;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.BlockWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Builds the merged cube as the first state of a new store, which comes into being whole or not at all. */
public final class CubeMerge {
    private final CompiledSchema schema;
    private final Transaction cube;
    private final BulkUpdater rows;
    private final int inputCount;
    private final Map<String, String> newMembers;
    private final Map<String, String> notes = new HashMap<>();

    private CubeMerge(BlockWriter store, long root, int inputCount, Map<String, String> newMembers) {
        this.inputCount = inputCount;
        this.newMembers = newMembers;
        schema = State.schema(store.blocks(), root, () -> {});
        cube = new Transaction(store, root, schema, (_, _) -> {});
        rows = new BulkUpdater(cube);
    }

    /** Each of the folders is a cube or has shards. */
    public static void merge(
            Path output,
            List<Path> folders,
            @Nullable Schema schema,
            @Nullable IndexPlan plan,
            Map<String, String> members) {
        List<List<Path>> streams = folders.stream()
                .flatMap(folder -> ShardList.streamsOf(folder).stream())
                .toList();
        List<Path> paths = streams.stream().flatMap(List::stream).toList();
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
            }
            merged = MergeRules.keeping(
                    merged,
                    schema != null,
                    inputs.stream().map(MappedCube::schema).toList(),
                    paths);
            write(
                    output,
                    inputs,
                    streams,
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
            List<List<Path>> streams,
            Schema merged,
            IndexPlan plan,
            Map<String, String> newMembers) {
        StoredZone zone = merged.time().isPresent() ? zoneOf(inputs) : null;
        PlanRules.check(new CompiledSchema(merged), plan);
        StoreOptions options = Writers.storeOptions(WriterOptions.defaults(), FileOps.REAL);
        boolean existed = Files.exists(output);
        try {
            StoreWriter.create(output, streams.stream().flatMap(List::stream).toList(), options, store -> {
                        CubeMerge merge = new CubeMerge(
                                store, Transaction.createRoot(store, merged, plan, zone), inputs.size(), newMembers);
                        Iterator<MappedCube> next = inputs.iterator();
                        streams.forEach(stream -> merge.addStream(stream, next));
                        merge.rows.note(merge.notes);
                        merge.rows.settle();
                        return merge.cube.commit();
                    })
                    .close();
        } catch (RuntimeException | Error failure) {
            if (!existed
                    && !(failure instanceof StorageException known
                            && known.reason() == StorageException.Reason.LOCKED)) {
                StoreDirectory.removeUnfinished(output, true);
            }
            throw failure;
        }
    }

    private void addStream(List<Path> paths, Iterator<MappedCube> inputs) {
        long arrivals = 0;

        for (Path path : paths) {
            arrivals = Math.max(arrivals, inputs.next().read(input -> add(input, path, paths.size() > 1)));
        }
        rows.skipArrivals(arrivals);
    }

    /** Adds the state of one input, and returns the arrival numbers that it takes up. */
    private long add(State input, Path path, boolean sharesArrivals) {
        Dictionaries dictionaries = cube.dictionaries();
        input.notes().forEach(notes::putIfAbsent);
        addSources(input);
        PointMap points = new PointMap(input, schema, dictionaries, newMembers);
        addWaiting(input, points, path);
        try {
            addRows(input, points, path, sharesArrivals);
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

    /** Only a plain copy can take the cancels that wait: another cube might have their events, or fill their gaps. */
    private void addWaiting(State input, PointMap points, Path path) {
        boolean isCopy = inputCount == 1
                && schema.schema().equals(input.schema().schema())
                && schema.keepsEvents() == input.schema().keepsEvents();
        int sources = cube.dictionaries().sources();
        for (WaitingCancel cancel : input.waitingCancels()) {
            String source = input.members(input.schema().dimensionCount()).name(cancel.source());
            if (!isCopy && !cancel.waits()) {
                continue;
            } else if (!isCopy) {
                throw Failures.refused("cannot merge " + path + ": a cancel of the source " + source
                        + " waits for a gap; fill the gap, or give it up by restarting the source");
            }
            cancel.rows().forEach(points::convertMembers);
            cube.sequences()
                    .keep(new WaitingCancel(
                            cancel.serial(),
                            cube.dictionaries().of(sources).add(source),
                            cancel.number(),
                            cancel.stage(),
                            cancel.cancelled(),
                            cancel.replacement()));
        }
    }

    private void addRows(State input, PointMap points, Path path, boolean sharesArrivals) {
        CellConversion conversion =
                new CellConversion(input, schema, points, cube.state().root().arrivals());
        rows.noteMissing(conversion.missingInputs());
        Optional<String> lack = conversion.lack();
        if (input.schema().keepsEvents()) {
            MergeRules.requireInputs(schema.schema(), input.schema().schema(), path);
            HistoryChunks chunks = new HistoryChunks(
                    schema, this::add, (replaced, by) -> addReplaced(replaced, by, path, sharesArrivals));
            input.forEachEvent(conversion.historyInto(chunks));
            chunks.flush();
        } else if (lack.isPresent()) {
            throw Failures.refused(
                    "cannot merge " + path + ": " + lack.get()
                            + ", which its cells do not hold; load the rows again, into a cube that keeps events if it may change once more");
        } else {
            addCells(input, conversion);
        }
    }

    /** An overwrite in a shard may have the arrival number of another shard's event, whose cancel would then undo it. */
    private void addReplaced(Events replaced, long[] overwrites, Path path, boolean sharesArrivals) {
        if (sharesArrivals && replaced.size > 0) {
            throw Failures.refused(
                    "cannot merge " + path
                            + ": a writer has changed this shard since it was built; give the shards' own folders in place of the one that holds them");
        }
        rows.addReplaced(replaced, overwrites);
    }

    private void addCells(State input, CellConversion conversion) {
        CuboidReader base = input.planner().cuboid(0);
        Selection everything = new Selection(input.schema());
        new RowChunks(schema)
                .run(
                        (cells, events) -> {
                            if (conversion.keepsEvents() && hasRoomByEvent(input)) {
                                base.scanRows(everything, conversion.cellsInto(cells), conversion.eventsInto(events));
                            } else {
                                base.scan(everything, conversion.cellsInto(cells));
                            }
                        },
                        this::add,
                        this::add);
    }

    /** A cube of cells may have made room by counting its magnitudes by cell, where values of both signs cancel out. */
    private static boolean hasRoomByEvent(State input) {
        List<Term> terms = input.schema().measures().terms();
        return IntStream.range(0, terms.size())
                .allMatch(t -> input.root().magnitude(t) + 2 * input.root().negativeMagnitude(t)
                        < terms.get(t).limit() / 2);
    }

    private void add(CellBatch cells) {
        rows.addNumbered(cells);
        requireRoom();
    }

    private void add(Events events) {
        rows.addNumbered(events);
        requireRoom();
    }

    private void requireRoom() {
        List<Term> terms = schema.measures().terms();
        for (int t = 0; t < terms.size(); t++) {
            if (cube.magnitudes().used(t) > terms.get(t).limit()) {
                throw Failures.refused(terms.get(t).overflow());
            }
        }
    }
}
