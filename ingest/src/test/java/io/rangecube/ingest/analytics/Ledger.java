package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Makes random changes to a cube, and keeps the plain list of events that it should then equal. */
final class Ledger implements AutoCloseable {
    /** An event that counts, with its cell, and whether the journal has it. */
    record Entry(Event event, List<Object> cell, boolean journaled) {}

    final List<Entry> entries = new ArrayList<>();

    /** What was done, for the message of a failure. */
    final List<String> history = new ArrayList<>();

    private final World world;
    private final Path folder;
    private final WriterOptions options;
    private final List<Event> sent = new ArrayList<>();
    private Path path;
    private CubeWriter writer;
    private Appender appender;
    private Cube cube;
    private double now = 0.3;

    Ledger(World world, Path folder) {
        this.world = world;
        this.folder = folder;
        options = WriterOptions.defaults()
                .withRingSize(world.pick(List.of(16, 1_024)))
                .withSingleProducer(world.chance(0.5));
        path = folder.resolve("first");
        attach(CubeWriter.create(path, world.schema, world.plan(), options));
        cube = Cube.open(path);
        history.add("create " + cube.info().plan());
    }

    private void attach(CubeWriter opened) {
        writer = opened;
        appender = writer.appender();
    }

    /** The reader, which sees every change so far. */
    Cube cube() {
        writer.flush();
        return cube;
    }

    /** Does one kind of thing, many times where it is small. */
    void change() {
        int kind = world.random.nextInt(100);
        if (kind < 65) {
            int count = world.pick(List.of(1, 10, 60, 400));
            history.add(count + " live changes");
            for (int i = 0; i < count; i++) {
                changeOne(0.1 / count);
            }
        } else if (kind < 80) {
            bulkLoad(world.pick(List.of(1, 30, 500)), world.chance(0.85));
        } else if (kind < 86) {
            history.add("reopen");
            writer.close();
            attach(CubeWriter.open(path, options));
        } else if (kind < 91) {
            writer.reindex(world.plan());
            history.add("reindex " + cube().info().plan());
        } else if (kind < 95) {
            merge();
        } else if (world.schema.time().isPresent()) {
            long before = world.buckets().floor(world.time(world.random.nextDouble(now)));
            history.add("trim " + WallClock.instant(before));
            writer.trim(WallClock.instant(before));
            entries.removeIf(entry -> (Long) entry.cell.getFirst() < before);
        }
    }

    /** Mostly on time, but also late by any amount, and in the very place and nanosecond of an earlier one. */
    private Event next(double advance) {
        now = Math.min(1, now + advance);
        Event event = !sent.isEmpty() && world.chance(0.2)
                ? (world.chance(0.3)
                        ? world.pick(sent)
                        : world.eventAt(world.pick(sent).place()))
                : world.event(world.time(world.chance(0.75) ? now : world.random.nextDouble(now)));
        sent.add(event);
        return event;
    }

    private void changeOne(double advance) {
        int kind = world.random.nextInt(100);
        if (kind < 6 && !sent.isEmpty()) {
            cancel(world.pick(sent), kind < 2 ? next(advance) : null);
        } else {
            Event event = next(advance);
            event.set(world.schema, appender);
            if (kind < 12) {
                appender.overwrite();
                List<Object> cell = world.cellOf(event);
                entries.removeIf(entry -> entry.cell.equals(cell));
            } else {
                appender.append();
            }
            enter(event, true);
        }
    }

    private void enter(Event event, boolean journaled) {
        entries.add(new Entry(event, world.cellOf(event), journaled));
    }

    /** It must work where the journal has the whole cell, and must be refused where the event is not there. */
    private void cancel(Event event, Event replacement) {
        List<Object> cell = world.cellOf(event);
        int index = entries.stream().map(Entry::event).toList().lastIndexOf(event);
        boolean known =
                entries.stream().filter(entry -> entry.cell.equals(cell)).allMatch(Entry::journaled);
        boolean lookalike = entries.stream()
                .anyMatch(entry ->
                        entry.cell.equals(cell) && !entry.event.equals(event) && mayPassFor(entry.event, event));
        if (lookalike || (index < 0 && !known)) {
            return;
        }
        CubeException refusal = catchThrowableOfType(CubeException.class, () -> {
            event.set(world.schema, appender);
            if (replacement == null) {
                appender.cancel();
            } else {
                replacement.set(world.schema, appender.correctTo()).append();
            }
        });
        if (refusal == null) {
            assertThat(index).as("the place of the cancelled %s", event).isNotNegative();
            entries.remove(index);
            if (replacement != null) {
                enter(replacement, true);
            }
        } else if (refusal.reason() != CubeException.Reason.REFUSED || (known && index >= 0)) {
            throw new AssertionError("could not cancel " + event, refusal);
        }
    }

    /** A cube keeps a range's step, not the number within it, so it cannot tell two such events apart. */
    private boolean mayPassFor(Event one, Event other) {
        boolean sameTime = world.schema.time().isEmpty()
                || one.place().getFirst().equals(other.place().getFirst());
        return sameTime && one.inputs().equals(other.inputs()) && one.volumeOnly() == other.volumeOnly();
    }

    private void bulkLoad(int count, boolean commit) {
        history.add("bulk load of " + count + (commit ? "" : ", dropped"));
        load(writer, count, commit);
    }

    private void load(CubeWriter target, int count, boolean commit) {
        try (BulkLoad load = target.bulkLoad()) {
            for (int i = 0; i < count; i++) {
                Event event = next(0.1 / count);
                event.set(world.schema, load).add();
                if (commit) {
                    enter(event, false);
                }
            }
            if (commit) {
                load.commit();
            }
        }
    }

    /** Carries on in the merger of this cube and a new one with other indexes. */
    private void merge() {
        history.add("merge");
        Path other = folder.resolve("other" + history.size());
        try (CubeWriter shard = CubeWriter.create(other, world.schema, world.plan(), options)) {
            load(shard, 40, true);
        }
        Path merged = folder.resolve("merged" + history.size());
        writer.flush();
        Cubes.merge(merged, List.of(path, other));
        close();
        path = merged;
        attach(CubeWriter.open(path, options));
        cube = Cube.open(path);
        entries.replaceAll(entry -> new Entry(entry.event, entry.cell, false));
    }

    @Override
    public void close() {
        cube.close();
        writer.close();
    }
}
