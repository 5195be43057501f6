package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What writers do to the JVM that embeds them, and what they need of it. */
@Timeout(180)
class HostJvmTest {
    @TempDir
    Path folder;

    private String answer(String part, String... options) throws InterruptedException {
        try (Child host = Child.writerWith(List.of(options), Host.class, part, folder)) {
            return host.await("answer");
        }
    }

    @Test
    @Tag("large")
    void aHundredWritersFitASmallHeapWithThreeThreadsEachAndSleepWhenIdle() throws InterruptedException {
        String[] answer = answer("many", "-Xmx256m").split(" ", -1);
        assertThat(Integer.parseInt(answer[0])).as("threads").isBetween(100, 300);
        assertThat(Double.parseDouble(answer[1])).as("share of a core").isLessThan(0.05);
    }

    @Test
    void cancellingTheHighOfACellOfThreeMillionTradesNeedsLittleHeap() throws InterruptedException {
        assertThat(answer("large cell")).isEqualTo("2999999 999");
    }

    @Test
    void theHostsOwnSettingsForChronicleStand() throws IOException, InterruptedException {
        Path settings = Files.writeString(folder.resolve("system.properties"), "background.releaser=true\n");
        assertThat(answer("settings", "-Dsystem.properties=" + settings)).isEqualTo("true, in the background: true");
        assertThat(answer("settings")).isEqualTo("null, in the background: false");
    }

    @Test
    void aShutdownHookGetsAWriterOrTheCause() throws InterruptedException {
        assertThat(answer("hook")).matches("opened|WRITER_FAILED .*shutdown hook.*");
    }

    @Test
    void aJvmThatDeniesUnsafeIsToldTheFlag() throws InterruptedException {
        assertThat(answer("open", "--sun-misc-unsafe-memory-access=deny"))
                .startsWith("MISSING_JVM_FLAGS")
                .contains("--sun-misc-unsafe-memory-access=allow");
        assertThat(folder).isEmptyDirectory();
    }

    /** Arguments: the part to play, and a folder. */
    static final class Host {
        private Host() {}

        public static void main(String[] arguments) throws InterruptedException {
            Path cube = Path.of(arguments[1], "cube");
            switch (arguments[0]) {
                case "many" -> many(cube);
                case "large cell" -> largeCell(cube);
                case "hook" -> Runtime.getRuntime().addShutdownHook(new Thread(() -> open(cube)));
                case "settings" -> {
                    Market.open(cube, SimulatedDisk.UNSYNCED).close();
                    boolean running = Thread.getAllStackTraces().keySet().stream()
                            .anyMatch(thread -> thread.getName().contains("releaser"));
                    System.out.println(
                            "answer " + System.getProperty("background.releaser") + ", in the background: " + running);
                }
                default -> open(cube);
            }
        }

        private static void open(Path cube) {
            try (CubeWriter _ = CubeWriter.create(cube, Market.SCHEMA)) {
                System.out.println("answer opened");
            } catch (CubeException failure) {
                System.out.println("answer " + failure.reason() + " " + failure.getMessage());
            }
        }

        private static void many(Path cubes) throws InterruptedException {
            ThreadMXBean threads = ManagementFactory.getThreadMXBean();
            int before = threads.getThreadCount();
            for (int i = 0; i < 100; i++) {
                CubeWriter writer = Writers.create(
                        cubes.resolve("c" + i),
                        Market.SCHEMA,
                        IndexPlan.of(Market.SCHEMA),
                        WriterOptions.defaults().withRingSize(4096),
                        SimulatedDisk.UNSYNCED);
                Market market = new Market(writer);
                // Buffers grow with the largest batch, so the ring is filled while the writer is held up.
                try (BulkLoad _ = writer.bulkLoad()) {
                    market.advance(4_096);
                }
                writer.sync();
            }
            LongSupplier used = () -> Arrays.stream(threads.getAllThreadIds())
                    .map(threads::getThreadCpuTime)
                    .sum();
            long start = used.getAsLong();
            Thread.sleep(2_000);
            System.out.println(
                    "answer " + (threads.getThreadCount() - before) + " " + (double) (used.getAsLong() - start) / 2e9);
        }

        private static void largeCell(Path directory) {
            Schema schema = Schema.builder()
                    .time(Duration.ofDays(1), ZoneOffset.UTC)
                    .decimal("price", 0)
                    .measure("trades", "count()")
                    .measure("high", "max(price)")
                    .build();
            try (CubeWriter writer = CubeWriter.create(directory, schema);
                    Cube cube = Cube.open(directory)) {
                Appender appender = writer.appender();
                for (int i = 0; i < 3_000_000; i++) {
                    appender.at(i).value(0, i == 77 ? 5_000 : i % 1_000).append();
                }
                appender.at(77).value(0, 5_000).cancel();
                Row row = cube.query().prepare().run();
                System.out.println("answer " + row.asLong(0) + " " + row.asLong(1));
            }
        }
    }
}
