package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Explanation;
import io.rangecube.Location;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.Windows;
import io.rangecube.cli.output.Column;
import io.rangecube.index.query.AskedMeasures.Asked;
import io.rangecube.index.query.PreparedQuery;
import io.rangecube.index.schema.Definition;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A prepared query as columns and rows: the groupings, then the measures. */
public final class Answer {
    private static final int AVERAGE_DECIMALS = 8;

    /** What is shown of a measure beside its value, or for bounds in its place. */
    public enum Detail {
        LOCATIONS,
        TIMES,
        BOUNDS
    }

    private final Query query;
    private final List<Grouping> groupings;
    private final boolean ranked;
    private final CubeClock clock;
    private final List<Column> columns = new ArrayList<>();
    private final List<Function<Cursor, @Nullable Object>> readers = new ArrayList<>();

    Answer(Cube cube, QueryBuilder builder, List<Grouping> groupings, Set<Detail> details, boolean ranked) {
        this.groupings = groupings;
        this.ranked = ranked;
        Schema schema = cube.schema();
        clock = CubeClock.of(cube);
        if (details.contains(Detail.TIMES) && schema.time().isEmpty()) {
            throw new IllegalArgumentException("--times needs a cube with time, and this one has none");
        }
        if (details.contains(Detail.LOCATIONS)) {
            builder.locate();
        }
        query = (details.contains(Detail.BOUNDS) ? builder.bounds() : builder).prepare();
        for (int i = 0; i < groupings.size(); i++) {
            addGrouping(groupings.get(i).field(), i);
        }
        List<Asked> asked = ((PreparedQuery) query).measures();
        for (int i = 0; i < asked.size(); i++) {
            addMeasure(schema, asked.get(i), i, details);
        }
    }

    private void addMeasure(Schema schema, Asked measure, int index, Set<Detail> details) {
        addValue(measure.name(), measure.isRounded() ? AVERAGE_DECIMALS : 0, index, details.contains(Detail.BOUNDS));
        if (details.contains(Detail.LOCATIONS) && measure.is(Definition.Function.MIN, Definition.Function.MAX)) {
            schema.dimensions().forEach(dimension -> addLocation(measure, index, dimension));
        }
        if (details.contains(Detail.TIMES) && measure.is(Definition.Function.FIRST, Definition.Function.LAST)) {
            add(
                    Column.text(measure.name() + "_time"),
                    row -> row.has(index) ? clock.at(Instant.EPOCH.plusNanos(row.eventTime(index))) : null);
        }
    }

    private void add(Column column, Function<Cursor, @Nullable Object> reader) {
        columns.add(column);
        readers.add(reader);
    }

    private static Column column(String name, Dimension dimension) {
        return dimension instanceof Dimension.Range ? Column.number(name, 0) : Column.text(name);
    }

    private void addGrouping(Field field, int index) {
        switch (field.kind()) {
            case TIME, AMOUNTS ->
                add(
                        Column.text(
                                columns.stream()
                                                .anyMatch(
                                                        column -> column.name().equals("time"))
                                        ? "bar_time"
                                        : "time"),
                        row -> clock.at(Instant.EPOCH.plusNanos(row.time(index))));
            case NAMES, SESSIONS -> add(Column.text(field.name()), row -> row.member(index));
            case NUMBERS -> add(Column.number(field.name(), 0), row -> row.number(index));
            case TIMES_OF_DAY -> add(Column.text(field.name()), row -> row.timeOfDay(index));
        }
    }

    private void addValue(String name, int decimals, int index, boolean bounds) {
        if (bounds) {
            add(
                    Column.number(name + "_lower", decimals),
                    row -> row.lowerBound(index).orElse(null));
            add(
                    Column.number(name + "_upper", decimals),
                    row -> row.upperBound(index).orElse(null));
        } else {
            add(Column.number(name, decimals), row -> row.has(index) ? row.asDecimal(index) : null);
        }
    }

    private void addLocation(Asked measure, int index, Dimension dimension) {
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
        return !ranked && !groupings.isEmpty() && groupings.getFirst().isInTime();
    }

    /** Runs the query, and returns the number of rows. Each is a new list. */
    public long forEachRow(Consumer<List<@Nullable Object>> action) {
        long count = 0;
        try (Cursor cursor = query.cursor()) {
            for (; cursor.next(); count++) {
                action.accept(row(cursor));
            }
        }
        return count;
    }

    List<@Nullable Object> row(Cursor cursor) {
        List<@Nullable Object> row = new ArrayList<>(readers.size());
        readers.forEach(reader -> row.add(reader.apply(cursor)));
        return row;
    }

    Windows windows(int[] categories) {
        return query.windows(categories);
    }

    long estimateRows() {
        return ((PreparedQuery) query).estimateRows();
    }

    public Explanation explain() {
        return query.explain();
    }
}
