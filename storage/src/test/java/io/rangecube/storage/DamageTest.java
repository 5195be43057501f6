package io.rangecube.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.BlockHeader;
import io.rangecube.storage.journal.RecordHeader;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
    @TempDir
    Path cube;

    @TempDir
    Path other;

    private static void close(Path directory, int steps) {
        try (StoreWriter writer = Ledger.create(directory, Ledger.options())) {
            Ledger.advance(writer, steps);
        }
    }

    private static void flip(Path file, long position) {
        try (OpenFile open = new OpenFile(new StoreDirectory(file.getParent(), FileOps.REAL), file, true)) {
            open.write(position, new byte[] {(byte) (open.read(position, 1).get() ^ (1 << (position % 8)))});
        }
    }

    private static void cut(Path file, long length) throws IOException {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
            open.setLength(length);
        }
    }

    private Path segment(long number) {
        return new StoreDirectory(cube, FileOps.REAL).segment(number);
    }

    /** Where the record of a step starts in the first segment. */
    private static long recordOf(int step) {
        return FileHeader.BYTES
                + IntStream.range(1, step)
                        .mapToLong(n -> RecordHeader.span(8 + n % 200))
                        .sum();
    }

    private void assertNobodyOpens(Reason reason, String words) {
        Ledger.assertRefused(() -> StoreReader.open(cube), reason, words);
        Ledger.assertRefused(() -> Ledger.reopen(cube, Ledger.options()), reason, words);
    }

    private long recoveredSteps(FileOps files) {
        Ledger.reopen(cube, Ledger.options(1 << 30, 1 << 30, 0, files)).close();
        return Ledger.verified(cube);
    }

    private static FileOps afterReboot() {
        return new FileOps() {
            @Override
            public void perform(Kind kind, Path file, Operation operation) throws IOException {
                operation.run();
            }

            @Override
            public long bootId() {
                return 7;
            }
        };
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 5, 63, 64, 5000, 70_000})
    void aTruncatedDataFileIsNamed(long length) throws IOException {
        close(cube, 500);
        cut(cube.resolve("data"), length);
        assertNobodyOpens(Reason.TRUNCATED, "truncated");
    }

    @Test
    void aForeignFileIsNamedAndNothingIsMadeBesideIt() throws IOException {
        Files.writeString(cube.resolve("data"), "symbol,price\nSPY,167.41\n");
        assertNobodyOpens(Reason.FOREIGN, "not a rangecube");
        assertThat(cube.toFile().list()).containsExactly("data");
    }

    @Test
    void aLaterFormatIsNamed() {
        close(cube, 1);
        flip(cube.resolve("data"), 9);
        assertNobodyOpens(Reason.TOO_NEW, "upgrade");
    }

    @Test
    void filesOfAnotherCubeAreNamed() throws IOException {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 10));
        close(other, 10);
        Files.copy(other.resolve(segment(1).getFileName()), segment(1), StandardCopyOption.REPLACE_EXISTING);
        Ledger.assertRefused(() -> Ledger.reopen(cube, Ledger.options()), Reason.MISMATCHED, "another cube");
        Files.copy(other.resolve("live"), cube.resolve("live"), StandardCopyOption.REPLACE_EXISTING);
        assertNobodyOpens(Reason.MISMATCHED, "another cube");
    }

    @Test
    void aMissingJournalIsNotTakenForAnEmptyOne() throws IOException {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 10));
        Files.delete(segment(1));
        Ledger.assertRefused(() -> Ledger.reopen(cube, Ledger.options()), Reason.TRUNCATED, "is missing");
    }

    @Test
    void aMissingLiveFileIsMadeAgainByAWriter() throws IOException {
        close(cube, 10);
        Files.delete(cube.resolve("live"));
        Ledger.assertRefused(() -> StoreReader.open(cube), Reason.NEEDS_RECOVERY, "live file is missing");
        assertThat(recoveredSteps(FileOps.REAL)).isEqualTo(10);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void eitherCopyOfTheCheckpointIsEnough(int slot) {
        close(cube, 1000);
        flip(cube.resolve("data"), Checkpoint.slotPosition(slot) + 17);
        try (StoreReader reader = StoreReader.open(cube)) {
            assertThat(Ledger.check(reader.newView())).isEqualTo(1000);
            assertThat(Ledger.problems(reader)).singleElement().asString().contains("checkpoint is invalid");
        }
        assertThat(recoveredSteps(FileOps.REAL)).isEqualTo(1000);
    }

    @Test
    void verifyFindsAnyFlippedByteOfBlocksOrJournal() {
        close(cube, 3);
        try (StoreReader reader = StoreReader.open(cube)) {
            ReadView view = reader.newView();
            List<Long> blocks = new ArrayList<>(List.of(view.root()));
            IntStream.rangeClosed(2, 4).forEach(page -> blocks.add(view.blocks().get(view.root(), page)));
            for (long ref : blocks) {
                long start = ref - BlockHeader.BYTES;
                long end = start + 64L * BlockHeader.granules(view.blocks(), ref);
                LongStream.range(start, end)
                        .filter(at -> at < start + 80 || at >= end - 80 || at % 13 == 0)
                        .forEach(at -> assertFound(reader, cube.resolve("data"), at));
            }
            LongStream.range(0, recordOf(4)).forEach(at -> assertFound(reader, segment(1), at));
            LongStream.iterate(0, at -> at < DataFile.FIRST_BLOCK, at -> at + 61)
                    .forEach(at -> assertFound(reader, cube.resolve("data"), at));
            assertThat(Ledger.problems(reader)).isEmpty();
        }
    }

    private static void assertFound(StoreReader reader, Path file, long position) {
        flip(file, position);
        assertThat(Ledger.problems(reader)).as("byte %d of %s", position, file).isNotEmpty();
        flip(file, position);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 12, 39, 45})
    void aTornTailIsDropped(int offset) {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 100));
        flip(segment(1), recordOf(100) + offset);
        assertThat(recoveredSteps(FileOps.REAL)).isEqualTo(99);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 39, 45})
    void damageInTheMiddleIsReportedAndTheAdviceWorks(int offset) throws IOException {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 100));
        flip(segment(1), recordOf(50) + offset);
        Ledger.assertRefused(() -> Ledger.reopen(cube, Ledger.options()), Reason.DAMAGED, "at byte " + recordOf(50));
        cut(segment(1), recordOf(50));
        assertThat(recoveredSteps(FileOps.REAL)).isEqualTo(49);
    }

    @Test
    void afterARebootAHoleInUnsyncedRecordsEndsTheJournalForGood() {
        Ledger.crashAfter(cube, writer -> Ledger.advance(writer, 2000));
        flip(segment(1), recordOf(50));
        assertThat(recoveredSteps(afterReboot())).isEqualTo(49);
        try (StoreWriter writer = Ledger.reopen(cube, Ledger.options())) {
            AtomicInteger found = new AtomicInteger();
            writer.scanJournal(Long.MAX_VALUE, (_, _) -> found.incrementAndGet());
            assertThat(found).hasValue(49);
        }
    }

    @Test
    void theLossOfASyncedRecordIsReportedEvenAtTheEndAndAfterAReboot() {
        Ledger.crashAfter(cube, writer -> {
            Ledger.advance(writer, 100);
            writer.sync();
        });
        flip(segment(1), recordOf(100) + 41);
        Ledger.assertRefused(() -> recoveredSteps(afterReboot()), Reason.DAMAGED, "no torn tail");
    }

    @Test
    @Timeout(120)
    void mutatedHeadersAndJournalsGiveAPrefixOrANamedError() throws IOException {
        Ledger.crashAfter(other, writer -> {
            Ledger.advance(writer, 50);
            writer.checkpoint();
            Ledger.advance(writer, 600);
        });
        List<String> names = new StoreDirectory(other, FileOps.REAL).names();
        SplittableRandom random = new SplittableRandom(1997);
        Set<String> outcomes = new HashSet<>();
        for (int round = 0; round < 150; round++) {
            Path copy = Files.createDirectory(cube.resolve("round" + round));
            String victim = names.get(random.nextInt(names.size()));
            for (String name : names) {
                byte[] bytes = Files.readAllBytes(other.resolve(name));
                Files.write(copy.resolve(name), name.equals(victim) ? mutate(name, bytes, random) : bytes);
            }
            try {
                Ledger.reopen(copy, Ledger.options()).close();
                try (StoreReader reader = StoreReader.open(copy)) {
                    assertThat(Ledger.check(reader.newView()))
                            .as("round %d", round)
                            .isBetween(50L, 650L);
                    outcomes.add(Ledger.problems(reader).isEmpty() ? "sound" : "found by verify");
                }
            } catch (StorageException e) {
                assertThat(e.reason()).as("round %d: %s", round, e).isNotEqualTo(Reason.IO);
                outcomes.add(e.reason().name());
            }
        }
        assertThat(outcomes).contains("sound", "DAMAGED", "TRUNCATED", "FOREIGN");
    }

    private static byte[] mutate(String name, byte[] bytes, SplittableRandom random) {
        if (random.nextInt(5) == 0) {
            return Arrays.copyOf(bytes, random.nextInt(bytes.length));
        }
        long[] values = {0, -1, Long.MAX_VALUE, Integer.MAX_VALUE, random.nextLong()};
        for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
            int at = name.equals("data")
                    ? random.nextInt(3) * Checkpoint.PAGE_BYTES + random.nextInt(Checkpoint.SLOT_BYTES)
                    : random.nextInt(Math.min(bytes.length - 8, random.nextBoolean() ? 256 : 1 << 16));
            OpenFile.buffer(8).putLong(values[random.nextInt(values.length)]).get(0, bytes, at & -4, 8);
        }
        return bytes;
    }
}
