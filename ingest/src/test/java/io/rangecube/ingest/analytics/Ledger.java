package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.WriterOptions;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Makes random changes to a cube, and keeps the plain list of events that it should then equal. */
final class Ledger implements AutoCloseable {
    /** An event that counts, with its cell, whether the journal has it, and what it replaced if it was an overwrite. */
    record Entry(Event event, List<Object> cell, int arrival, boolean journaled, List<Entry> replaced) {
        Entry forgotten() {
            return new Entry(
                    event,
                    cell,
                    arrival,
                    false,
                    replaced.stream().map(Entry::forgotten).toList());
        }
    }

    /** A cancel that was sent without waiting, and the answer that it must get. */
    private record Submitted(long ticket, boolean refused, Event event) {}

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
    private int arrivals;

    /** Chooses among the ways of cancelling. */
    private final Random ways;

    private final List<Submitted> submitted = new ArrayList<>();
    private final Set<Long> refusals = ConcurrentHashMap.newKeySet();

    Ledger(World world, Path folder) {
        this.world = world;
        this.folder = folder;
        options = WriterOptions.defaults()
                .withRingSize(world.pick(List.of(16, 1_024)))
                .withSingleProducer(world.chance(0.5))
                .withListener(new WriterListener() {
                    @Override
                    public void onRefusal(long ticket, String cause) {
                        refusals.add(ticket);
                    }
                });
        ways = new Random(world.schema.toString().hashCode());
        path = folder.resolve("first");
        attach(CubeWriter.create(path, world.schema, world.plan(), options));
        cube = Cube.open(path);
        world.keepsEvents = cube.schema().keepsEvents();
        history.add("create " + cube.info().plan());
    }

    Path path() {
        return path;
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
        if (!world.basic && !entries.isEmpty() && world.chance(0.3)) {
            if (world.chance(0.5)) {
                delete();
            } else {
                replace(world.chance(0.8));
            }
        }
        int kind = world.random.nextInt(100);
        if (kind < 65) {
            int count = world.pick(List.of(1, 10, 60, 400));
            history.add(count + " live changes");
            for (int i = 0; i < count; i++) {
                changeOne(0.1 / count);
            }
            checkSubmitted();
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
            List<Entry> replaced = kind < 12 ? entriesIn(world.cellOf(event)) : List.of();
            long _ = kind < 12 ? appender.overwrite() : appender.append();
            entries.removeAll(replaced);
            entries.add(new Entry(event, world.cellOf(event), arrivals++, true, replaced));
        }
    }

    private List<Entry> entriesIn(List<Object> cell) {
        return entries.stream().filter(entry -> entry.cell.equals(cell)).toList();
    }

    private void enter(Event event, boolean journaled) {
        entries.add(new Entry(event, world.cellOf(event), arrivals++, journaled, List.of()));
    }

    /** It must work where the cube keeps events or the journal has the whole cell, and be refused where the event is not there. */
    private void cancel(Event event, Event replacement) {
        boolean byId = world.schema.id().isPresent() && idOf(event) != null && ways.nextBoolean();
        Predicate<Entry> matches = entry -> byId
                ? idOf(event).equals(idOf(entry.event)) && timeOf(entry.event) <= timeOf(event)
                : entry.event.equals(event);
        Entry target = entries.stream()
                .filter(matches)
                .reduce((earlier, later) -> timeOf(earlier.event) > timeOf(later.event) ? earlier : later)
                .orElse(null);
        List<Entry> cell = entriesIn(world.cellOf(event));
        boolean known = world.keepsEvents
                || (cell.stream().allMatch(Entry::journaled)
                        && (target == null || target.replaced.stream().allMatch(Entry::journaled)));
        boolean unclear = !byId
                && (target == null || !world.keepsEvents)
                && cell.stream().anyMatch(entry -> !entry.event.equals(event) && mayPassFor(entry.event, event));
        if (unclear) {
            return;
        }
        event.set(world.schema, byId ? appender.byId() : appender);
        if (replacement != null) {
            replacement.set(world.schema, appender.correctTo());
        }
        if (known && ways.nextBoolean()) {
            submitted.add(new Submitted(
                    replacement == null ? appender.submitCancel() : appender.submitCorrection(),
                    target == null,
                    event));
        } else {
            CubeException refusal = catchThrowableOfType(
                    CubeException.class, replacement == null ? appender::cancel : appender::append);
            if (refusal != null && (refusal.reason() != CubeException.Reason.REFUSED || (known && target != null))) {
                throw new AssertionError("could not cancel " + event, refusal);
            }
            if (refusal != null) {
                return;
            }
            assertThat(target).as("the cancelled %s", event).isNotNull();
        }
        if (target != null) {
            entries.remove(target);
            entries.addAll(target.replaced);
            if (replacement != null) {
                boolean keepsPlace = timeOf(replacement) == timeOf(target.event)
                        && membersOf(replacement).equals(membersOf(target.event));
                entries.add(new Entry(
                        replacement,
                        world.cellOf(replacement),
                        keepsPlace ? target.arrival : arrivals++,
                        true,
                        List.of()));
            }
            entries.sort(Comparator.comparingInt(Entry::arrival));
        }
    }

