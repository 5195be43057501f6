package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.QueryLog;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.QueryFlags;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What {@code query}, {@code watch} and {@code plot} share. */
abstract class AskingCommand extends CubeCommand {
    @Parameters(
            index = "1..*",
            paramLabel = "MEASURE",
            description =
                    "The measures; all of them if none is named. NAME=EXPR computes one from others or from aggregates of the inputs, as in change=close/open-1 or typical=median(size).")
    List<String> measures = new ArrayList<>();

    @Mixin
    QueryFlags flags = new QueryFlags();

    @Option(names = "--log", paramLabel = "FILE", description = "Adds the query's shape to a log for 'advise'.")
    @Nullable
    Path log;

    abstract void ask(Terminal terminal, Cube cube) throws IOException, InterruptedException;

    @Override
    public final void run(Terminal terminal) throws IOException, InterruptedException {
        try (Cube cube = Cube.open(directory);
                QueryLog shapes = log == null ? null : QueryLog.open(log)) {
            if (shapes != null) {
                cube.record(shapes);
            }
            if (flags.asksForChanges()) {
                terminal.status("version " + cube.version());
            }
            ask(terminal, cube);
        }
    }
}
