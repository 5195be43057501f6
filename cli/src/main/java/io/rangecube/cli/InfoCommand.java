package io.rangecube.cli;

import static java.time.format.DateTimeFormatter.ISO_OFFSET_DATE_TIME;

import io.rangecube.Counters;
import io.rangecube.Cube;
import io.rangecube.CubeInfo;
import io.rangecube.Dimension;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.cli.output.Column;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.Format;
import io.rangecube.cli.output.RowWriter;
import io.rangecube.cli.output.TableWriter;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.CubeClock;
import io.rangecube.ingest.check.LoadSpans;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "info",
        description = "Shows a cube's schema, indexes, sizes and progress, and its writer's counters.",
        footer = "  rangecube info day.cube")
final class InfoCommand extends CubeCommand {

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "table (the default), or csv or json with sizes in bytes.")
    Format format = Format.TABLE;

    private interface Facts {
        void add(String section, String name, Object value);
    }

    @Override
    public void run(Terminal terminal) {
        try (Cube cube = Cube.open(directory)) {
            List<Column> columns = List.of(Column.text("section"), Column.text("name"), Column.text("value"));
            RowWriter rows = format == Format.TABLE
                    ? TableWriter.withoutHeader(terminal::line, columns)
                    : format.writer(terminal, columns);
            Facts facts = (section, name, value) -> rows.row(List.of(section, name, value));
            CubeInfo info = cube.info();
            addSchema(facts, cube);
            addContent(facts, cube, info);
            addLoads(facts, cube, info);
            addCounters(facts, cube.counters());
            rows.finish();
        }
    }

    private static void addSchema(Facts facts, Cube cube) {
        Schema schema = cube.schema();
        for (Dimension dimension : schema.dimensions()) {
            facts.add(
                    "dimension",
                    dimension.name(),
                    switch (dimension) {
                        case Dimension.Time time -> "buckets of " + TimeStep.of(time.bucket()) + " in " + time.zone();
                        case Dimension.Category category ->
                            Figures.count(cube.members(category.name()).size(), "member");
                        case Dimension.Range range ->
                            range.min().toPlainString() + ".." + range.max().toPlainString() + " in steps of "
                                    + range.step().toPlainString();
                    });
        }
        schema.inputs().forEach(input -> facts.add("input", input.name(), Figures.count(input.decimals(), "decimal")));
        schema.measures()
                .forEach(measure ->
                        facts.add("measure", measure.name(), measure.definition() + (measure.wide() ? ", wide" : "")));
        facts.add(
                "events",
                "kept",
                !schema.keepsEvents()
                        ? "none, only aggregates"
                        : schema.id().map(id -> "by " + id.name()).orElse("with no id"));
    }

    private void addContent(Facts facts, Cube cube, CubeInfo info) {
        CubeClock clock = CubeClock.of(cube);
        for (int i = 0; i < info.plan().cuboids().size(); i++) {
            facts.add(
                    "index",
                    Integer.toString(i + 1),
                    info.plan().cuboids().get(i).toString());
        }
        facts.add("content", "rows", info.rows());
        info.start().ifPresent(start -> facts.add("content", "from", clock.at(start)));
        info.end().ifPresent(end -> facts.add("content", "to", clock.at(end)));
        facts.add(
                "content",
                "files",
                info.notes().keySet().stream()
                        .filter(key -> key.startsWith(LoadSpans.FILE_NOTE))
                        .count());
        new TreeMap<>(info.sources()).forEach((source, sequence) -> {
            facts.add("sequence", source, sequence);
            cube.firstGap(source).stream()
                    .filter(gap -> gap < sequence)
                    .forEach(gap -> facts.add("first gap", source, gap));
        });
        cube.missedSequences().forEach((source, count) -> facts.add("missed", source, count));
        cube.waitingCancels().forEach((source, count) -> facts.add("waiting cancels", source, count));
        facts.add("size", "used", size(info.usedBytes()));
        facts.add("size", "data file", size(info.dataBytes()));
        facts.add("size", "journal", size(info.journalBytes()));
        facts.add("engine", "kernels", info.kernels());
    }

    /** A cube without time knows only the names of its files. */
    private static void addLoads(Facts facts, Cube cube, CubeInfo info) {
        CubeClock clock = CubeClock.of(cube);
        for (LoadSpans load : LoadSpans.remainingIn(cube)) {
            facts.add(
                    "load",
                    String.join(", ", load.files()),
                    Figures.count(load.rows(), "row") + " from "
                            + ISO_OFFSET_DATE_TIME.format(
                                    clock.at(Instant.EPOCH.plusNanos(load.all().from()))) + " to "
                            + ISO_OFFSET_DATE_TIME.format(
                                    clock.at(Instant.EPOCH.plusNanos(load.all().to()))));
        }
        if (cube.schema().time().isEmpty()) {
            info.notes().entrySet().stream()
                    .filter(note -> note.getKey().startsWith(LoadSpans.FILE_NOTE))
                    .map(Map.Entry::getValue)
                    .sorted()
                    .forEach(file -> facts.add("load", file, ""));
        }
    }

    private Object size(long bytes) {
        return format == Format.TABLE ? Figures.bytes(bytes) : bytes;
    }

    private void addCounters(Facts facts, Counters counters) {
        facts.add(
                "writer",
                "pid",
                counters.writerPid() == 0 && format == Format.TABLE ? "none running" : counters.writerPid());
        facts.add("writer", "accepted", counters.accepted());
        facts.add("writer", "visible", counters.visible());
        facts.add("writer", "durable", counters.durable());
        facts.add("writer", "refused", counters.refused());
        facts.add("writer", "duplicates", counters.duplicates());
        facts.add("writer", "batches", counters.batches());
        facts.add("writer", "last batch", counters.lastBatchSize());
        facts.add("writer", "largest batch", counters.largestBatchSize());
        facts.add(
                "writer",
                "checkpoint age (s)",
                Math.max(
                        0,
                        Duration.between(counters.lastCheckpoint(), Instant.now())
                                .toSeconds()));
    }
}
