package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ParsedRows;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/**
 * Doubts a file that repeats the start or the end of another in the same pass, or starts inside it, as downloads of overlapping periods do. Spans of
 * time cannot tell, since the parts of one table share theirs. One equal row may be chance, so it looks for a <em>step</em>: two
 * rows in succession whose times differ.
 */
final class SharedRows extends Check {
    private static final long PAUSE_NANOS = Duration.ofHours(1).toNanos();

    /** Bounds the heap. */
    private static final int MOST_RESTARTS = 50_000;

    /** A row or a step, by its latest time and a digest of all that is read of it. */
    private record Mark(long time, long digest) {}

    /** By the first and the last step of each earlier file, its name. */
    private final Map<Mark, String> ends = new HashMap<>();

    /** The same by the first step after each pause within those files, where a file of one day or one symbol would start. */
    private final Map<Mark, String> restarts = new HashMap<>();

    private final LongHashSet endTimes = new LongHashSet();
    private final int categories;
    private final int numbers;

    // Of the current file: its first and its latest step, and its latest row.
    private @Nullable Mark first;
    private @Nullable Mark last;
    private @Nullable Mark before;
    private boolean paused;

    // The first row that was found in an earlier file, and that file.
    private Warnings.@Nullable Place repeat;
    private String repeated = "";

    SharedRows(Warnings warnings) {
        super(warnings);
        categories = warnings.mapping.categories().size();
        numbers = warnings.mapping.numberColumns().size();
    }

    /** Rows without numbers are too alike to tell, and some options make a row that comes twice count once. */
    static boolean matter(ColumnMapping mapping, FileOptions options) {
        return !mapping.numberColumns().isEmpty()
                && options.unique.isEmpty()
                && options.sequenceColumn == null
                && !options.overwriteAll;
    }

    @Override
    void inspect(ParsedRows rows) {
        int latest = -1;
        for (int row = 0; row < rows.count; row++) {
            if (!isStep(rows, row)) {
                continue;
            }
            latest = row;
            String other = !ends.isEmpty() && endTimes.contains(rows.times[row]) ? ends.get(step(rows, row)) : null;
            if (first == null) {
                first = step(rows, row);
                other = restarts.getOrDefault(first, other);
            } else if (paused && restarts.size() < MOST_RESTARTS) {
                restarts.putIfAbsent(step(rows, row), warnings.scan().input().name());
            }
            paused = Math.abs(rows.times[row] - timeBefore(rows, row)) > PAUSE_NANOS;
            if (other != null && repeat == null) {
                repeat = warnings.at(rows.lines[Math.max(0, row - 1)]);
                repeated = other;
            }
        }
        last = latest < 0 ? last : step(rows, latest);
        before = rows.count == 0 ? before : new Mark(rows.times[rows.count - 1], digest(rows, rows.count - 1));
    }

    /** A load waits until here, since a file that comes twice in whole has a better message. */
    @Override
    void judge() {
        if (repeat != null) {
            String sent = warnings.live ? ", and the rows above them may have done so already" : "";
            warnings.doubt(
                    Doubt.OVERLAP,
                    repeat,
                    ": " + repeated + " has these rows too, so they would count twice" + sent
                            + ": leave the repeated rows out, or make the column that tells the files apart a category, or load a newer version afterwards with --replace");
        }
    }

    private boolean isStep(ParsedRows rows, int row) {
        return rows.adds(row) && rows.times[row] != timeBefore(rows, row);
    }

    /** A file's first row has its own. */
    private long timeBefore(ParsedRows rows, int row) {
        return row > 0 ? rows.times[row - 1] : before == null ? rows.times[0] : before.time;
    }

    private Mark step(ParsedRows rows, int row) {
        long earlier = row > 0 ? digest(rows, row - 1) : Objects.requireNonNull(before).digest;
        return new Mark(rows.times[row], SeriesKeys.with(SeriesKeys.with(0, earlier), digest(rows, row)));
    }

    private long digest(ParsedRows rows, int row) {
        long digest = SeriesKeys.with(rows.series(row, categories), rows.times[row]);
        for (int at = row * rows.numberCount, end = at + numbers; at < end; at++) {
            digest = SeriesKeys.with(
                    digest,
                    rows.scales[at] == ParsedRows.MISSING
                            ? 0
                            : rows.number(at).stripTrailingZeros().hashCode() + 1L);
        }
        return digest;
    }

    @Override
    void endOfFile() {
        Stream.of(first, last).filter(Objects::nonNull).forEach(step -> {
            ends.putIfAbsent(step, warnings.scan().input().name());
            endTimes.add(step.time);
        });
        first = last = before = null;
    }
}
