package io.rangecube.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the examples, and the Java in the docs, each in a JVM of its own. */
class ExamplesTest {
    private static final Path ROOT = Path.of(System.getProperty("rangecube.root"));
    private static final List<String> WRITER =
            List.of(System.getProperty("rangecube.writerFlags").split(" "));
    private static final List<String> READER = List.of();
    private static final Pattern JAVA_BLOCK = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL);
    private static final Pattern PRINTED = Pattern.compile("// prints (.*)");

    @TempDir
    Path directory;

    private String java(int status, List<String> flags, String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(flags);
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(arguments));
        Path output = directory.resolve("output.txt");
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(output)).isEqualTo(status);
        } finally {
            process.destroyForcibly();
        }
        return Files.readString(output);
    }

    @Test
    void aReaderWithNoFlagsSeesWhatTheFeedHandlerWrote() throws Exception {
        assertThat(java(0, WRITER, FeedHandler.class.getName(), "day", "12000")).contains("wrote 12000");
        assertThat(java(0, READER, LiveReader.class.getName(), "day"))
                .startsWith("AAA vwap 100.02")
                .contains(
                        "on 500000 shares",
                        "2026-03-02T14:30:00Z open 100.0003 high 100.0499 low 100.0001 close 100.0497");
        assertThat(java(0, READER, Screener.class.getName(), "day", "0.0495").lines())
                .containsExactly("BBB has moved 0.04969995%", "CCC has moved 0.04969990%");
    }

    @Test
    void ordersAreCostedAgainstTheTape() throws Exception {
        java(0, WRITER, FeedHandler.class.getName(), "day", "12000");
        List<String> costs = java(0, READER, OrderCosts.class.getName(), "day", "orders.csv")
                .lines()
                .toList();
        List<String> orders = Files.readAllLines(directory.resolve("orders.csv"));
        assertThat(costs).hasSize(4);
        try (Cube cube = Cube.open(directory.resolve("day"))) {
            for (int i = 1; i < costs.size(); i++) {
                String[] order = orders.get(i).split(",", -1);
                Row market = cube.query("volume", "vwap")
                        .where("symbol", order[0])
                        .from(Instant.parse(order[1]))
                        .to(Instant.parse(order[2]))
                        .prepare()
                        .run();
                assertThat(costs.get(i))
                        .isEqualTo(String.format(
                                Locale.ROOT,
                                "%s,%d,%.2f",
                                order[0],
                                market.asLong(0),
                                1e4 * (Double.parseDouble(order[3]) / market.asDouble(1) - 1)));
            }
        }
    }

    @Test
    void aWriterWithoutItsFlagsIsToldThemInOneMessage() throws Exception {
        assertThat(java(1, READER, FeedHandler.class.getName(), "day", "1"))
                .contains(WRITER)
                .doesNotContain("InaccessibleObjectException", "ExceptionInInitializerError");
        assertThat(directory.resolve("day")).doesNotExist();
    }

    @Test
    void aFeedThatCrashedResumesAndCountsEachMessageOnce() throws Exception {
        assertThat(java(1, WRITER, ResumingFeed.class.getName(), "fills", "crash"))
                .contains("resuming at 0");
        assertThat(java(0, WRITER, ResumingFeed.class.getName(), "fills")).contains("resuming at 50001");
        try (Cube cube = Cube.open(directory.resolve("fills"))) {
            Row row = cube.query("fills", "position").prepare().run();
            assertThat(List.of(row.asLong(0), row.asLong(1))).containsExactly(100_000L, 100_000L);
        }
    }

    @Test
    void thePlainArrayFindsItsPeak() throws Exception {
        assertThat(java(0, WRITER, PlainArray.class.getName(), "array"))
                .contains("total 1499, peak 500 at {x=3, y=4, z=5}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"README.md", "docs/guide.md"})
    void theJavaOfAPageRunsAndPrintsWhatItSays(String page) throws Exception {
        String statements = JAVA_BLOCK
                .matcher(Files.readString(ROOT.resolve(page)))
                .results()
                .map(block -> block.group(1))
                .collect(Collectors.joining());
        Files.writeString(
                directory.resolve("Page.java"),
                "import io.rangecube.*; import io.rangecube.ingest.*; void main() throws Exception {\n" + statements
                        + "}");
        List<String> promised =
                PRINTED.matcher(statements).results().map(line -> line.group(1)).toList();
        assertThat(promised).isNotEmpty();
        assertThat(java(0, WRITER, "Page.java").lines()).containsExactlyElementsOf(promised);
    }
}
