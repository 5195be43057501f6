package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.pipeline.Writers;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whichever block has a flipped bit, every query and every change gives the right result or says DAMAGED. */
class DamagedBlocksTest {
    @TempDir
    Path folder;

    private record Block(int position, int bytes) {}

    private Path build(String kind) throws IOException {
        Path cube = folder.resolve("sound");
        if (kind.contains("/")) {
            return UpgradeTest.unpack(kind, cube);
        }
        Layout layout = Layout.valueOf(kind);
        try (CubeWriter writer = Feed.create(cube, layout, SimulatedDisk.UNSYNCED)) {
            new Feed(writer, cube, layout).advance(2 * Feed.CYCLE);
        }
        return cube;
    }

    /** Whatever has a valid checksum, which includes blocks that have been freed. */
    private static List<Block> blocks(byte[] data) {
        ByteBuffer bytes = ByteBuffer.wrap(data).order(ByteOrder.LITTLE_ENDIAN);
        List<Block> blocks = new ArrayList<>();
        for (int at = 12_288; at < data.length; at += 64) {
            long length = 64L * bytes.getInt(at + 4);
            if (length > 0 && length <= data.length - at) {
                CRC32C crc = new CRC32C();
                crc.update(data, at + 4, (int) length - 4);
                if ((int) crc.getValue() == bytes.getInt(at)) {
                    blocks.add(new Block(at, (int) length));
                    at += (int) length - 64;
                }
            }
        }
        return blocks;
    }

    private static void flip(Path cube, int position, int bit) throws IOException {
        try (RandomAccessFile data = new RandomAccessFile(cube.resolve("data").toFile(), "rw")) {
            data.seek(position);
            int old = data.read();
            data.seek(position);
            data.write(old ^ 1 << bit);
        }
    }

    /** Each query's rows, or null where it says DAMAGED. They are asked of one reader, so that none hides behind another's failure. */
    private static List<String> answers(Path path) {
        List<String> answers = new ArrayList<>();
        try (Cube cube = Cube.open(path)) {
            List<Dimension> all = cube.schema().dimensions();
            String other = all.get(2).name();
            List<UnaryOperator<QueryBuilder>> queries = new ArrayList<>(List.of(
                    query -> query,
                    query -> query.by("time"),
                    query -> query.by("symbol"),
                    query -> query.by(other),
                    query -> query.by("symbol").by(other),
                    query -> query.by("symbol").top(3),
                    query -> query.by("symbol").by(other).by("time")));
            if (all.get(2) instanceof Dimension.Range) {
                queries.add(query -> query.where(other, "1", "2", "3", "4", "5").by("symbol"));
            }
            for (UnaryOperator<QueryBuilder> query : queries) {
                StringBuilder text = new StringBuilder();
                answers.add(
                        isDamaged(() -> {
                                    try (Cursor row =
                                            query.apply(cube.query()).prepare().cursor()) {
                                        while (row.next()) {
                                            for (int m = 0;
                                                    m < cube.schema().measures().size();
                                                    m++) {
                                                text.append(row.has(m) ? row.asDouble(m) : Double.NaN)
                                                        .append(' ');
                                            }
                                        }
                                    }
                                })
                                ? null
                                : text.toString());
            }
        }
        return answers;
    }

    @Test
    void aQueryThatHasMetDamageIsRightAboutTheNextSymbol() throws IOException {
        Path path = folder.resolve("market");
        try (CubeWriter writer = Market.open(path, SimulatedDisk.UNSYNCED)) {
            Market market = new Market(writer);
            for (; market.position() < 3_000; writer.flush()) {
                market.advance(100);
            }
        }
        List<Long> sound = volumes(path);
        int refusals = 0;
        for (Block block : blocks(Files.readAllBytes(path.resolve("data")))) {
            flip(path, block.position + 20, 0);
            List<Long> found = volumes(path);
            flip(path, block.position + 20, 0);
            for (int i = 0; i < found.size(); i++) {
                refusals += found.get(i) < 0 ? 1 : 0;
                assertThat(found.get(i)).isIn(-1L, sound.get(i));
            }
        }
        assertThat(refusals).isGreaterThan(10);
    }

    /** Those of a few symbols from one query, or -1 where it says DAMAGED. */
    private static List<Long> volumes(Path path) {
        List<Long> volumes = new ArrayList<>();
        boolean _ = isDamaged(() -> {
            try (Cube cube = Cube.open(path)) {
                Query volume = cube.query("volume").prepare();
                for (String symbol : List.of("S0", "S1", "S2", "S0")) {
                    if (isDamaged(
                            () -> volumes.add(volume.member(1, symbol).run().asLong(0)))) {
                        volumes.add(-1L);
                    }
                }
            }
        });
        return volumes;
    }

