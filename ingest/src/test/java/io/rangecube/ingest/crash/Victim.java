package io.rangecube.ingest.crash;

import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * A writer that sends the {@link Feed} until it is killed. It reports what is visible, and says {@code now} when it
 * reaches the moment that it was told to look out for. Arguments: directory, kind of cube, moment, seed.
 */
final class Victim {
    /** Where to kill it, and among how many occurrences to choose. */
    enum Moment {
        GROWTH(2),
        INGEST(60),
        RECOVERY(24),
        CHECKPOINT(20),
        BULK(2),
        TRIM(2),
        DELETE(2),
        REINDEX(2),
        CREATION(20);

        private final int occurrences;

        Moment(int occurrences) {
            this.occurrences = occurrences;
        }
    }

    private final Moment moment;
    private final AtomicInteger countdown;
    private final boolean stalls;
    private volatile boolean open;

    private Victim(Moment moment, SplittableRandom random) {
        this.moment = moment;
        countdown = new AtomicInteger(1 + random.nextInt(moment.occurrences));
        stalls = random.nextBoolean();
    }

    public static void main(String[] arguments) {
        Path directory = Path.of(arguments[0]);
        Feed.Kind cube = Feed.Kind.valueOf(arguments[1]);
        SplittableRandom random = new SplittableRandom(Long.parseLong(arguments[3]));
        new Victim(Moment.valueOf(arguments[2]), random).run(directory, cube, random);
    }

    private void run(Path directory, Feed.Kind cube, SplittableRandom random) {
        CubeWriter writer = Files.exists(directory.resolve("data"))
                ? Writers.open(directory, Feed.options(), this::watch)
                : cube.create(directory, this::watch);
        open = true;
        Feed feed =
                new Feed(writer, directory, cube.layout, cue -> reach(Moment.valueOf(cue.toUpperCase(Locale.ROOT))));
        System.out.println("resumed " + feed.position());
        // An orphan would write for ever.
        ProcessHandle parent = ProcessHandle.current().parent().orElseThrow();
        while (parent.isAlive()) {
            feed.advance(1 + random.nextInt(8));
            writer.flush();
            System.out.println("visible " + feed.position());
            reach(moment == Moment.RECOVERY || moment == Moment.CREATION ? moment : Moment.INGEST);
        }
    }

    private void watch(FileOps.Kind kind, Path file, FileOps.Operation operation) throws IOException {
        String thread = Thread.currentThread().getName();
        boolean due;
        if (!open) {
            due = reach(Moment.RECOVERY) || reach(Moment.CREATION);
        } else if (thread.endsWith("checkpoint")) {
            due = reach(Moment.CHECKPOINT);
        } else {
            due = kind == FileOps.Kind.WRITE && reach(Moment.GROWTH);
        }
        if (due && stalls) {
            LockSupport.parkNanos(TimeUnit.MINUTES.toNanos(1));
        }
        operation.run();
    }

    private boolean reach(Moment reached) {
        boolean due = reached == moment && countdown.decrementAndGet() == 0;
        if (due) {
            System.out.println("now");
        }
        return due;
    }
}
