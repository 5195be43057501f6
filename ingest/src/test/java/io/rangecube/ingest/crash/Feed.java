package io.rangecube.ingest.crash;

import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * An endless generated stream in which step n follows from n alone. Each cycle has live events, late ones, overwrites,
 * a correction, a trim, a change of indexes, a delete and a bulk load that replaces. A cube's largest {@code step} says how far it has come.
 */
final class Feed {
    static final int CYCLE = 400;
    static final String SOURCE = "feed";
    static final long SECOND = 1_000_000_000;
    static final Schema SCHEMA = schema().build();

    private static final int CORRECTION = 41;
    private static final int TRIM = 80;
    private static final int REINDEX = 160;
    private static final int DELETE = 200;
    private static final int BULK_FROM = 240;
    private static final int BULK_TO = 340;
    private static final int STEPS_A_SECOND = 25;
    private static final int OVERLAP = 60;

    /** The ways in which a cube can be stored. */
    enum Kind {
        EVENTS(Layout.TIMELINE),
        CELLS(Layout.TIMELINE),
        DENSE(Layout.DENSE),
        SPARSE(Layout.SPARSE);

        final Layout layout;

        Kind(Layout layout) {
            this.layout = layout;
        }

        static Kind inTurn(int turn) {
            return values()[turn % values().length];
        }

        CubeWriter create(Path directory, FileOps files) {
            return Writers.create(
                    directory,
                    this == EVENTS ? SCHEMA : schema().aggregatesOnly().build(),
                    plan(layout, 1),
                    options(),
                    files);
        }
    }

    record Cell(long second, String symbol, int level) {}

    /** One symbol's seconds {@code [from, to)}. */
    record Stretch(String symbol, long from, long to) implements Consumer<QueryBuilder> {
        @Override
        public void accept(QueryBuilder rows) {
            rows.where("symbol", symbol).from(Instant.ofEpochSecond(from)).to(Instant.ofEpochSecond(to));
        }

        boolean has(Cell cell) {
            return cell.symbol.equals(symbol) && cell.second >= from && cell.second < to;
        }
    }

    private final CubeWriter writer;
    private final Layout layout;
    private final Appender appender;
    private final int source;
    private final Consumer<String> cues;
    private long position;

    /** Resumes where the cube is, after sending the last events again. Each change of another kind is cued first. */
    Feed(CubeWriter writer, Path directory, Layout layout, Consumer<String> cues) {
        this.writer = writer;
        this.layout = layout;
        this.cues = cues;
        appender = writer.appender();
        source = writer.sourceId(SOURCE);
        position = writer.lastSequence(SOURCE).orElse(-1) + 1;
        if (position % CYCLE == BULK_FROM) {
            try (Cube cube = Cube.open(directory)) {
                position = cube.query("step").prepare().run().asLong(0) + 1;
            }
        }
        LongStream.range(Math.max(0, position - OVERLAP), position)
                .filter(step -> !isBulk(step))
                .forEach(this::send);
    }

    Feed(CubeWriter writer, Path directory, Layout layout) {
        this(writer, directory, layout, _ -> {});
    }

    private static Schema.Builder schema() {
        return Schema.builder()
                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                .category("symbol")
                .range("level", 0, 7)
                .decimal("size", 0)
                .decimal("step", 0)
                .measure("rows", "count()")
                .measure("volume", "sum(size)")
                .measure("step", "max(step)");
    }

    static IndexPlan plan(Layout layout, int blockSize) {
        return IndexPlan.of(SCHEMA, layout, layout == Layout.TIMELINE ? 1 : blockSize);
    }

    static WriterOptions options() {
        return WriterOptions.defaults()
                .withRingSize(64)
                .withCheckpointJournalBytes(6000)
                .withJournalRetentionBytes(100_000);
    }

    static CubeWriter create(Path directory, Layout layout, FileOps files) {
        return Writers.create(directory, SCHEMA, plan(layout, 1), options(), files);
    }

    static Cell cell(long step) {
        SplittableRandom random = new SplittableRandom(step);
        long late = random.nextInt(10) == 0 ? random.nextInt(20) : 0;
        // The event to be corrected is alone in its cell, so that no pruning of the journal can refuse the correction.
        String symbol = corrects(step + 1) ? "wrong" : "S" + (step / CYCLE + random.nextInt(4));
        return new Cell(1000 + step / STEPS_A_SECOND - late, symbol, random.nextInt(8));
    }

    static long size(long step) {
        return step * 7919 % 1000 - 100;
    }

    static boolean overwrites(long step) {
        return step % 23 == 5 && !isBulk(step) && !corrects(step);
    }

    static boolean corrects(long step) {
        return step % CYCLE == CORRECTION;
    }

    static boolean isBulk(long step) {
        return step % CYCLE >= BULK_FROM && step % CYCLE < BULK_TO;
    }

    /** The second before which time is dropped just ahead of a step, or 0. */
    static long trimmedBefore(long step) {
        return step % CYCLE == TRIM ? 1000 + step / STEPS_A_SECOND - 25 : 0;
    }

    /** What is deleted just ahead of a step. It is too old to have the step before. */
    static Optional<Stretch> deleted(long step) {
        long now = 1000 + step / STEPS_A_SECOND;
        return Optional.of(new Stretch("S" + (step / CYCLE + 1), now - 28, now - 21))
                .filter(_ -> step % CYCLE == DELETE);
    }

    /** What is deleted in one change with a step. */
    static Optional<Stretch> replaced(long step) {
        long now = 1000 + step / STEPS_A_SECOND;
        return Optional.of(new Stretch("S" + (step / CYCLE + 2), now - 8, now + 1))
                .filter(_ -> step % CYCLE == BULK_FROM);
    }

    /** The number of steps sent. */
    long position() {
        return position;
    }

    /** Takes at least this many steps, and more only to finish a bulk load. */
    void advance(int steps) {
        for (long end = position + steps; position < end; ) {
            if (trimmedBefore(position) > 0) {
                cues.accept("trim");
                writer.trim(Instant.ofEpochSecond(trimmedBefore(position)));
            } else if (position % CYCLE == REINDEX) {
                cues.accept("reindex");
                List<Cuboid> cuboids =
                        plan(layout, 2 + (int) (position / CYCLE % 2)).cuboids();
                writer.reindex(new IndexPlan(position / CYCLE % 2 == 0 ? cuboids.subList(0, 1) : cuboids));
            }
            deleted(position).ifPresent(stretch -> {
                cues.accept("delete");
                long _ = writer.delete(stretch);
            });
            if (isBulk(position)) {
                load();
            } else {
                send(position++);
            }
        }
    }

    private void load() {
        try (BulkLoad load = writer.bulkLoad()) {
            long step = position;
            replaced(step).ifPresent(load::delete);
            for (; isBulk(step); step++) {
                fill(load, step).add();
            }
            cues.accept("bulk");
            load.commit();
            position = step;
        }
    }

    private void send(long step) {
        if (corrects(step)) {
            fill(appender, step - 1).correctTo();
        }
        fill(appender, step).source(source, step);
        long _ = overwrites(step) ? appender.overwrite() : appender.append();
    }

    private static <B extends EventBuilder<B>> B fill(B event, long step) {
        Cell cell = cell(step);
        return event.at(cell.second * SECOND)
                .member(1, cell.symbol)
                .position(2, cell.level)
                .value(0, size(step))
                .value(1, step);
    }
}