    private long timeOf(Event event) {
        return world.schema.time().isPresent() ? (Long) event.place().getFirst() : 0;
    }

    private static List<Object> membersOf(Event event) {
        return event.place().stream().filter(String.class::isInstance).toList();
    }

    /** An event's id with its members, or null if it has none. */
    private List<Object> idOf(Event event) {
        BigDecimal id = event.inputs().get(world.schema.input("c"));
        return id == null ? null : List.of(id, membersOf(event));
    }

    private void checkSubmitted() {
        if (!submitted.isEmpty()) {
            writer.flush();
        }
        submitted.forEach(cancel -> assertThat(refusals.remove(cancel.ticket))
                .as("whether the cancel of %s was refused", cancel.event)
                .isEqualTo(cancel.refused));
        submitted.clear();
    }

    /** A cube of cells keeps only a range's step, and one of events falls back on the step's edge if no number matches. */
    private boolean mayPassFor(Event one, Event other) {
        boolean sameTime = world.schema.time().isEmpty()
                || one.place().getFirst().equals(other.place().getFirst());
        return sameTime && one.inputs().equals(other.inputs()) && one.volumeOnly() == other.volumeOnly();
    }

    private void delete() {
        RandomDelete conditions = new RandomDelete(world);
        history.add("delete " + conditions);
        long expected = drop(conditions);
        assertThat(Cubes.count(cube(), conditions)).as("the events to delete").isEqualTo(expected);
        assertThat(writer.delete(conditions)).as("the deleted events").isEqualTo(expected);
    }

    /** A load that first deletes by conditions that may overlap. */
    private void replace(boolean commit) {
        List<RandomDelete> all = Stream.generate(() -> new RandomDelete(world))
                .limit(1 + world.random.nextInt(3))
                .toList();
        history.add("replace " + all + (commit ? "" : ", dropped"));
        long expected = commit ? all.stream().mapToLong(this::drop).sum() : 0;
        if (expected > 0) {
            all.forEach(this::outdate);
        }
        try (BulkLoad load = writer.bulkLoad()) {
            all.forEach(load::delete);
            fill(load, world.pick(List.of(0, 30, 500)), commit);
            assertThat(load.deleted()).as("the replaced events").isEqualTo(expected);
        }
    }

    private long drop(RandomDelete conditions) {
        List<Entry> rest = without(entries, conditions);
        int dropped = entries.size() - rest.size();
        entries.clear();
        entries.addAll(rest);
        if (dropped > 0) {
            outdate(conditions);
        }
        return dropped;
    }

    /** A cube of cells no longer trusts its journal for the time up to a delete's end. */
    private void outdate(RandomDelete conditions) {
        entries.replaceAll(
                entry -> !world.keepsEvents && timeOf(entry.event) < conditions.to ? entry.forgotten() : entry);
    }

    private static List<Entry> without(List<Entry> all, RandomDelete conditions) {
        return all.stream()
                .filter(conditions.negate())
                .map(entry -> new Entry(
                        entry.event, entry.cell, entry.arrival, entry.journaled, without(entry.replaced, conditions)))
                .toList();
    }

    private void bulkLoad(int count, boolean commit) {
        history.add("bulk load of " + count + (commit ? "" : ", dropped"));
        load(writer, count, commit);
    }

    private void load(CubeWriter target, int count, boolean commit) {
        try (BulkLoad load = target.bulkLoad()) {
            fill(load, count, commit);
        }
    }

    private void fill(BulkLoad load, int count, boolean commit) {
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

    /** Carries on in the merger of this cube and a new one with other indexes. */
    private void merge() {
        history.add("merge");
        Path other = folder.resolve("other" + history.size());
        try (CubeWriter shard = CubeWriter.create(other, cube.schema(), world.plan(), options)) {
            load(shard, 40, true);
        }
        Path merged = folder.resolve("merged" + history.size());
        writer.flush();
        Cubes.merge(merged, List.of(path, other));
        close();
        path = merged;
        attach(CubeWriter.open(path, options));
        cube = Cube.open(path);
        entries.replaceAll(Entry::forgotten);
    }

    @Override
    public void close() {
        cube.close();
        writer.close();
    }
}
