package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.Snapshot;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Numbers;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongFunction;

/**
 * A {@link Market} in which every fifth message cancels or corrects an earlier trade, without waiting. Messages come out of the order of their sequence numbers, and a feed that resumes repeats some.
 */
final class Busts {
    private static final Schema WITH_IDS =
            Market.schema().decimal("id", 0).id("id").build();
    private static final int SHUFFLE = 5;

    private final Appender appender;
    private final boolean byId;
    private final int source;
    private long position;

    /** Resumes from the lowest gap. */
    Busts(CubeWriter writer) {
        appender = writer.appender();
        byId = writer.schema().keepsEvents();
        source = writer.sourceId("feed", 100);
        position = writer.firstGap("feed").orElse(0) & ~7;
    }

    /** Only a cube that keeps its events does without the journal. */
    static CubeWriter open(Path directory, boolean keeps, FileOps files) {
        WriterOptions options = Market.options()
                .withJournalRetentionBytes(keeps ? 0 : 1L << 30)
                .withListener(new WriterListener() {
                    @Override
                    public void onRefusal(long ticket, String cause) {
                        assertThat(cause).contains("cannot cancel");
                    }
                });
        Schema schema = keeps ? WITH_IDS : Market.schema().aggregatesOnly().build();
        return Files.exists(directory.resolve("data"))
                ? Writers.open(directory, options, files)
                : Writers.create(directory, schema, IndexPlan.of(schema), options, files);
    }

    /** The trade that a message takes back, or -1. Two messages may choose the same one, and the second is refused. */
    private static long target(long message) {
        SplittableRandom random = new SplittableRandom(~message);
        return message % 5 < 4 ? -1 : message - 1 - random.nextLong(Math.min(message, 1L << random.nextInt(14)));
    }

    long position() {
        return position;
    }

    void advance(int messages) {
        for (int i = 0; i < messages; i++, position++) {
            long target = target(position);
            if (target < 0) {
                set(position).source(source, position ^ SHUFFLE).append();
                continue;
            }
            if (byId) {
                appender.byId()
                        .member(1, "S" + Market.Trade.of(target).symbol())
                        .value(2, target);
            } else {
                set(target);
            }
            if (position % 2 == 0) {
                appender.source(source, position ^ SHUFFLE).submitCancel();
            } else {
                appender.correctTo();
                set(position).source(source, position ^ SHUFFLE).submitCorrection();
            }
        }
    }

    private Appender set(long number) {
        Market.Trade.of(number).setOn(appender);
        return byId ? appender.value(2, number) : appender;
    }

    /** The trades that so many messages leave. Without ids, a cancel takes the latest trade that has all its fields. */
    static List<Market.Trade> standing(long count, boolean byId) {
        Map<Object, Deque<Long>> alike = new HashMap<>();
        LongFunction<Deque<Long>> like =
                number -> alike.computeIfAbsent(byId ? number : Market.Trade.of(number), _ -> new ArrayDeque<>());
        Map<Long, Long> places = new HashMap<>();
        for (long message = 0; message < count; message++) {
            Long taken =
                    target(message) < 0 ? null : like.apply(target(message)).pollLast();
            if (target(message) < 0 || (taken != null && message % 2 == 1)) {
                like.apply(message).add(message);
                places.put(
                        message,
                        taken != null && Market.Trade.of(taken).isTiedWith(Market.Trade.of(message))
                                ? places.get(taken)
                                : message);
            }
        }
        return alike.values().stream()
                .flatMap(Deque::stream)
                .sorted(Comparator.comparing(places::get))
                .map(Market.Trade::of)
                .toList();
    }

    /** How many messages a cube has had, after checking that it holds just what they leave. */
    static long verified(Path directory, CubeWriter writer) {
        long count = writer.firstGap("feed").orElse(0) & ~7;
        while (Numbers.has(writer, "feed", count ^ SHUFFLE)) {
            count++;
        }

        try (Cube cube = Cube.open(directory);
                Snapshot snapshot = cube.snapshot()) {
            assertThat(cube.verify()).isEmpty();
            Market.check(cube, snapshot, standing(count, cube.schema().keepsEvents()));
        }
        return count;
    }
}
