package io.rangecube.cli;

import io.rangecube.Advice;
import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Choosing indexes, and building them. */
final class IndexCommands {
    private static final String LOG = "The log that 'query --log' or the API wrote.";
    private static final String BUDGET = "The most that the cube may have in use, as in 200MB.";

    private IndexCommands() {}

    private static void print(Terminal terminal, IndexPlan plan) {
        plan.cuboids().forEach(cuboid -> terminal.line("  " + cuboid));
    }

    @Command(
            name = "advise",
            description = {
                "Chooses indexes for a query log and a space budget, and changes nothing.",
                "It builds the indexes in memory to measure them, so it can take as long as a few runs of reindex."
            },
            footer = {
                "  rangecube query day.cube volume --by venue --log queries.log",
                "  rangecube advise day.cube --log queries.log --budget 200MB"
            })
    static final class Advise extends CubeCommand {
        @Option(names = "--log", paramLabel = "FILE", required = true, description = LOG)
        Path log = Path.of("");

        @Option(names = "--budget", paramLabel = "SIZE", required = true, description = BUDGET)
        String budget = "";

        @Override
        public void run(Terminal terminal) {
            try (Cube cube = Cube.open(directory)) {
                Advice advice = Advice.of(cube, log, Arguments.bytes("--budget", budget));
                terminal.line("Plan:");
                print(terminal, advice.plan());
                terminal.line("Predicted size: " + Figures.bytes(advice.predictedBytes()) + " (now "
                        + Figures.bytes(cube.info().usedBytes()) + ") in use, without free space and the journal");
                terminal.line(String.format(
                        Locale.ROOT,
                        "Predicted gain: %.1fx (the logged queries would read %.0f cells, and read %.0f now)",
                        advice.gain(),
                        advice.predictedReads(),
                        advice.currentReads()));
                List<String> words = new ArrayList<>(List.of("reindex", directory.toString()));
                advice.plan().cuboids().forEach(cuboid -> words.addAll(List.of("--index", cuboid.toString())));
                terminal.line(
                        advice.plan().equals(cube.info().plan())
                                ? "The cube has these indexes already."
                                : "Build it with:");
                if (!advice.plan().equals(cube.info().plan())) {
                    terminal.line("  " + Arguments.command(words));
                }
            }
        }
    }

    @Command(
            name = "reindex",
            description = {
                "Builds other indexes as one change, while readers carry on.",
                "Give --log and --budget, or --index, or --layout and --block."
            },
            footer = {
                "  rangecube reindex day.cube --log queries.log --budget 200MB",
                "  rangecube reindex day.cube --index 'timeline(time:1, symbol, venue)' --index 'timeline(time:1, venue)'"
            })
    static final class Reindex extends CubeCommand {
        @Option(names = "--log", paramLabel = "FILE", description = LOG)
        @Nullable
        Path log;

        @Option(names = "--budget", paramLabel = "SIZE", description = BUDGET)
        @Nullable
        String budget;

        @Option(
                names = "--index",
                paramLabel = "INDEX",
                description = "An index as 'advise' and 'info' print it. The first has every dimension.")
        List<String> indexes = new ArrayList<>();

        @Option(
                names = "--layout",
                paramLabel = "LAYOUT",
                description = "The default indexes in this layout: auto, timeline, dense or sparse.")
        @Nullable
        Layout layout;

        @Option(names = "--block", paramLabel = "N", description = "The default indexes with this block size.")
        @Nullable
        Integer block;

        @Override
        public void run(Terminal terminal) {
            int ways = (log != null ? 1 : 0) + (indexes.isEmpty() ? 0 : 1) + (layout != null || block != null ? 1 : 0);
            if (ways != 1 || (log == null) != (budget == null)) {
                throw new IllegalArgumentException(
                        "say what to build in one way: --log with --budget, or --index, or --layout and --block");
            }
            IndexPlan built;
            try (CubeWriter writer = CubeWriter.open(directory);
                    Cube cube = Cube.open(directory)) {
                writer.reindex(plan(cube));
                built = cube.info().plan();
            }
            terminal.line(directory + " now takes " + DiskUse.describe(directory) + ", with these indexes:");
            print(terminal, built);
        }

        private IndexPlan plan(Cube cube) {
            if (log != null && budget != null) {
                return Advice.of(cube, log, Arguments.bytes("--budget", budget)).plan();
            }
            if (!indexes.isEmpty()) {
                return new IndexPlan(indexes.stream().map(Arguments::cuboid).toList());
            }
            return IndexPlan.of(
                    cube.schema(),
                    Objects.requireNonNullElse(layout, Layout.AUTO),
                    Objects.requireNonNullElse(block, 1),
                    cube.info().rows(),
                    0);
        }
    }
}