    private static boolean isDamaged(Runnable work) {
        try {
            work.run();
            return false;
        } catch (CubeException e) {
            assertThat(e.reason()).as(e.getMessage()).isEqualTo(CubeException.Reason.DAMAGED);
            return true;
        }
    }

    /** Says whether the damage was noticed. */
    private static boolean check(Path cube, List<String> right, String place) {
        List<String> found = new ArrayList<>();
        boolean unopened = isDamaged(() -> found.addAll(answers(cube)));
        for (int i = 0; i < found.size(); i++) {
            assertThat(found.get(i) == null || found.get(i).equals(right.get(i)))
                    .as("query %d, %s", i, place)
                    .isTrue();
        }
        return unopened || found.contains(null);
    }

    private void flipInBlocks(String kind, int least, Consumer<Path> change) throws IOException {
        Path sound = build(kind);
        Path copy = Files.createDirectory(folder.resolve("copy"));
        LostLocksTest.copyFiles(sound, copy);
        change.accept(copy);
        List<String> right = answers(copy);
        assertThat(right).doesNotContainNull();
        byte[] data = Files.readAllBytes(sound.resolve("data"));
        Random random = new Random(kind.hashCode());
        List<Block> blocks = blocks(data);
        Collections.shuffle(blocks, random);
        int noticed = 0;
        // Many of the blocks are free, and which ones depends on how the events fell into batches.
        for (int tried = 0; tried < blocks.size() && (tried < least || noticed < 3); tried++) {
            Block block = blocks.get(tried);
            int[] written = IntStream.range(block.position + 16, block.position + block.bytes)
                    .filter(at -> data[at] != 0)
                    .toArray();
            int position = written.length == 0 ? block.position : written[random.nextInt(written.length)];
            SimulatedDisk.empty(copy);
            LostLocksTest.copyFiles(sound, copy);
            flip(copy, position, random.nextInt(8));
            noticed += isDamaged(() -> change.accept(copy)) || check(copy, right, "byte " + position) ? 1 : 0;
        }
        assertThat(noticed).isGreaterThanOrEqualTo(3);
    }

    /** Trims, cancels and adds an event for every symbol. */
    private static void change(Path path) {
        try (CubeWriter writer = Writers.open(path, Feed.options(), SimulatedDisk.UNSYNCED);
                Cube cube = Cube.open(path)) {
            Instant start = cube.info().start().orElseThrow();
            long time = (start.getEpochSecond() + 20) * Feed.SECOND;
            for (String symbol : cube.members("symbol")) {
                for (boolean overwrites : new boolean[] {false, true}) {
                    var event = writer.appender()
                            .at(time)
                            .member(1, symbol)
                            .value(0, 5)
                            .value(1, 5);
                    event = cube.schema().dimensions().get(2) instanceof Dimension.Range
                            ? event.position(2, 3)
                            : event.member(2, "V0");
                    long _ = overwrites ? event.overwrite() : event.append();
                }
            }
            writer.trim(start.plusSeconds(5));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"TIMELINE", "DENSE", "SPARSE", "format-1/timeline", "format-2/market"})
    void aQueryIsRightOrSaysDamaged(String kind) throws IOException {
        flipInBlocks(kind, 12, _ -> {});
    }

    @ParameterizedTest
    @ValueSource(strings = {"TIMELINE", "DENSE", "SPARSE"})
    void aWriterGivesDamageNoValidChecksum(String kind) throws IOException {
        flipInBlocks(kind, 12, DamagedBlocksTest::change);
    }

    @Tag("soak")
    @ParameterizedTest
    @ValueSource(
            strings = {
                "TIMELINE",
                "DENSE",
                "SPARSE",
                "format-1/timeline",
                "format-1/dense-blocked",
                "format-2/timeline",
                "format-2/dense-blocked",
                "format-2/sparse",
                "format-2/market"
            })
    void soItIsInEveryBlock(String kind, @TempDir Path other) throws IOException {
        flipInBlocks(kind, 1000, _ -> {});
        folder = other;
        flipInBlocks(kind, 300, DamagedBlocksTest::change);
    }

    @Test
    void aWriterChecksWhatItHasCheckpointedItself() throws IOException {
        Path cube = folder.resolve("cube");
        CubeWriter writer = Feed.create(cube, Layout.TIMELINE, SimulatedDisk.UNSYNCED);
        Feed feed = new Feed(writer, cube, Layout.TIMELINE);
        feed.advance(30);
        writer.checkpoint();
        for (Block block : blocks(Files.readAllBytes(cube.resolve("data")))) {
            flip(cube, block.position + block.bytes - 1, 0);
        }
        assertThat(isDamaged(() -> {
                    try (writer) {
                        feed.advance(5);
                    }
                }))
                .isTrue();
    }
}
