package io.rangecube.ingest.load.warning;

import io.rangecube.index.schema.Ohlc;
import io.rangecube.ingest.Doubt;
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
final class RepeatedHours extends Check {
    /** A row that is later by less is only late. */
    private static final long LEAST_STEP = TimeUnit.MINUTES.toNanos(1);

    private final int categories;
    private final boolean bars;
    private final boolean daily;

    private long previous = Long.MIN_VALUE;
    private long previousSeries;

    /** The file's steps forwards, less those backwards. */
    private long lead;

    // These are of the current run, if it has a first row. Each series has its latest time on either side of its step.
    private Warnings.@Nullable Place first;
    private final List<Map<Long, Long>> sides = List.of(new HashMap<>(), new HashMap<>());
    private int direction;
    private int steps;

    RepeatedHours(Warnings warnings) {
        super(warnings);
        categories = warnings.mapping.categories().size();
        bars = Ohlc.hasBars(warnings.mapping.schema());
        daily = warnings.mapping.schema().time().orElseThrow().bucket().toDays() > 0;
    }

    @Override
    void inspect(ParsedRows rows) {
        for (int row = 0; row < rows.count; row++) {
            long time = rows.isWhole(row) ? rows.times[row] : previous;
            boolean repeated = (rows.flags[row] & ParsedRows.REPEATED_TIME) != 0;
            lead += previous == Long.MIN_VALUE ? 0 : Long.compare(time, previous);
            if (repeated) {
                place(rows, row);
            } else if (first != null && rows.isWhole(row)) {
                // The run may be a chance meeting of rows that are in no order.
                steps += rows.series(row, categories) == previousSeries && direction * (time - previous) < 0 ? 2 : 0;
                endRun();
            }
            previous = time;
        }
    }

    private void place(ParsedRows rows, int row) {
        long time = rows.times[row];
        previousSeries = rows.series(row, categories);
        if (first == null) {
            first = warnings.at(rows.lines[row]);
            direction = warnings.options.newestFirst || lead < 0 ? -1 : 1;
        } else if (direction * (previous - time) > LEAST_STEP
                || (bars && Objects.equals(sides.get(Math.min(steps, 1)).get(previousSeries), time))) {
            steps++;
        }
        sides.get(Math.min(steps, 1)).put(previousSeries, time);
        rows.times[row] += (steps > 0) == (direction > 0) ? rows.repeatedNanos : 0;
    }

    @Override
    void judge() {
        boolean told = steps == 1
                && !Collections.disjoint(sides.get(0).keySet(), sides.get(1).keySet());
        // Both passes lie in one bucket of a day.
        if (first != null && !told && !daily) {
            String cause =
                    ": a clock change repeats this local time, and the order of the rows does not tell which is meant";
            String cure = ": add the offsets to the times, or name the file's own zone, as with --file-zone UTC";
            warnings.doubt(Doubt.CLOCK_CHANGE, first, cause + cure);
        }
    }

    private void endRun() {
        judge();
        first = null;
        steps = 0;
        sides.forEach(Map::clear);
    }

    @Override
    void endOfFile() {
        endRun();
        previous = Long.MIN_VALUE;
        lead = 0;
    }
}
