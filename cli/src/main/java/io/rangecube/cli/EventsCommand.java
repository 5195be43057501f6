package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.cli.output.Column;
import io.rangecube.cli.output.Format;
import io.rangecube.cli.output.RowWriter;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.AdjustedFilterFlags;
import io.rangecube.cli.query.CubeClock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "events",
        description = "Lists the events themselves, by time and then arrival.",
        footer = {
            "  rangecube events day.cube --where symbol=SPY --from 09:31:07.250 --to 09:31:08",
            "  rangecube events day.cube --newest --limit 10"
        })
final class EventsCommand extends CubeCommand {
    @Mixin
    AdjustedFilterFlags filters = new AdjustedFilterFlags();

    @Option(names = "--limit", paramLabel = "N", description = "Stops after N events.")
    long limit = Long.MAX_VALUE;

    @Option(names = "--newest", description = "Lists in the reverse order.")
    boolean newest;

    @Option(names = "--format", paramLabel = "FORMAT", description = "table (the default), csv or json.")
    Format format = Format.TABLE;

    @Override
    public void run(Terminal terminal) {
        if (limit < 0) {
            throw Arguments.wrong("--limit", "a number of events", Long.toString(limit));
        }
        try (Cube cube = Cube.open(directory)) {
            // Events need no measure, and a split cannot adjust every one.
            QueryBuilder query = newest ? cube.query("none=0").newestFirst() : cube.query("none=0");
            filters.addTo(query, cube, false, terminal::warn);
            CubeClock clock = CubeClock.of(cube);
            try (EventCursor events = open(query.prepare())) {
                RowWriter rows = format.writer(terminal, columns(cube.schema()));
                for (long count = 0; count < limit && events.next(); count++) {
                    rows.row(row(events, cube.schema(), clock));
                }
                rows.finish();
            }
        }
    }

    private static EventCursor open(Query query) {
        try {
            return query.events();
        } catch (IllegalStateException noEvents) {
            throw new Failure(String.valueOf(noEvents.getMessage()));
        }
    }

    /** An input that shares its name with a dimension, as a price that is also a range does, gets a suffix. */
    private static List<Column> columns(Schema schema) {
        List<Column> columns = new ArrayList<>();
        for (Dimension dimension : schema.dimensions()) {
            columns.add(
                    dimension instanceof Dimension.Range
                            ? Column.number(dimension.name(), 0)
                            : Column.text(dimension.name()));
        }
        schema.inputs().forEach(input -> {
            boolean taken = schema.dimensions().stream().map(Dimension::name).anyMatch(input.name()::equalsIgnoreCase);
            columns.add(Column.number(input.name() + (taken ? "_input" : ""), 0));
        });
        return columns;
    }

    private static List<@Nullable Object> row(EventCursor event, Schema schema, CubeClock clock) {
        List<@Nullable Object> row = new ArrayList<>();
        for (int d = 0; d < schema.dimensions().size(); d++) {
            row.add(
                    switch (schema.dimensions().get(d)) {
                        case Dimension.Time _ -> clock.at(Instant.EPOCH.plusNanos(event.time()));
                        case Dimension.Category _ -> event.member(d);
                        case Dimension.Range _ -> event.number(d);
                    });
        }
        for (int input = 0; input < schema.inputs().size(); input++) {
            row.add(event.has(input) ? event.decimal(input) : null);
        }
        return row;
    }
}
