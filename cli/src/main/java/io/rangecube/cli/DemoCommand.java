package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.Row;
import io.rangecube.cli.demo.DemoReader;
import io.rangecube.cli.demo.TradingDay;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.CubeWriter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "demo",
        description = "Streams a generated day of a whole market while a second process queries it.",
        footer = {"  rangecube demo", "  rangecube demo --trades 20000000 --keep demo.cube"})
final class DemoCommand implements Subcommand {
    private static final int STEPS = 13;

    /** The JVM compiles the writer during these steps, so they do not count for its rate. */
    private static final int WARM_UP_STEPS = 8;

    @Option(names = "--trades", paramLabel = "N", description = "The number of trades. Default: 5000000.")
    int trades = 5_000_000;

    @Option(names = "--keep", paramLabel = "CUBE", description = "Keeps the cube in this new directory.")
    @Nullable
    Path keep;

    @Override
    public void run(Terminal terminal) throws IOException, InterruptedException {
        if (trades < 1) {
            throw Arguments.wrong("--trades", "a positive number", Integer.toString(trades));
        }
        if (keep != null) {
            demonstrate(terminal, keep);
            return;
        }
        Path scratch = Files.createTempDirectory("rangecube-demo-");
        try (OnExit _ = new OnExit(() -> remove(scratch))) {
            demonstrate(terminal, scratch.resolve("demo.cube"));
        } finally {
            remove(scratch);
        }
    }

    private void demonstrate(Terminal terminal, Path directory) throws IOException, InterruptedException {
        TradingDay day = new TradingDay(trades);
        try (CubeWriter writer = CubeWriter.create(directory, TradingDay.schema());
                Cube cube = Cube.open(directory)) {
            terminal.line("Streaming " + trades + " generated trades of " + TradingDay.SYMBOLS + " symbols.");
            terminal.line("Kernels: " + cube.info().kernels());
            stream(terminal, day, writer, directory);
            Row total = cube.query("trades", "volume").prepare().run();
            if (total.asLong(0) != trades || total.asLong(1) != day.volume()) {
                throw new Failure("the cube has " + total.asLong(0) + " trades and a volume of " + total.asLong(1)
                        + ", not " + trades + " and " + day.volume());
            }
        }
        terminal.line(
                "The cube's trades and volume equal the generator's. It takes " + DiskUse.describe(directory) + ".");
        show(terminal, directory, "query", "notional vwap high low --by symbol --top 5");
        show(
                terminal,
                directory,
                "query",
                "open high low close volume --where symbol=" + TradingDay.symbol(0) + " --by time:1h");
        String order = " --where symbol=" + TradingDay.symbol(0) + " --from 09:31:07.250 --to 09:44:12.018";
        show(terminal, directory, "query", "vwap volume" + order);
        show(terminal, directory, "events", "--limit 3" + order);
    }

    private void stream(Terminal terminal, TradingDay day, CubeWriter writer, Path directory)
            throws IOException, InterruptedException {
        Process reader = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        VectorModule.FLAG,
                        "-XX:+UseSerialGC",
                        "-XX:-UsePerfData",
                        "-cp",
                        System.getProperty("java.class.path"),
                        DemoReader.class.getName(),
                        directory.toString())
                .redirectErrorStream(true)
                .start();
        try (BufferedReader said = reader.inputReader(StandardCharsets.UTF_8)) {
            terminal.line(String.valueOf(said.readLine()));
            terminal.line("");
            long nanos = 0;
            for (int step = 1; step <= STEPS; step++) {
                long start = System.nanoTime();
                day.appendUpTo(writer, tradesAfter(step));
                writer.flush();
                nanos += step > WARM_UP_STEPS ? System.nanoTime() - start : 0;
                reader.getOutputStream().write('\n');
                reader.getOutputStream().flush();
                terminal.line(String.valueOf(said.readLine()));
                terminal.flush();
            }
            reader.getOutputStream().close();
            terminal.line("");
            terminal.line("Ingest: " + Figures.rate(trades - tradesAfter(WARM_UP_STEPS), nanos)
                    + " trades/s until visible, after warm-up and beside the reader.");
            said.lines().forEach(terminal::line);
            if (reader.waitFor() != 0) {
                throw new Failure("the reading process failed with status " + reader.exitValue());
            }
        } finally {
            reader.destroy();
        }
    }

    private int tradesAfter(int step) {
        return (int) ((long) trades * step / STEPS);
    }

    private static void show(Terminal terminal, Path directory, String command, String query) {
        terminal.line("");
        terminal.line("$ rangecube " + command + " " + directory.getFileName() + " " + query);
        List<String> words = new ArrayList<>(List.of(command, directory.toString()));
        words.addAll(List.of(query.split(" ")));
        if (Main.run(terminal, words.toArray(String[]::new)) != 0) {
            throw new Failure("the demo's query failed");
        }
    }

    private static synchronized void remove(Path scratch) {
        if (Files.exists(scratch)) {
            try (Stream<Path> tree = Files.walk(scratch)) {
                for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
                    Files.deleteIfExists(path);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
