package io.rangecube.index.series;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.RowFilter;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.Timeline;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * How a cube's events lie in series. Each is a row of {@link EventRows} with further columns:
 *
 * <pre>
 *   time | 0 | stamp | the inputs | the numbers of the ranges | the coordinates other than time and the series' member
 * </pre>
 *
 * <p>Two kinds of side series have another key in the place of the time, and the time as their last column. Those of ids have the
 * id and the stamp and nothing else. Those of replaced events have all columns, under the arrival number of the overwrite. Immutable.
 */
public final class SeriesShape {
    static final int NO_CATEGORY = -1;

    /** In a mask of dimensions, stands for a condition that no sums by blocks can serve. */
    static final int ON_EVENTS = 1 << 30;

    final CompiledSchema schema;

    /** The category that has a series for each member. Without one there is a single series, that of member 0. */
    final int category;

    /** The dimensions that are columns. */
    final int[] others;

    /** Whether the events can be found by their ids. */
    final boolean hasIds;

    final Timeline events;
    final Timeline ids = Timeline.ofEvents(CompiledSchema.COUNTING, EventRows.FIRST_INPUT + 1);
    final Timeline replaced;

    /** By column from the first input on, its field in a row of {@link Events}. */
    private final int[] fields;

    private final int[] columnsByDimension;

    private SeriesShape(CompiledSchema schema, int category, CompiledSchema aggregates, boolean findsIds) {
        hasIds = findsIds && schema.idInput() >= 0;
        this.schema = schema;
        this.category = category;
        others = IntStream.range(0, schema.dimensionCount())
                .filter(d -> d != category && !schema.isTime(d))
                .toArray();
        fields = IntStream.concat(
                        IntStream.range(Events.firstInput(schema), Events.rowLongs(schema)),
                        IntStream.of(others).map(d -> Events.FIRST_COORDINATE + d))
                .toArray();
        events = Timeline.ofEvents(aggregates, EventRows.FIRST_INPUT + fields.length);
        replaced = Timeline.ofEvents(CompiledSchema.COUNTING, events.eventColumns() + 1);
        columnsByDimension = IntStream.range(0, schema.dimensionCount())
                .map(d -> columnOfOther(Arrays.binarySearch(others, d)))
                .toArray();
    }

    /** As a cube stores them. */
    public static SeriesShape of(CompiledSchema schema) {
        return new SeriesShape(schema, schema.firstCategory(), schema, true);
    }

    /** For queries, with the coordinates of any dimension but time as the members. */
    static SeriesShape by(CompiledSchema schema, int dimension) {
        return new SeriesShape(schema, dimension, schema, false);
    }

    /** All in one series that only counts them, so that the events of a bucket lie together. */
    public static SeriesShape single(CompiledSchema schema) {
        return new SeriesShape(schema, NO_CATEGORY, CompiledSchema.COUNTING, true);
    }

    int columns() {
        return events.eventColumns();
    }

    int field(int column) {
        return fields[column - EventRows.FIRST_INPUT];
    }

    /** The column of one of the {@link #others}, by its place among them. */
    int columnOfOther(int index) {
        return columns() - others.length + index;
    }

    /** The same by its place among all the dimensions. */
    int columnOf(int dimension) {
        return columnsByDimension[dimension];
    }

    long memberOf(long[] row) {
        return category == NO_CATEGORY ? 0 : row[Events.FIRST_COORDINATE + category];
    }

    long memberOf(Events batch, int index) {
        return category == NO_CATEGORY ? 0 : batch.coordinates[category][index];
    }

    /** Makes a row of {@link Events} of one in a series. */
    long[] toRow(Columns rows, int index, long member, long time, long[] row) {
        row[Events.FLAGS] = (rows.value(index, EventRows.STAMP) & EventRows.VOLUME_ONLY) == 0 ? 0 : Events.VOLUME_ONLY;
        row[Events.TIME] = time;
        if (schema.hasTime()) {
            row[Events.FIRST_COORDINATE + CompiledSchema.TIME] = schema.time().coordinate(time);
        }
        if (category != NO_CATEGORY) {
            row[Events.FIRST_COORDINATE + category] = member;
        }
        for (int i = 0; i < fields.length; i++) {
            row[fields[i]] = rows.value(index, EventRows.FIRST_INPUT + i);
        }
        return row;
    }

    /** Sets a filter to a selection's conditions on the columns, and returns a bit for each dimension that has one. */
    int restrict(Selection selection, RowFilter filter) {
        int mask = restrictAtAnyTime(selection, filter);
        if (selection.filter != null && selection.isCut()) {
            filter.within(selection.filter.span);
            return mask | ON_EVENTS;
        }
        return mask;
    }

    /** The same without the span of its events. */
    int restrictAtAnyTime(Selection selection, RowFilter filter) {
        filter.clear();
        int mask = 0;
        if (selection.filter != null && selection.testsInputs()) {
            selection.filter.restrict(filter);
            mask = ON_EVENTS;
        }
        for (int i = 0; i < others.length; i++) {
            int d = others[i];
            if (selection.restricts(d)) {
                filter.within(
                        columnOfOther(i),
                        selection.lo[d],
                        Math.max(selection.lo[d], selection.hi[d]),
                        selection.intervals[d]);
                mask |= 1 << d;
            }
        }
        return mask;
    }

    /** Where a selection's time starts, as an instant. Without time, every event is at instant 0. */
    long from(Selection selection) {
        long from = !schema.hasTime() ? 0 : instant(selection, selection.lo[CompiledSchema.TIME]);
        return selection.filter == null ? from : Math.max(from, selection.filter.span.fromTime);
    }

    long to(Selection selection) {
        long to = !schema.hasTime() ? 1 : instant(selection, selection.hi[CompiledSchema.TIME]);
        return selection.filter == null ? to : Math.min(to, selection.filter.span.lastTime + 1);
    }

    long instant(Selection selection, long coordinate) {
        return selection.inInstants ? coordinate : schema.time().firstInstant(coordinate);
    }
}
