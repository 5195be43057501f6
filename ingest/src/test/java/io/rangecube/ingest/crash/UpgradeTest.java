package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.Snapshot;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.state.Root;
import io.rangecube.index.trie.Blob;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.LiveWriter;
import io.rangecube.ingest.pipeline.Numbers;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.ReadView;
import io.rangecube.storage.StoreReader;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A writer upgrades the frozen cubes of earlier formats, whatever fails on the way. */
class UpgradeTest {
    private static final int FORMAT_BYTE = 8;

    @TempDir
    Path folder;

    /** A name without a folder is that of a cube of format 1. */
    static Path unpack(String name, Path directory) throws IOException {
        Path archive = Path.of(
                System.getProperty("rangecube.root"),
                "examples/src/test/resources",
                (name.contains("/") ? name : "format-1/" + name) + ".zip");
        Files.createDirectories(directory);
        try (FileSystem zip = FileSystems.newFileSystem(archive);
                Stream<Path> files = Files.list(zip.getPath("/"))) {
            for (Path file : files.toList()) {
                Files.copy(file, directory.resolve(file.getFileName().toString()));
            }
        }
        return directory;
    }

    private static int format(Path cube) throws IOException {
        return Files.readAllBytes(cube.resolve("data"))[FORMAT_BYTE];
    }

    private static List<String> cells(Cube cube) {
        List<String> cells = new ArrayList<>();
        for (Cursor row = cube.query()
                        .by("time")
                        .by("symbol")
                        .by("level")
                        .prepare()
                        .cursor();
                row.next(); ) {
            cells.add(row.time()
                    + row.member(1)
                    + row.number(2)
                    + IntStream.range(0, cube.schema().measures().size())
                            .mapToObj(row::asDecimal)
                            .toList());
        }
        return cells;
    }

    private static List<String> verified(Path directory) {
        try (Cube cube = Cube.open(directory)) {
            assertThat(cube.verify()).isEmpty();
            return cells(cube);
        }
    }

    private List<String> expected() throws IOException {
        List<String> cells = verified(unpack("timeline", folder.resolve("expected")));
        assertThat(cells).hasSizeGreaterThan(500);
        return cells;
    }

