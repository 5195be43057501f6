package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.QueryBuilder;
import io.rangecube.Snapshot;
import io.rangecube.Windows;
import io.rangecube.cli.output.Column;
import io.rangecube.cli.output.Format;
import io.rangecube.cli.output.RowWriter;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.FileRow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Prints a file's rows with the measures of their windows. It holds a batch of rows at a time, and answers all from one snapshot. */
public final class Join implements AutoCloseable {
    /** A batch ends once its rows take about so many bytes. */
    private static final int BATCH_BYTES = 4 << 20;

    private static final int FIELD_BYTES = 48;

    /** With the text by which it was asked for. */
    public record Offset(String text, Duration length) {}

    /** How a row with one instant gets its windows. With no offsets it has one, and no column says so. One that goes forwards has no end. */
    public record Reach(
            List<Offset> offsets, boolean strict, @Nullable Duration tolerance, boolean forwards) {}

    private final Cube cube;
    private final Answer answer;
    private final Windows windows;
    private final UnknownMembers unknown;
    private final Reach reach;
    private final List<Offset> offsets;
    private final Instant earliest;
    private final Instant latest;
    private final Format format;
    private final Terminal terminal;

    /** The cube's first category, if nothing selects its members, or else empty. */
    private final String unselected;

    private final List<FileRow> batch = new ArrayList<>();
    private long batchBytes;

    // Made for the first batch, when the file has been checked.
    private @Nullable Snapshot snapshot;
    private @Nullable RowWriter out;

    public Join(
            Cube cube,
            List<String> measures,
            boolean times,
            List<String> categories,
            AdjustedFilterFlags filters,
            Reach reach,
            Format format,
            Terminal terminal) {
        this.cube = cube;
        this.reach = reach;
        this.format = format;
        this.terminal = terminal;
        offsets = reach.offsets.isEmpty() ? List.of(new Offset("", Duration.ZERO)) : reach.offsets;
        if (filters.last != null) {
            throw new IllegalArgumentException("each row has its own window, so join takes no --last");
        }
        QueryBuilder query = cube.query(measures.toArray(String[]::new));
        filters.requireNoneOn(categories, cube);
        filters.addTo(query, cube, false, terminal::warn);
        earliest = filters.time.start(cube).orElse(Instant.MIN);
        latest = filters.time.end(cube).orElse(Instant.MAX);
        answer = new Answer(cube, query, List.of(), times ? Set.of(Answer.Detail.TIMES) : Set.of(), false);
        windows = answer.windows(
                categories.stream().mapToInt(cube.schema()::dimension).toArray());
        unknown = new UnknownMembers(cube, filters, categories);
        unselected = categories.isEmpty() && filters.where.isEmpty() ? FilterFlags.firstCategory(cube) : "";
    }

    public void add(FileRow row) {
        for (int i = 0; i < offsets.size() && !row.times().isEmpty(); i++) {
            if (row.times().size() == 2) {
                add(row, row.times().getFirst(), row.times().getLast());
            } else if (reach.forwards) {
                add(row, row.times().getFirst(), Instant.MAX);
            } else {
                Instant at = row.times().getFirst().plus(offsets.get(i).length);
                add(
                        row,
                        reach.tolerance == null ? Instant.MIN : at.minus(reach.tolerance),
                        reach.strict ? at : at.plusNanos(1));
            }
        }
        unknown.check(row.members());
        batch.add(row);
        for (String field : row.fields()) {
            batchBytes += FIELD_BYTES + 2L * field.length();
        }
        batchBytes += (long) FIELD_BYTES * offsets.size();
        if (batchBytes >= BATCH_BYTES) {
            flush(row.columns());
        }
    }

    private void add(FileRow row, Instant from, Instant to) {
        try {
            windows.add(
                    row.members(),
                    nanos(from.isBefore(earliest) ? earliest : from),
                    nanos(to.isAfter(latest) ? latest : to));
        } catch (IllegalArgumentException insideBucket) {
            throw new IllegalArgumentException(
                    insideBucket.getMessage()
                            + "\nThis cube has aggregates only, so give the starts of buckets, and --strict with --at, or use a cube that keeps events",
                    insideBucket);
        }
    }

    /** Or the nearest long. */
    private static long nanos(Instant instant) {
        return TimeUnit.NANOSECONDS.convert(Duration.ofSeconds(instant.getEpochSecond(), instant.getNano()));
    }

    private RowWriter flush(List<String> fileColumns) {
        if (snapshot == null || out == null) {
            snapshot = cube.snapshot();
            out = format.writer(terminal, columns(fileColumns));
        }
        try (Cursor cursor = windows.cursor(snapshot)) {
            for (FileRow row : batch) {
                for (Offset offset : offsets) {
                    List<@Nullable Object> values = new ArrayList<>(row.fields());
                    if (!reach.offsets.isEmpty()) {
                        values.add(offset.text);
                    }
                    values.addAll(
                            !row.times().isEmpty() && cursor.next()
                                    ? answer.row(cursor)
                                    : Collections.nCopies(answer.columns().size(), null));
                    out.row(values);
                }
            }
        }
        windows.clear();
        batch.clear();
        batchBytes = 0;
        return out;
    }

    /** A column whose name is taken gets a suffix. */
    private List<Column> columns(List<String> fileColumns) {
        List<Column> columns =
                new ArrayList<>(fileColumns.stream().map(Column::text).toList());
        List<Column> added = new ArrayList<>(reach.offsets.isEmpty() ? List.of() : List.of(Column.text("offset")));
        added.addAll(answer.columns());
        for (Column column : added) {
            String name = column.name();
            while (columns.stream().map(Column::name).anyMatch(name::equalsIgnoreCase)) {
                name += "_cube";
            }
            columns.add(new Column(name, column.numeric(), column.minDecimals()));
        }
        return columns;
    }

    /** Comes after the last row. */
    public void finish(List<String> fileColumns) {
        flush(fileColumns).finish();
        unknown.report(terminal::warn);
        if (!unselected.isEmpty() && fileColumns.stream().anyMatch(unselected::equalsIgnoreCase)) {
            terminal.warn("the measures cover every " + unselected + "; for each row's own, add --on " + unselected);
        }
    }

    @Override
    public void close() {
        if (snapshot != null) {
            snapshot.close();
        }
    }
}
