package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.cli.output.Format;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.AdjustedFilterFlags;
import io.rangecube.cli.query.Join;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "join",
        description = {
            "Prints each row of a file with the measures of its window of time, or as of its instant.",
            "All rows see one version of the cube. A column whose name is taken gets the suffix _cube. A member "
                    + "that the cube lacks gives a warning, and a row whose time is blank gets no values."
        },
        footer = {
            "  rangecube join day.cube orders.csv vwap volume --on symbol --start arrived --end done",
            "  rangecube join day.cube fills.csv close --on symbol=ticker --at ts --offsets 0s,1s,5m"
        })
final class JoinCommand extends CubeCommand {
    @Parameters(index = "1", paramLabel = "FILE", description = "Any file that 'load' reads; - is standard input.")
    Path file = Path.of("");

    @Parameters(index = "2..*", paramLabel = "MEASURE", description = "The measures, as 'query' takes them.")
    List<String> measures = new ArrayList<>();

    @Option(
            names = "--on",
            paramLabel = "DIM[=COL]",
            description = "A category whose member each row names; repeatable.")
    List<String> on = new ArrayList<>();

    @Option(
            names = "--start",
            paramLabel = "COL",
            description = "The time at which a row's window starts, or DATE+TIME.")
    @Nullable
    String start;

    @Option(
            names = "--end",
            paramLabel = "COL",
            description = "The time before which it ends. With --until, it may be left out.")
    @Nullable
    String end;

    @Option(
            names = "--at",
            paramLabel = "COL",
            description = "In their place: all time up to and including this instant.")
    @Nullable
    String at;

    @Option(
            names = "--offsets",
            paramLabel = "SPAN",
            split = ",",
            description = "With --at, a row for each of these offsets from the instant, as in 0s,1s,-5m.")
    List<String> offsets = new ArrayList<>();

    @Option(names = "--strict", description = "With --at, leaves out the instant itself.")
    boolean strict;

    @Option(names = "--tolerance", paramLabel = "SPAN", description = "With --at, looks back no further, as in 5s.")
    @Nullable
    String tolerance;

    @Mixin
    TimesFlag times = new TimesFlag();

    @Mixin
    AdjustedFilterFlags filters = new AdjustedFilterFlags();

    @Option(names = "--format", paramLabel = "FORMAT", description = "table (the default), csv or json.")
    Format format = Format.TABLE;

    @ArgGroup(validate = false, heading = ReadFlags.HEADING, order = 1)
    ReadFlags reading = new ReadFlags();

    @Override
    public void run(Terminal terminal) {
        List<List<String>> timeColumns =
                timeColumns().stream().map(Arguments::timeColumns).toList();
        List<Arguments.Pair> keys =
                on.stream().map(text -> Arguments.source("--on", text)).toList();
        Join.Reach reach = reach();
        Loader loader = Loader.into(directory).listener(new LoadListener() {
            @Override
            public void warning(String message) {
                terminal.warn(message);
            }
        });
        FileCommand.add(file, loader, terminal);
        reading.applyTo(loader);
        try (OnExit _ = new OnExit(loader::stop);
                Cube cube = Cube.open(directory);
                Join join = new Join(
                        cube,
                        measures,
                        times.given,
                        keys.stream().map(Arguments.Pair::name).toList(),
                        filters,
                        reach,
                        format,
                        terminal)) {
            join.finish(loader.read(keys.stream().map(Arguments.Pair::value).toList(), timeColumns, join::add));
        }
    }

    private List<String> timeColumns() {
        if (at != null && start == null && end == null && !filters.hasUntil()) {
            return List.of(at);
        } else if (at != null || start == null || (end == null && !filters.hasUntil())) {
            throw new IllegalArgumentException(
                    "give each row's window with --start COL --end COL or with --start COL --until, or else its instant with --at COL");
        } else if (strict || tolerance != null || !offsets.isEmpty()) {
            throw new IllegalArgumentException(
                    "--offsets, --strict and --tolerance go with --at, and not with --start and --end");
        }
        return end == null ? List.of(start) : List.of(start, end);
    }

    private Join.Reach reach() {
        Duration back = tolerance == null ? null : Arguments.duration("--tolerance", tolerance);
        if (back != null && back.isNegative()) {
            throw Arguments.wrong("--tolerance", "a length of time such as 5s", String.valueOf(tolerance));
        }
        return new Join.Reach(
                offsets.stream()
                        .map(text -> new Join.Offset(text.strip(), Arguments.duration("--offsets", text)))
                        .toList(),
                strict,
                back,
                at == null);
    }
}