    @Test
    void onlyAWriterUpgradesAndAnAttachedReaderFollows() throws IOException {
        Path directory = unpack("timeline", folder.resolve("cube"));
        Cubes.recover(directory);
        Cubes.backup(directory, folder.resolve("copy"));
        assertThat(format(directory)).isEqualTo(1);
        assertThat(format(folder.resolve("copy"))).isEqualTo(3);
        try (Cube cube = Cube.open(directory)) {
            Query volume = cube.query("volume").where("symbol", "AAA").prepare();
            long before = volume.run().asLong(0);
            try (Snapshot old = cube.snapshot();
                    CubeWriter writer = CubeWriter.open(directory)) {
                assertThat(cells(cube)).isEqualTo(expected()).isEqualTo(verified(folder.resolve("copy")));
                writer.appender()
                        .at(0)
                        .member(1, "AAA")
                        .position(2, 0)
                        .value(0, 100)
                        .value(1, 7)
                        .append();
                writer.flush();
                assertThat(volume.run().asLong(0)).isEqualTo(before + 7);
                assertThat(volume.run(old).asLong(0)).isEqualTo(before);
            }
        }
        assertThat(format(directory)).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeline", "unreplayed", "sparse", "format-2/unreplayed"})
    void powerLostDuringAnUpgradeLeavesTheCubeWhole(String name) throws IOException {
        List<String> expected = expected();
        Path directory = unpack(name, folder.resolve("cube"));
        SimulatedDisk disk = new SimulatedDisk(directory, 0, name.length());
        Writers.open(directory, WriterOptions.defaults(), disk).close();
        assertThat(disk.images()).hasSizeGreaterThan(8).allSatisfy(image -> {
            Path copy = image.writeTo(Files.createTempDirectory(folder, "image"));
            Writers.open(copy, WriterOptions.defaults(), SimulatedDisk.UNSYNCED).close();
            assertThat(verified(copy)).isEqualTo(expected);
            assertThat(format(copy)).isEqualTo(3);
        });
    }

    /** Opens a writer whose operations fail from the Nth on, which leaves the files as a kill there would. Says whether any did. */
    private static boolean stopsAt(int nth, Path directory) {
        AtomicInteger countdown = new AtomicInteger(nth);
        FileOps stopping = (kind, file, operation) -> {
            if (countdown.decrementAndGet() <= 0) {
                throw new IOException("Input/output error");
            }
            SimulatedDisk.UNSYNCED.perform(kind, file, operation);
        };
        return catchThrowable(() -> Writers.open(directory, WriterOptions.defaults(), stopping)
                        .close())
                != null;
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeline", "unreplayed", "format-2/timeline"})
    void anUpgradeThatStopsAtAnyFileOperationLeavesTheCubeWhole(String name) throws IOException {
        List<String> expected = expected();
        int nth = 0;
        for (boolean failed = true; failed; ) {
            Path directory = unpack(name, folder.resolve("cube" + ++nth));
            failed = stopsAt(nth, directory);
            Writers.open(directory, WriterOptions.defaults(), SimulatedDisk.UNSYNCED)
                    .close();
            assertThat(verified(directory)).isEqualTo(expected);
        }
        assertThat(nth).isGreaterThan(20);
    }

    /** Every event of a cube, once a writer has had it. */
    private static List<String> convertedEvents(Path directory) {
        Writers.open(directory, WriterOptions.defaults(), SimulatedDisk.UNSYNCED)
                .close();
        List<String> events = new ArrayList<>();
        try (Cube cube = Cube.open(directory);
                EventCursor event = cube.query().prepare().events()) {
            assertThat(cube.verify()).isEmpty();
            while (event.next()) {
                events.add(event.time() + event.member(1) + event.member(2) + event.value(0) + " " + event.value(2));
            }
        }
        return events;
    }

    @Test
    @Tag("large")
    void keptEventsAreConvertedWholeWhereverTheConversionStops() throws IOException {
        Path directory = unpack("format-2/market-unreplayed", folder.resolve("cube"));
        SimulatedDisk disk = new SimulatedDisk(directory, 0, 1);
        Writers.open(directory, WriterOptions.defaults(), disk).close();
        List<String> expected = convertedEvents(directory);
        assertThat(expected).hasSize(7_999);
        assertThat(disk.images())
                .hasSizeGreaterThan(8)
                .allSatisfy(
                        image -> assertThat(convertedEvents(image.writeTo(Files.createTempDirectory(folder, "image"))))
                                .isEqualTo(expected));
        for (int nth = 1; stopsAt(nth, unpack("format-2/market", folder.resolve("cube" + nth))); nth++) {
            assertThat(convertedEvents(folder.resolve("cube" + nth))).isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"format-2/market", "format-2/market-unreplayed"})
    void aFeedOfFormatTwoKeepsItsWindowAndItsGapAndNoticesANewSession(String name) throws IOException {
        Path directory = unpack(name, folder.resolve("cube"));
        CubeWriter.open(directory).close();
        try (CubeWriter writer = CubeWriter.open(directory);
                Cube cube = Cube.open(directory)) {
            String source = cube.info().sources().keySet().iterator().next();
            assertThat(((LiveWriter) writer).ask(source, SeenNumbers::window)).isEqualTo(1_000);
            assertThat(LongStream.range(0, 8_000).filter(n -> !Numbers.has(writer, source, n)))
                    .containsExactly(7_900L);
            assertThat(cube.missedSequences()).isEmpty();
            long end = cube.info().end().orElseThrow().getEpochSecond() * Feed.SECOND;
            writer.appender().source(writer.sourceId(source), 1).at(end - 1).skip();
            writer.flush();
            writer.appender().source(writer.sourceId(source), 1).at(end).skip();
            Refusals.assertRefused(writer::flush, CubeException.Reason.REFUSED, "restartSource");
        }
    }

    @Test
    void aDamagedCubeIsNotUpgraded() throws IOException {
        Path directory = unpack("timeline", folder.resolve("cube"));
        byte[] data = Files.readAllBytes(directory.resolve("data"));
        String text = new String(data, StandardCharsets.ISO_8859_1);
        data[text.lastIndexOf("generated")] ^= 1;
        Files.write(directory.resolve("data"), data);
        Refusals.assertRefused(() -> CubeWriter.open(directory), CubeException.Reason.DAMAGED, "checksum");
        assertThat(format(directory)).isEqualTo(1);
    }

    /** Both readers of release 1 take the third field of each row of a plan for a number. */
    @Test
    void aReaderOfFormatOneCannotTakeAnUpgradedPlanForItsOwn() throws IOException {
        Path directory = unpack("timeline", folder.resolve("cube"));
        CubeWriter.open(directory).close();
        try (StoreReader store = StoreReader.open(directory)) {
            ReadView view = store.newView();
            ByteBuffer plan = ByteBuffer.wrap(
                            Blob.read(view.blocks(), view.blocks().get(view.root(), Root.PLAN)))
                    .order(ByteOrder.LITTLE_ENDIAN);
            assertThat(plan.getInt()).isEqualTo(3);
            byte[] field = {};
            for (int i = 0; i < 3; i++) {
                field = new byte[plan.getInt()];
                plan.get(field);
            }
            String blockSize = new String(field, StandardCharsets.UTF_8);
            assertThatThrownBy(() -> Integer.valueOf(blockSize)).hasMessageContaining("upgrade this reader");
            assertThat(view.blocks().get(view.root(), Root.PLAN_GENERATION)).isNotZero();
        }
    }
}
