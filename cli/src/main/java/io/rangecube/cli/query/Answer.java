package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Explanation;
import io.rangecube.Location;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.cli.output.Column;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A prepared query as columns and rows: the groupings, then the measures. */
public final class Answer {
    private static final int AVERAGE_DECIMALS = 8;

    /** What is shown of each measure. */
    public enum Detail {
        VALUES,
        LOCATIONS,
        BOUNDS
    }

    private final Query query;
    private final List<Grouping> groupings;
    private final boolean ranked;
    private final CubeClock clock;
    private final List<Column> columns = new ArrayList<>();
    private final List<Function<Cursor, @Nullable Object>> readers = new ArrayList<>();

    Answer(
            Cube cube,
            QueryBuilder builder,
            List<Grouping> groupings,
            List<Measure> measures,
            Detail detail,
            boolean ranked) {
        this.groupings = groupings;
        this.ranked = ranked;
        Schema schema = cube.schema();
        clock = CubeClock.of(cube);
        query = switch (detail) {
            case VALUES -> builder.prepare();
            case LOCATIONS -> builder.locate().prepare();
            case BOUNDS -> builder.bounds().prepare();
        };
        for (int i = 0; i < groupings.size(); i++) {
            addGrouping(groupings.get(i).dimension(), i);
        }
        for (int i = 0; i < measures.size(); i++) {
            addMeasure(measures.get(i), i, detail);
            if (detail == Detail.LOCATIONS && is(measures.get(i), "min|max")) {
                for (Dimension dimension : schema.dimensions()) {
                    addLocation(measures.get(i), i, dimension);
                }
            }
        }
    }

    private static boolean is(Measure measure, String aggregates) {
        return measure.definition().matches("(?is)(" + aggregates + ")\\s*\\(.*");
    }

    private void add(Column column, Function<Cursor, @Nullable Object> reader) {
        columns.add(column);
        readers.add(reader);
    }

    private static Column column(String name, Dimension dimension) {
        return dimension instanceof Dimension.Range ? Column.number(name, 0) : Column.text(name);
    }

    private void addGrouping(Dimension dimension, int index) {
        add(column(dimension.name(), dimension), row -> switch (dimension) {
            case Dimension.Time _ -> clock.at(Instant.EPOCH.plusNanos(row.time()));
            case Dimension.Category _ -> row.member(index);
            case Dimension.Range _ -> row.number(index);
        });
    }

    private void addMeasure(Measure measure, int index, Detail detail) {
        int decimals = is(measure, "w?avg") ? AVERAGE_DECIMALS : 0;
        if (detail == Detail.BOUNDS) {
            add(
                    Column.number(measure.name() + "_lower", decimals),
                    row -> row.lowerBound(index).orElse(null));
            add(
                    Column.number(measure.name() + "_upper", decimals),
                    row -> row.upperBound(index).orElse(null));
        } else {
            add(Column.number(measure.name(), decimals), row -> row.has(index) ? row.asDecimal(index) : null);
        }
    }

    private void addLocation(Measure measure, int index, Dimension dimension) {
        add(
                column(measure.name() + "_" + dimension.name(), dimension),
                row -> row.location(index)
                        .map(cell -> coordinate(cell, dimension))
                        .orElse(null));
    }

    private @Nullable Object coordinate(Location cell, Dimension dimension) {
        return switch (dimension) {
            case Dimension.Time _ -> cell.time().map(clock::at).orElse(null);
            case Dimension.Category _ -> cell.members().get(dimension.name());
            case Dimension.Range _ -> cell.numbers().get(dimension.name());
        };
    }

    public List<Column> columns() {
        return columns;
    }

    public List<Grouping> groupings() {
        return groupings;
    }

    public boolean isInTimeOrder() {
        return !ranked && !groupings.isEmpty() && groupings.getFirst().isTime();
    }

    /** Runs the query, and returns the number of rows. Each is a new list. */
    public long forEachRow(Consumer<List<@Nullable Object>> action) {
        long count = 0;
        try (Cursor cursor = query.cursor()) {
            for (; cursor.next(); count++) {
                List<@Nullable Object> row = new ArrayList<>(readers.size());
                readers.forEach(reader -> row.add(reader.apply(cursor)));
                action.accept(row);
            }
        }
        return count;
    }

    public Explanation explain() {
        return query.explain();
    }
}
