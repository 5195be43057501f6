package io.rangecube.cli;

import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** A command whose first argument is a cube. */
abstract class CubeCommand implements Subcommand {
    @Parameters(index = "0", paramLabel = "CUBE", description = "The cube's directory.")
    Path directory = Path.of("");
}
