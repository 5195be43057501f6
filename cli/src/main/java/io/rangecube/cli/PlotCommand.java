package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.Measure;
import io.rangecube.cli.chart.ChartData;
import io.rangecube.cli.chart.Charts;
import io.rangecube.cli.chart.Picture;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.Answer;
import io.rangecube.cli.query.Grouping;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "plot",
        description = {
            "Draws a query as SVG or PNG.",
            "By time: candles with volume, or lines of the measures named. By another dimension: bars. By two: a heat map."
        },
        footer = {
            "  rangecube plot day.cube --where symbol=SPY --by time:5m --out spy.png",
            "  rangecube plot day.cube volume --where symbol=SPY --by price:0.05 --out profile.png",
            "  rangecube plot day.cube volume --by time:15m --by venue --out venues.svg"
        })
final class PlotCommand extends AskingCommand {
    @Option(
            names = {"-o", "--out", "--output"},
            paramLabel = "FILE",
            required = true,
            description = "The picture, ending in .png or .svg.")
    Path out = Path.of("");

    @Option(names = "--title", paramLabel = "TEXT", description = "The title. Default: the cube and the conditions.")
    @Nullable
    String title;

    @Option(names = "--width", paramLabel = "PIXELS", description = "Default: 1200.")
    int width = 1200;

    @Option(names = "--height", paramLabel = "PIXELS", description = "Default: 700.")
    int height = 700;

    @Override
    void ask(Terminal terminal, Cube cube) throws IOException {
        Picture picture = new Picture(out, width, height);
        List<Grouping> groupings = flags.groupings(cube, measures);
        if (groupings.isEmpty() || groupings.size() > 2) {
            throw new IllegalArgumentException("plot needs one or two --by options, as in --by time:5m");
        }
        boolean byTime = groupings.size() == 1 && groupings.getFirst().isInTime();
        Answer answer = flags.prepare(
                cube, measures.isEmpty() ? usualMeasures(cube, byTime) : measures, Set.of(), terminal::warn);
        ChartData data = ChartData.of(answer);
        if (data.rows().isEmpty()) {
            throw new Failure("there is nothing to draw: no row matches");
        }
        String heading = Objects.requireNonNullElse(
                title, (directory.toAbsolutePath().normalize().getFileName() + "  " + flags.conditions()).strip());
        picture.save(Charts.of(data, heading));
        picture.undrawable(Stream.of(
                                List.of(heading),
                                data.names(),
                                data.members().stream().flatMap(List::stream).toList())
                        .flatMap(List::stream))
                .ifPresent(
                        label -> terminal.warn(
                                "the font lacks characters of '" + label
                                        + "', so a PNG shows boxes there: install a font that has them, as with 'apt install fonts-noto'"));
        terminal.line("Wrote " + out);
    }

    /** Those of a candle where they apply, and otherwise the volume or the first measure. */
    private static List<String> usualMeasures(Cube cube, boolean byTime) {
        List<String> names = cube.schema().measures().stream()
                .map(Measure::name)
                .map(name -> name.toLowerCase(Locale.ROOT))
                .toList();
        if (byTime && names.containsAll(Charts.CANDLE)) {
            return names.stream()
                    .filter(name -> Charts.CANDLE.contains(name) || name.equals(Charts.VOLUME))
                    .toList();
        }
        return List.of(names.contains(Charts.VOLUME) ? Charts.VOLUME : names.getFirst());
    }
}
