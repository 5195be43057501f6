package io.rangecube.cli;

import io.rangecube.CubeException;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.logging.LogManager;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line. It exits with 0, with 1 for a failure or with 2 for a wrong call, and prints no stack trace. */
@Command(
        name = "rangecube",
        description = "Exact range aggregates from a memory-mapped cube, which is a directory.",
        synopsisSubcommandLabel = "COMMAND",
        footerHeading = Subcommand.EXAMPLE,
        footer = {
            "  rangecube demo",
            "  rangecube load day.cube trades.csv --time ts --dim symbol --ohlcv price,size",
            "  rangecube query day.cube vwap high --where symbol=SPY --from 09:30 --to 10:00",
            "  rangecube query --help"
        })
public final class Main {
    private static final int FAILURE = 1;
    private static final int WRONG_CALL = 2;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            order = 999,
            description = "Shows this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Shows the version.")
    boolean version;

    private Main() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        // Libraries log their routine work; every failure reaches this class as an exception.
        LogManager.getLogManager().reset();
        // One query ends before the Vector API's loops are compiled, and loading it takes a fifth of its time.
        if (args.length == 0 || !args[0].equals("query")) {
            VectorModule.load();
        }
        System.exit(run(Terminal.ofProcess(), args));
    }

    static int run(Terminal terminal, String... args) {
        StringWriter help = new StringWriter();
        CommandLine line =
                commandLine(terminal, args.length == 0 ? "" : args[0]).setOut(new PrintWriter(help));
        try {
            CommandLine.ParseResult parsed = line.parseArgs(args);
            requireSingleOptionsOnce(parsed);
            int status = 0;
            if (CommandLine.printHelpIfRequested(parsed)) {
                terminal.print(help.toString());
            } else if (parsed.hasSubcommand()) {
                ((Subcommand) parsed.subcommand().commandSpec().userObject()).run(terminal);
            } else {
                line.getUsageMessage().lines().forEach(terminal::status);
                status = WRONG_CALL;
            }
            terminal.flush();
            return status;
        } catch (Terminal.Closed e) {
            return 0;
        } catch (ParameterException e) {
            terminal.error(describe(e));
            return WRONG_CALL;
        } catch (IllegalArgumentException e) {
            terminal.error(String.valueOf(e.getMessage()));
            return WRONG_CALL;
        } catch (IOException | InterruptedException | RuntimeException | Error e) {
            terminal.error(describe(e));
            return FAILURE;
        }
    }

    /** In a group of options, picocli would take a repeat as the start of another group, and drop the first. */
    private static void requireSingleOptionsOnce(CommandLine.ParseResult parsed) {
        for (CommandLine command : parsed.asCommandLineList()) {
            Set<OptionSpec> seen = new HashSet<>();
            for (OptionSpec option : command.getParseResult().matchedOptions()) {
                if (!option.isMultiValue() && !seen.add(option)) {
                    throw new ParameterException(
                            command, option.longestName() + " is given twice, and may be given only once");
                }
            }
        }
    }

    private static CommandLine commandLine(Terminal terminal, String first) {
        CommandLine line = new CommandLine(new Main());
        List<Subcommand> all = List.of(
                new DemoCommand(),
                new LoadCommand(),
                new IngestCommand(),
                new QueryCommand(),
                new EventsCommand(),
                new JoinCommand(),
                new WatchCommand(),
                new PlotCommand(),
                new InfoCommand(),
                new UpkeepCommands.Verify(),
                new UpkeepCommands.Recover(),
                new IndexCommands.Advise(),
                new IndexCommands.Reindex(),
                new MergeCommand(),
                new DeleteCommand(),
                new UpkeepCommands.Trim(),
                new UpkeepCommands.Backup(),
                new CompletionCommand());
        // Reading every command's options would take longer than most commands do.
        List<Subcommand> named = all.stream()
                .filter(command -> !(command instanceof CompletionCommand)
                        && command.getClass()
                                .getAnnotation(Command.class)
                                .name()
                                .equals(first))
                .toList();
        (named.isEmpty() ? all : named).forEach(line::addSubcommand);
        line.getSubcommands()
                .values()
                .forEach(command -> command.getCommandSpec()
                        .usageMessage()
                        .sortOptions(false)
                        .abbreviateSynopsis(true)
                        .footerHeading(Subcommand.EXAMPLE));
        line.getCommandSpec()
                .version("rangecube "
                        + Objects.requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "unpackaged"));
        return line.setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setUsageHelpWidth(Terminal.HELP_WIDTH)
                .setUsageHelpLongOptionsMaxWidth(30)
                .setColorScheme(CommandLine.Help.defaultColorScheme(
                        terminal.isOutTerminal() ? CommandLine.Help.Ansi.AUTO : CommandLine.Help.Ansi.OFF));
    }

    private static String describe(Throwable failure) {
        return switch (failure) {
            case ParameterException e -> {
                List<String> near =
                        e instanceof UnmatchedArgumentException unknown ? unknown.getSuggestions() : List.of();
                yield e.getMessage() + (near.isEmpty() ? "; see" : "; did you mean " + near.getFirst() + "? See") + " '"
                        + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'";
            }
            case CubeException e
            when e.reason() == CubeException.Reason.NEEDS_RECOVERY
                    && !String.valueOf(e.getMessage()).contains("rangecube recover") ->
                e.getMessage() + " (run 'rangecube recover')";
            case CubeException _, LoadException _, Subcommand.Failure _ -> String.valueOf(failure.getMessage());
            case UncheckedIOException e -> describe(Objects.requireNonNull(e.getCause()));
            case NoSuchFileException e -> e.getFile() + ": no such file or folder";
            case AccessDeniedException e -> e.getFile() + ": permission denied";
            case IOException e -> String.valueOf(e.getMessage());
            case OutOfMemoryError _ -> "out of memory: allow more, as with RANGECUBE_OPTS=-Xmx4g";
            default ->
                "unexpected " + failure
                        + (failure.getStackTrace().length == 0 ? "" : " in " + failure.getStackTrace()[0]);
        };
    }
}
