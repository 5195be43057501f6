package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.LoadSpans;
import io.rangecube.ingest.check.SeriesCells;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.BadValue;
import java.math.RoundingMode;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Stops a numbered feed at an event that an earlier load without numbers has stored. Spans of time cannot tell, since a feed
 * may well report late trades of that time. Not thread-safe.
 */
final class LoadedEvents {
    private final List<LoadSpans> loads;
    private final long end;
    private final int[] categories;
    private final int inputs;
    private final Query query;

    private LoadedEvents(Cube cube, List<LoadSpans> loads) {
        this.loads = loads;
        Schema schema = cube.schema();
        end = loads.stream().mapToLong(load -> load.all().to()).max().orElseThrow();
        categories = SeriesCells.categoriesOf(schema).stream()
                .mapToInt(schema::dimension)
                .toArray();
        inputs = schema.inputs().size();
        query = cube.query().prepare();
    }

    /** Returns null unless the cube has such loads, and keeps their events. */
    static @Nullable LoadedEvents of(RowSender.Earlier earlier) {
        Cube cube = earlier.reader();
        if (cube == null || !cube.schema().keepsEvents()) {
            return null;
        }
        List<LoadSpans> loads = LoadSpans.unnumbered(cube.schema(), earlier.notes());
        return loads.isEmpty() ? null : new LoadedEvents(cube, loads);
    }

    /** For a row whose number is new. */
    void requireNew(FileScan scan, ParsedRows rows, int row) {
        long time = rows.times[row];
        if (time > end) {
            return;
        }
        for (LoadSpans load : loads) {
            if (time >= load.all().from() && time <= load.all().to()) {
                if (isStored(rows, row)) {
                    throw new LoadException(scan.place(rows.lines[row]) + ": the cube has this row from the load of "
                            + load.files().getFirst()
                            + ", which had no numbers, so it would count twice: send only the later rows, or delete that time first"
                            + BadValue.orAccept(Doubt.OVERLAP));
                }
                return;
            }
        }
    }

    private boolean isStored(ParsedRows rows, int row) {
        List<String> members = rows.membersOf(row, categories.length);
        for (int i = 0; i < categories.length; i++) {
            query.member(categories[i], members.get(i));
        }
        try (EventCursor event =
                query.between(rows.times[row], rows.times[row] + 1).events()) {
            while (event.next()) {
                if (IntStream.range(0, inputs).allMatch(i -> agree(event, i, rows, row * rows.numberCount + i))) {
                    return true;
                }
            }
            return false;
        }
    }

    private static boolean agree(EventCursor event, int input, ParsedRows rows, int at) {
        return rows.scales[at] == ParsedRows.MISSING
                ? !event.has(input)
                : event.has(input)
                        && rows.number(at)
                                        .setScale(event.decimals(input), RoundingMode.HALF_EVEN)
                                        .compareTo(event.decimal(input))
                                == 0;
    }
}
