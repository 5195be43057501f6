package io.rangecube.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.heap.Blocks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * A small structure to keep in a store: a root with a step count and a table of pages. Step n rewrites one page, whose
 * place, size and contents all follow from n, so any state can be checked from its step count alone.
 */
final class Ledger {
    static final int PAGES = 37;

    private Ledger() {}

    static StoreOptions options() {
        return options(1L << 30, 1L << 30, 1L << 30, FileOps.REAL);
    }

    static StoreOptions options(long checkpointBytes, long retentionBytes, long pinnedBytes, FileOps files) {
        return new StoreOptions(
                Duration.ofHours(1), checkpointBytes, retentionBytes, pinnedBytes, Duration.ZERO, files);
    }

    static StoreWriter create(Path directory, StoreOptions options) {
        return StoreWriter.create(directory, options, writer -> {
            long root = writer.allocate((1 + PAGES) * Long.BYTES);
            for (int i = 0; i <= PAGES; i++) {
                writer.blocks().set(root, i, 0);
            }
            return root;
        });
    }

    static StoreWriter reopen(Path directory, StoreOptions options) {
        return Resources.build(resources -> {
            StoreWriter writer = resources.add(StoreWriter.open(directory, options));
            writer.recover((record, _) -> {
                assertThat(ByteBuffer.wrap(record).getLong()).isEqualTo(steps(writer) + 1);
                return step(writer);
            });
            return writer;
        });
    }

    static long steps(StoreWriter writer) {
        return writer.blocks().get(writer.root(), 0);
    }

    private static int longs(long step) {
        return 1 + (int) (step * 7919 % (step % 50 == 0 ? 5000 : 400));
    }

    /** Takes the next step in the open transaction, and returns the new root. */
    static long step(StoreWriter writer) {
        Blocks blocks = writer.blocks();
        long step = steps(writer) + 1;
        long root = writer.allocate((1 + PAGES) * Long.BYTES);
        blocks.copy(writer.root(), 0, root, 0, 1 + PAGES);
        writer.free(writer.root());
        long page = step % 3 == 0
                ? writer.allocateLasting(longs(step) * Long.BYTES)
                : writer.allocate(longs(step) * Long.BYTES);
        for (int i = 0; i < longs(step); i++) {
            blocks.set(page, i, step * 31 + i);
        }
        if (step > PAGES) {
            writer.free(blocks.get(root, 1 + step % PAGES));
        }
        blocks.set(root, 0, step);
        blocks.set(root, 1 + step % PAGES, page);
        return root;
    }

    /** Publishes steps, each with a record that holds its number. */
    static void advance(StoreWriter writer, int count) {
        ByteBuffer record = ByteBuffer.allocate(256);
        for (int i = 0; i < count; i++) {
            long step = steps(writer) + 1;
            writer.publish(step(writer), record.putLong(0, step).array(), 8 + (int) (step % 200));
            writer.maintain();
        }
    }

    /** The step count of a view's state, or -1 if anything in it is wrong. */
    static long check(ReadView view) {
        try {
            Blocks blocks = view.blocks();
            long steps = blocks.get(view.root(), 0);
            for (long back = 0; back < Math.min(PAGES, steps); back++) {
                long step = steps - back;
                long page = blocks.get(view.root(), 1 + step % PAGES);
                for (int i = 0; i < longs(step); i++) {
                    if (blocks.get(page, i) != step * 31 + i) {
                        return -1;
                    }
                }
            }
            return steps;
        } catch (IndexOutOfBoundsException garbage) {
            return -1;
        }
    }

    static List<String> problems(StoreReader reader) {
        List<String> problems = new ArrayList<>();
        reader.verify(problems::add);
        return problems;
    }

    /** The step count of a store, after checking its state and all its checksums. */
    static long verified(Path directory) {
        try (StoreReader reader = StoreReader.open(directory)) {
            assertThat(problems(reader)).isEmpty();
            return check(reader.newView());
        }
    }

    /** Takes steps, and then leaves the files as a killed writer would. */
    static void crashAfter(Path directory, Consumer<StoreWriter> work) {
        AtomicBoolean dead = new AtomicBoolean();
        StoreOptions options = options(1L << 30, 1L << 30, 1L << 30, (_, _, operation) -> {
            if (dead.get()) {
                throw new IOException("the process is dead");
            }
            operation.run();
        });
        StoreWriter writer =
                Files.exists(directory.resolve("data")) ? reopen(directory, options) : create(directory, options);
        work.accept(writer);
        dead.set(true);
        assertThatThrownBy(writer::close).hasMessageContaining("the process is dead");
    }

    static void assertRefused(Runnable action, Reason reason, String words) {
        assertThatThrownBy(action::run)
                .isInstanceOfSatisfying(
                        StorageException.class, e -> assertThat(e.reason()).isEqualTo(reason))
                .hasMessageContaining(words);
    }
}
