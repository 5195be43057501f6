package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.Explanation;
import io.rangecube.cli.output.Format;
import io.rangecube.cli.output.RowWriter;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.Answer;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "query",
        description = {
            "Prints range aggregates.",
            "Columns are the groups, then the measures. A group of time shows its start, and a bar of an amount "
                    + "its first event's time. Over no rows, counts and sums are 0 and the rest is empty. In CSV, a member "
                    + "that a spreadsheet would run as a formula gets an apostrophe in front, and control characters are "
                    + "spelled out. JSON gives every member back exactly.",
            "A time of day alone is an error if the query is grouped by days, or if the cube's latest date is in "
                    + "the future or more than 14 days after the one before."
        },
        footer = {
            "  rangecube query day.cube vwap volume high --where symbol=SPY --from 09:30 --to 10:00",
            "  rangecube query day.cube open high low close volume --where symbol=IBM --by time:5m",
            "  rangecube query day.cube notional --by symbol --top 10",
            "  rangecube query day.cube volume 'typical=median(size)' --where symbol=IBM --by price:0.05",
            "  rangecube query day.cube change=close/open-1 --by symbol --bottom 10 --hours 09:30-16:00"
        })
final class QueryCommand extends AskingCommand {
    @Option(names = "--locate", description = "Adds the cell of each min and max.")
    boolean locate;

    @Mixin
    TimesFlag times = new TimesFlag();

    @Option(names = "--bounds", description = "Gives lower and upper bounds, from the index's blocks alone.")
    boolean bounds;

    @Option(names = "--explain", description = "Also shows the index used, and the cells read.")
    boolean explain;

    @Option(names = "--format", paramLabel = "FORMAT", description = "table (the default), csv or json.")
    Format format = Format.TABLE;

    @Override
    void ask(Terminal terminal, Cube cube) {
        if ((locate || times.given) && bounds) {
            throw new IllegalArgumentException(
                    (locate ? "--locate" : "--times") + " needs exact values: leave out --bounds");
        }

        Answer answer = flags.prepare(cube, measures, details(), terminal::warn);
        RowWriter rows = format.writer(terminal, answer.columns());
        answer.forEachRow(rows::row);
        rows.finish();
        if (explain) {
            Explanation plan = answer.explain();
            List<String> lines = List.of(
                    "",
                    "index: " + (plan.scanned() ? "none, so the selected events were scanned" : plan.cuboid()),
                    "rows: " + plan.rows(),
                    "cells read: " + plan.actualReads() + " (predicted " + plan.predictedReads() + ")");
            // CSV and JSON stay readable by programs.
            lines.forEach(format == Format.TABLE ? terminal::line : terminal::status);
        }
    }

    private Set<Answer.Detail> details() {
        return Stream.of(Answer.Detail.values())
                .filter(detail -> switch (detail) {
                    case LOCATIONS -> locate;
                    case TIMES -> times.given;
                    case BOUNDS -> bounds;
                })
                .collect(Collectors.toSet());
    }
}
