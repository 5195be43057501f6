package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.FilterFlags;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "delete",
        description = "Removes what the same filters would select in a query, all or nothing.",
        footer = {
            "  rangecube delete day.cube --where symbol=TEST --dry-run",
            "  rangecube delete year.cube --from 2024-06-07 --to 2024-06-08"
        })
final class DeleteCommand extends CubeCommand {
    @Mixin
    FilterFlags filters = new FilterFlags();

    @Option(names = "--dry-run", description = "Only counts. It needs no writer.")
    boolean dryRun;

    @Override
    public void run(Terminal terminal) {
        if (filters.isEmpty()) {
            throw new IllegalArgumentException(
                    "delete needs a filter: give --from, --to, --where, --hours, --days or --sessions");
        }
        try (CubeWriter writer = dryRun ? null : CubeWriter.open(directory);
                Cube cube = Cube.open(directory)) {
            filters.requireDates(cube);
            filters.requireKnownExclusions(cube);
            if (writer == null) {
                long count = Cubes.count(cube, rows -> filters.addTo(rows, cube, false, terminal::warn));
                terminal.line("Would delete " + Figures.count(count, "event") + " of "
                        + cube.info().rows());
            } else {
                long count = writer.delete(rows -> filters.addTo(rows, cube, false, terminal::warn));
                terminal.line("Deleted " + Figures.count(count, "event") + "; " + directory + " has "
                        + cube.info().rows());
            }
        }
    }
}
