package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.CubeClock;
import io.rangecube.cli.query.TimeBound;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that are one call of the API each. */
final class UpkeepCommands {
    private UpkeepCommands() {}

    static String rowsOf(Path directory) {
        try (Cube cube = Cube.open(directory)) {
            return Figures.count(cube.info().rows(), "row");
        }
    }

    @Command(
            name = "verify",
            description = "Checks every checksum, and recomputes and compares every index.",
            footer = "  rangecube verify day.cube")
    static final class Verify extends CubeCommand {
        @Override
        public void run(Terminal terminal) {
            try (Cube cube = Cube.open(directory)) {
                List<String> problems = cube.verify();
                problems.forEach(terminal::line);
                if (!problems.isEmpty()) {
                    throw new Failure(directory + " is damaged (" + Figures.count(problems.size(), "problem")
                            + "): restore a backup, or load its files again");
                }
                terminal.line(directory + " is OK: " + Figures.count(cube.info().rows(), "row") + " verified");
            }
        }
    }

    @Command(
            name = "recover",
            description = "Replays the journal of a cube whose writer did not close it.",
            footer = "  rangecube recover live.cube")
    static final class Recover extends CubeCommand {
        @Option(
                names = "--repair",
                description = "Also replaces a bad live file, and gives up a damaged journal from the damage on.")
        boolean repair;

        @Override
        public void run(Terminal terminal) {
            if (repair) {
                Cubes.repair(directory)
                        .forEach(copy -> terminal.line(
                                "Gave up damaged batches and all later ones; their file is saved as " + copy));
            } else {
                Cubes.recover(directory);
            }
            terminal.line(directory + " is up to date, with " + rowsOf(directory));
        }
    }

    @Command(
            name = "trim",
            description = {
                "Drops old time. Later rows reuse its space.",
                "It refuses a time that is more than a week after the cube's end, which is probably a slip."
            },
            footer = "  rangecube trim live.cube --before 2024-01-01")
    static final class Trim extends CubeCommand {
        /** A time that is further past all the data is more likely a typing slip than a nightly job after a holiday. */
        private static final Duration LONGEST_BREAK = Duration.ofDays(7);

        @Option(
                names = "--before",
                paramLabel = "T",
                required = true,
                description = "The first time to keep: " + TimeBound.FORMS + ".")
        String before = "";

        @Override
        public void run(Terminal terminal) {
            try (CubeWriter writer = CubeWriter.open(directory);
                    Cube cube = Cube.open(directory)) {
                long rows = cube.info().rows();
                Instant first = TimeBound.parse("--before", before, cube);
                cube.info()
                        .end()
                        .filter(end -> first.isAfter(end.plus(LONGEST_BREAK)))
                        .ifPresent(end -> {
                            String last = CubeClock.of(cube)
                                    .at(end)
                                    .toOffsetDateTime()
                                    .toString();
                            throw new IllegalArgumentException(
                                    "--before " + before + " is long after the cube's end, and would drop all its "
                                            + Figures.count(rows, "row") + "; if you mean that, give --before " + last);
                        });
                writer.trim(first);
                long left = cube.info().rows();
                terminal.line("Dropped " + Figures.count(rows - left, "row") + "; " + directory + " has " + left);
            }
        }
    }

    @Command(
            name = "backup",
            description = "Copies one state of a cube, which may have a live writer.",
            footer = "  rangecube backup live.cube copy.cube")
    static final class Backup extends CubeCommand {
        @Parameters(index = "1", paramLabel = "OUT", description = "The directory of the copy, which must be new.")
        Path out = Path.of("");

        @Override
        public void run(Terminal terminal) {
            try (OnExit _ = OnExit.removingUnfinished(out)) {
                Cubes.backup(directory, out);
            }
            terminal.line("Wrote " + out + ", with " + rowsOf(out));
        }
    }
}
