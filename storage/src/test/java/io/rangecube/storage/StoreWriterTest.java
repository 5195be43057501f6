package io.rangecube.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.Blocks;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class StoreWriterTest {
    @TempDir
    Path cube;

    @Test
    void aClosedStoreReopensWithItsLastState() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options())) {
            Ledger.advance(writer, 5000);
        }
        assertThat(Ledger.verified(cube)).isEqualTo(5000);
        try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
            Ledger.advance(writer, 5000);
            assertThat(Ledger.verified(cube)).isEqualTo(10_000);
        }
        assertThat(Ledger.verified(cube)).isEqualTo(10_000);
    }

    @Test
    void recoveryReplaysWhatFollowsTheCheckpoint() {
        Ledger.crashAfter(cube, writer -> {
            Ledger.advance(writer, 700);
            writer.checkpoint();
            Ledger.advance(writer, 3000);
        });
        Ledger.assertRefused(() -> StoreReader.open(cube), Reason.NEEDS_RECOVERY, "recover");
        AtomicInteger replayed = new AtomicInteger();
        try (StoreWriter writer = StoreWriter.open(cube, Ledger.options())) {
            writer.recover((_, _) -> {
                replayed.incrementAndGet();
                return Ledger.step(writer);
            });
        }
        assertThat(replayed).hasValue(3000);
        assertThat(Ledger.verified(cube)).isEqualTo(3700);
    }

    @Test
    void anAbortedTransactionLeavesNoTrace() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube)) {
            Ledger.advance(writer, 100);
            long used = reader.usedBytes();
            for (int round = 0; round < 200; round++) {
                Ledger.step(writer);
                writer.allocateLasting(100_000);
                writer.abort();
            }
            writer.publishDurably(writer.root());
            assertThat(reader.usedBytes()).isEqualTo(used);
            assertThat(reader.dataBytes()).isLessThanOrEqualTo(1 << 20);
            Ledger.advance(writer, 2000);
        }
        assertThat(Ledger.verified(cube)).isEqualTo(2100);
    }

    @Test
    void theFileGrowsAheadOfNeedOnlyForLiveBatches() throws IOException {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options())) {
            for (int block = 0; block < 70; block++) {
                writer.allocateLasting(100_000);
            }
            writer.publishDurably(writer.root());
            writer.maintain();
        }
        assertThat(Files.size(cube.resolve("data"))).isEqualTo(8 << 20);

        try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
            Ledger.advance(writer, 1);
            writer.maintain();
        }
        assertThat(Files.size(cube.resolve("data"))).isEqualTo(16 << 20);
        try (StoreReader reader = StoreReader.open(cube)) {
            assertThat(reader.dataBytes())
                    .as("the reported size counts the room made ahead")
                    .isEqualTo(16 << 20);
        }
    }

    @Test
    void aDurablePublicationSurvivesWithoutARecord() {
        Ledger.crashAfter(cube, writer -> {
            Ledger.advance(writer, 10);
            writer.publishDurably(Ledger.step(writer));
            assertThat(writer.durableVersion()).isEqualTo(writer.version());
            Ledger.advance(writer, 10);
            assertThat(writer.durableVersion()).isEqualTo(writer.version() - 10);
        });
        Ledger.reopen(cube, Ledger.options()).close();
        assertThat(Ledger.verified(cube)).isEqualTo(21);
    }

    @Test
    void theLatestOfTheJournalIsReadAcrossWriters() {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 3000));
        try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
            Ledger.advance(writer, 3000);
            byte[] large = new byte[3 << 20];
            writer.publish(writer.root(), large, large.length);
            assertThat(steps(writer, Long.MAX_VALUE))
                    .isEqualTo(LongStream.rangeClosed(1, 6001)
                            .map(step -> step % 6001)
                            .boxed()
                            .toList());
            Ledger.advance(writer, 100);
            assertThat(steps(writer, 5_000)).hasSizeBetween(10, 99).endsWith(6099L, 6100L);
            assertThat(writer.scanJournal(5_000, (_, _) -> {})).isFalse();
            assertThat(writer.scanJournal(1 << 30, (_, _) -> {})).isTrue();
        }
    }

    private static List<Long> steps(StoreWriter writer, long bytes) {
        List<Long> steps = new ArrayList<>();
        writer.scanJournal(
                bytes, (record, _) -> steps.add(ByteBuffer.wrap(record).getLong()));
        return steps;
    }

    @Test
    void checkpointsBoundTheJournalAndTheDataFile() {
        try (StoreWriter writer = Ledger.create(cube, Ledger.options(1 << 17, 1 << 17, 0, FileOps.REAL));
                StoreReader reader = StoreReader.open(cube)) {
            for (int round = 0; round < 100; round++) {
                Ledger.advance(writer, 500);
                assertThat(reader.journalBytes()).isLessThan(1_100_000);
            }
            assertThat(reader.dataBytes()).isLessThanOrEqualTo(4 << 20);
            assertThat(steps(writer, Long.MAX_VALUE)).doesNotContain(1L).containsOnlyOnce(49_500L);
        }
    }

    @Test
    @Timeout(30)
    void timersSyncAndCheckpointUnasked() {
        Duration soon = Duration.ofMillis(5);
        Duration never = Duration.ofDays(1);
        try (StoreWriter writer = Ledger.create(cube, new StoreOptions(never, 1 << 30, 0, 0, soon, FileOps.REAL))) {
            advanceUntilDurable(writer);
        }
        try (StoreWriter writer =
                Ledger.reopen(cube, new StoreOptions(soon, 1 << 30, 0, 0, Duration.ZERO, FileOps.REAL))) {
            advanceUntilDurable(writer);
        }
        assertThat(Ledger.verified(cube)).isEqualTo(6);
    }

    private static void advanceUntilDurable(StoreWriter writer) {
        Ledger.advance(writer, 3);
        while (writer.durableVersion() < writer.version()) {
            assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
            writer.maintain();
            LockSupport.parkNanos(1_000_000);
        }
    }

    @Test
    void aFolderThatIsRemovedAtAnyStepOfItsCreationDoesNotComeBack(@TempDir Path parent) {
        int removals = 0;
        for (int step = 0; step < 40; step++) {
            Path folder = parent.resolve("cube" + step);
            AtomicInteger countdown = new AtomicInteger(step);
            AtomicBoolean removed = new AtomicBoolean();
            FileOps removing = (_, _, operation) -> {
                operation.run();
                if (countdown.getAndDecrement() == 0) {
                    StoreDirectory.removeUnfinished(folder, true);
                    removed.set(!Files.exists(folder));
                }
            };
            Throwable failure = catchThrowable(() -> Ledger.create(folder, Ledger.options(1 << 30, 0, 0, removing))
                    .close());
            assertThat(failure != null).as("a failure at step %d", step).isEqualTo(removed.get());
            assertThat(Files.exists(folder)).as("the folder at step %d", step).isNotEqualTo(removed.get());
            removals += removed.get() ? 1 : 0;
        }
        assertThat(removals).isBetween(5, 39);
    }

    @Test
    void aCreationThatFailsLeavesNoCube() {
        assertThatThrownBy(() -> StoreWriter.create(cube, Ledger.options(), _ -> {
                    throw new ArithmeticException("too large");
                }))
                .isInstanceOf(ArithmeticException.class);
        Ledger.assertRefused(() -> StoreReader.open(cube), Reason.NOT_FOUND, "no cube");
        Ledger.create(cube, Ledger.options()).close();
        Ledger.assertRefused(
                () -> Ledger.create(cube, Ledger.options()), Reason.ALREADY_EXISTS, "already holds a cube");
        assertThat(Ledger.verified(cube)).isZero();
    }

    @Test
    void aDirectoryWithOtherFilesIsLeftAlone() throws IOException {
        Files.writeString(cube.resolve("notes.txt"), "mine");
        Ledger.assertRefused(() -> Ledger.create(cube, Ledger.options()), Reason.ALREADY_EXISTS, "not empty");
        assertThat(cube.toFile().list()).containsExactly("notes.txt");
    }

    @Test
    void useAfterCloseIsAnException() {
        StoreWriter writer = Ledger.create(cube, Ledger.options());
        StoreReader reader = StoreReader.open(cube);
        ReadView view = reader.newView();
        view.pin();
        writer.close();
        reader.close();
        view.unpin();
        List<Runnable> uses = List.of(
                () -> writer.allocate(8),
                () -> writer.publish(1, new byte[1], 1),
                writer::maintain,
                view::refresh,
                view::pin,
                view::isIntact,
                () -> Ledger.check(view),
                reader::newView,
                reader::writerPid,
                reader::journalBytes,
                () -> Ledger.problems(reader));
        uses.forEach(use -> assertThatThrownBy(use::run).isInstanceOf(IllegalStateException.class));
    }

    @Test
    void publishingAndReadingAllocateNothing() {
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        try (StoreWriter writer = Ledger.create(cube, Ledger.options());
                StoreReader reader = StoreReader.open(cube)) {
            ReadView view = reader.newView();
            long least = Long.MAX_VALUE;
            for (int round = 0; round < 10; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                Ledger.advance(writer, 5000);
                for (int i = 0; i < 5000; i++) {
                    view.pin();
                    view.unpin();
                }
                least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
            }
            assertThat(least).as("bytes for 5,000 rounds").isLessThan(5000);
        }
    }

    @Test
    void recoverySyncsTheCheckpointThatItFoundBeforeItWritesABlock() {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 1));
        AtomicBoolean synced = new AtomicBoolean();
        StoreWriter.open(cube, Ledger.options(1 << 30, 0, 0, (kind, file, operation) -> {
                    operation.run();
                    synced.compareAndSet(false, kind == FileOps.Kind.SYNC && file.endsWith("data"));
                }))
                .close();
        assertThat(synced).isTrue();
    }

    @Test
    @Tag("large")
    void anAttachedReaderFollowsGrowthPastTwoGibibytes() {
        FileOps unsynced = (kind, _, operation) -> {
            if (kind != FileOps.Kind.SYNC) {
                operation.run();
            }
        };
        StoreOptions options = Ledger.options(1 << 30, 0, 0, unsynced);
        long last = Blocks.MAX_BLOCK_BYTES / Long.BYTES - 1;
        try (StoreWriter writer = Ledger.create(cube, options);
                StoreReader reader = StoreReader.open(cube)) {
            ReadView view = reader.newView();
            long ref = 0;
            while (ref < 1L << 31) {
                ref = writer.allocateLasting(Blocks.MAX_BLOCK_BYTES);
                writer.blocks().set(ref, last, ref);
            }
            writer.publishDurably(ref);
            view.refresh();
            assertThat(view.blocks().get(view.root(), last)).isEqualTo(ref);
        }
        try (StoreWriter writer = StoreWriter.open(cube, options);
                StoreReader reader = StoreReader.open(cube)) {
            assertThat(writer.blocks().get(writer.root(), last))
                    .isEqualTo(writer.root())
                    .isGreaterThan(1L << 31);
            assertThat(Ledger.problems(reader)).isEmpty();
        }
    }

    @Test
    void onlyABlockThatNoCheckpointHoldsMayBeExtended(@TempDir Path folder) {
        StoreOptions options =
                new StoreOptions(Duration.ofHours(1), 1L << 30, 0, 1L << 30, Duration.ZERO, FileOps.REAL);
        try (StoreWriter store = StoreWriter.create(folder, options, blocks -> blocks.allocate(8))) {
            assertThat(store.tryExtend(store.root())).isFalse();
            long block = store.allocate(8);
            store.publish(block, new byte[1], 1);

            store.keepRevocable();
            assertThat(store.tryExtend(block)).isFalse();
            assertThat(store.tryExtend(store.allocate(8))).isTrue();
            store.abort();

            assertThat(store.tryExtend(block)).isTrue();
            store.publish(block, new byte[1], 1);
            store.checkpoint();
            assertThat(store.tryExtend(block)).isFalse();
        }
    }

    @Test
    void aTransactionThatExtendedAPublishedBlockIsUndoneByRecoveryAlone(@TempDir Path folder) {
        StoreOptions options =
                new StoreOptions(Duration.ofHours(1), 1L << 30, 0, 1L << 30, Duration.ZERO, FileOps.REAL);
        try (StoreWriter store = StoreWriter.create(folder, options, blocks -> blocks.allocate(8))) {
            long block = store.allocate(8);
            store.publish(block, new byte[1], 1);
            assertThat(store.tryExtend(block)).isTrue();
        }
        try (StoreWriter store = StoreWriter.open(folder, options)) {
            assertThat(store.awaitsRecovery()).isTrue();
        }
    }
}
