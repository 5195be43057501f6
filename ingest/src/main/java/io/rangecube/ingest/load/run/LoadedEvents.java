package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.EventCursor;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.LoadSpans;
import io.rangecube.ingest.check.SeriesCells;
import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.spill.DigestSet;
import io.rangecube.ingest.load.value.BadValue;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Stops a numbered feed at an event that an earlier load or feed without numbers has stored. Spans of time cannot tell, since a feed
 * may well report late trades of that time. Not thread-safe.
 */
final class LoadedEvents implements Closeable {
    /** By a span of time, what a message calls the rows without numbers in it. */
    private final Map<LoadSpans.Span, String> spans;

    private final long end;
    private final SeriesCells cells;
    private final int inputs;

    /** The instants of each series that have been checked. Only the first row of each is, since the next might find the feed's own. */
    private final DigestSet checked = new DigestSet();

    private LoadedEvents(Cube cube, Map<LoadSpans.Span, String> spans) {
        this.spans = spans;
        end = spans.keySet().stream().mapToLong(LoadSpans.Span::to).max().orElseThrow();
        cells = new SeriesCells(cube);
        inputs = cube.schema().inputs().size();
    }

    /** Returns null unless the rows have numbers and are added, and the cube keeps such events. */
    static @Nullable LoadedEvents of(Earlier earlier, FileOptions options) {
        Cube cube = earlier.reader();
        if (options.sequenceColumn == null
                || options.overwriteAll
                || options.accepted.contains(Doubt.OVERLAP)
                || cube == null
                || !cube.schema().keepsEvents()
                || cube.schema().time().isEmpty()) {
            return null;
        }
        Map<LoadSpans.Span, String> spans = new LinkedHashMap<>();
        LoadSpans.unnumbered(cube.schema(), earlier.notes())
                .forEach(load -> spans.put(load.all(), "the load of " + load.name()));
        // A stream leaves no note, but where no number has ever come, no row has had one.
        if (earlier.unnumbered()) {
            try (EventCursor latest = cube.query().newestFirst().prepare().events()) {
                if (latest.next()) {
                    spans.put(new LoadSpans.Span(Long.MIN_VALUE, latest.time()), "an earlier feed");
                }
            }
        }
        return spans.isEmpty() ? null : new LoadedEvents(cube, spans);
    }

    /** For a row whose number is new. */
    void requireNew(FileScan scan, ParsedRows rows, int row) throws IOException {
        long time = rows.times[row];
        if (time > end) {
            return;
        }
        Optional<LoadSpans.Span> held = spans.keySet().stream()
                .filter(span -> time >= span.from() && time <= span.to())
                .findFirst();
        long series = rows.series(row, cells.categories());
        if (held.isPresent() && checked.add(SeriesKeys.with(series, time), series | 1) && isStored(rows, row)) {
            throw new LoadException(
                    scan.place(rows.lines[row]) + ": the cube has this row from " + spans.get(held.get())
                            + ", which had no numbers, so it would count twice: send only the later rows, or delete that time first"
                            + BadValue.orAccept(Doubt.OVERLAP));
        }
    }

    private boolean isStored(ParsedRows rows, int row) {
        try (EventCursor event = cells.eventsAt(rows.membersOf(row, cells.categories()), rows.times[row])) {
            while (event.next()) {
                if (IntStream.range(0, inputs).allMatch(i -> agree(event, i, rows, row * rows.numberCount + i))) {
                    return true;
                }
            }
            return false;
        }
    }

    private static boolean agree(EventCursor event, int input, ParsedRows rows, int at) {
        if (rows.scales[at] == ParsedRows.MISSING) {
            return !event.has(input);
        }
        BigDecimal kept = rows.number(at).setScale(event.decimals(input), RoundingMode.HALF_EVEN);
        return event.has(input) && kept.compareTo(event.decimal(input)) == 0;
    }

    @Override
    public void close() throws IOException {
        checked.close();
    }
}
