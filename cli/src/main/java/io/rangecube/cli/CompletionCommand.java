package io.rangecube.cli;

import io.rangecube.cli.output.Terminal;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
        name = "completion",
        description = "Prints a completion script for bash and zsh.",
        footer = "  source <(rangecube completion)")
final class CompletionCommand implements Subcommand {
    @Spec
    CommandSpec spec = CommandSpec.create();

    @Override
    public void run(Terminal terminal) {
        terminal.print(AutoComplete.bash(spec.root().name(), spec.root().commandLine()));
    }
}
