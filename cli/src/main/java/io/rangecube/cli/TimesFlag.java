package io.rangecube.cli;

import picocli.CommandLine.Option;

/** An option of the commands that print a table. */
final class TimesFlag {
    @Option(names = "--times", description = "Adds the time of the event that set each first and last.")
    boolean given;
}
