package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.check.Ohlc;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Tells the two passes of a repeated hour apart, and moves the rows of the later one there. Their order tells if, within a run of such rows,
 * the times step back exactly once, and some series has rows on both sides of that step.
 */
final class RepeatedHours implements Warnings.Check {
    /** A row that is later by less is only late. */
    private static final long LEAST_STEP = TimeUnit.MINUTES.toNanos(1);

    private final Warnings warnings;
    private final int categories;
    private final boolean bars;
    private final boolean daily;
    private final boolean newestFirst;
    private long previous = Long.MIN_VALUE;
    private long previousSeries;

    /** The file's steps forwards, less those backwards. */
    private long lead;

    // These are of the current run, if it has a first row. Each series has its latest time on either side of the step.
    private Warnings.@Nullable Place first;
    private final List<Map<Long, Long>> sides = List.of(new HashMap<>(), new HashMap<>());
    private int direction;
    private int steps;

    RepeatedHours(ColumnMapping mapping, FileOptions options, Warnings warnings) {
        this.warnings = warnings;
        categories = mapping.categories().size();
        bars = Ohlc.of(mapping.schema()).rows() == Ohlc.Rows.BARS;
        daily = mapping.schema().time().orElseThrow().bucket().toDays() > 0;
        newestFirst = options.newestFirst;
    }

    @Override
    public void inspect(FileScan scan, ParsedRows rows) {
        for (int row = 0; row < rows.count; row++) {
            long time = rows.isWhole(row) ? rows.times[row] : previous;
            boolean repeated = (rows.flags[row] & ParsedRows.REPEATED_TIME) != 0;
            lead += previous == Long.MIN_VALUE ? 0 : Long.compare(time, previous);
            if (repeated) {
                place(scan, rows, row);
            } else if (first != null && rows.isWhole(row)) {
                // The run may be a chance meeting of rows that are in no order.
                steps += rows.series(row, categories) == previousSeries && direction * (time - previous) < 0 ? 2 : 0;
                endRun();
            }
            previous = time;
        }
    }

    private void place(FileScan scan, ParsedRows rows, int row) {
        long time = rows.times[row];
        previousSeries = rows.series(row, categories);
        if (first == null) {
            first = warnings.at(scan, rows.lines[row]);
            direction = newestFirst || lead < 0 ? -1 : 1;
        } else if (direction * (previous - time) > LEAST_STEP
                || (bars && Objects.equals(sides.get(Math.min(steps, 1)).get(previousSeries), time))) {
            steps++;
        }
        sides.get(Math.min(steps, 1)).put(previousSeries, time);
        rows.times[row] += (steps > 0) == (direction > 0) ? rows.repeatedNanos : 0;
    }

    @Override
    public void judge() {
        // Both passes lie in one bucket of a day.
        if (first != null
                && !daily
                && (steps != 1
                        || Collections.disjoint(
                                sides.getFirst().keySet(), sides.getLast().keySet()))) {
            warnings.doubt(
                    Doubt.CLOCK_CHANGE,
                    first,
                    ": a clock change repeats this local time, and the order of the rows does not tell which hour is meant:"
                            + " write the times with their offsets, name the file's own zone, as with --file-zone UTC");
        }
    }

    private void endRun() {
        judge();
        first = null;
        steps = 0;
        sides.forEach(Map::clear);
    }

    @Override
    public void endOf(FileScan scan) {
        endRun();
        previous = Long.MIN_VALUE;
        lead = 0;
    }
}
