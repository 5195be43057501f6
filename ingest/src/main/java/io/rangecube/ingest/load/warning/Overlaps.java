package io.rangecube.ingest.load.warning;

import io.rangecube.Cube;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.check.HeldTime;
import io.rangecube.ingest.check.LoadSpans;
import io.rangecube.ingest.check.SeriesCells;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/** Follows the span of time of each series, doubts one that overlaps what the cube holds, and notes them for later loads. */
final class Overlaps extends Check {
    /** Bounds the heap. A load judges so many series and forgets them, and a live pass looks at no more. */
    private static final int MAX_SERIES = 150_000;

    private static final class Series {
        final List<String> members;
        final Warnings.Place first;
        long from = Long.MAX_VALUE;
        long to = Long.MIN_VALUE;

        /** Once a live pass has sent rows of the series, the cells no longer tell, so it has this from before. */
        long limit = SeriesCells.NEVER;

        Series(List<String> members, Warnings.Place first) {
            this.members = members;
            this.first = first;
        }
    }

    private final Map<String, String> notes;
    private final int categories;
    private final @Nullable HeldTime held;
    private final Long2ObjectHashMap<Series> series = new Long2ObjectHashMap<>();
    private final LongArrayList unjudged = new LongArrayList();
    private final LongSummaryStatistics times = new LongSummaryStatistics();
    private final Set<String> files = new LinkedHashSet<>();

    /** While there are few series, all are followed, for the note. After that, only rows within the cube's time matter. */
    private boolean few = true;

    Overlaps(Warnings warnings, Map<String, String> notes, @Nullable Cube cube) {
        super(warnings);
        this.notes = notes;

        categories = warnings.mapping.categories().size();
        // Sequence numbers tell a repeat themselves, and replacements, overwrites and corrections are meant to reach
        // back.
        FileOptions options = warnings.options;
        boolean reachesBack =
                options.sequenceColumn != null || options.overwriteAll || options.replace || !options.cancels.isEmpty();
        held = cube == null || reachesBack || options.accepted.contains(Doubt.OVERLAP) ? null : HeldTime.of(cube);
    }

    @Override
    void inspect(ParsedRows rows) {
        files.add(warnings.scan().input().name());
        for (int row = 0; row < rows.count; row++) {
            long time = rows.times[row];
            if (rows.adds(row)) {
                times.accept(time);
                if (few || (held != null && time >= held.extent.from() && time <= held.extent.to())) {
                    follow(rows, row);
                }
            }
        }
        if (series.size() >= MAX_SERIES && !warnings.live) {
            judge();
            series.clear();
        }
    }

    private void follow(ParsedRows rows, int row) {
        long key = rows.series(row, categories);
        Series one = series.get(key);
        if (one == null) {
            if (warnings.live && series.size() >= MAX_SERIES) {
                return;
            }
            one = new Series(rows.membersOf(row, categories), warnings.at(rows.lines[row]));
            series.put(key, one);
            unjudged.addLong(key);
            few &= series.size() <= LoadSpans.MAX_SERIES;
        }
        one.from = Math.min(one.from, rows.times[row]);
        one.to = Math.max(one.to, rows.times[row]);
        if (rows.times[row] > one.limit) {
            doubt(one, warnings.at(rows.lines[row]), HeldTime.UNNAMED);
        }
    }

    @Override
    void judge() {
        for (int i = 0; held != null && i < unjudged.size(); i++) {
            Series one = series.get(unjudged.getLong(i));
            held.overlap(one.members, unjudged.getLong(i), one.from, one.to)
                    .ifPresent(other -> doubt(one, one.first, other));
            one.limit = warnings.live ? held.limit(one.members, one.to) : one.limit;
        }
        unjudged.clear();
    }

    private void doubt(Series one, Warnings.Place place, String other) {
        String whose = categories == 0 ? "" : " of " + Excerpts.shortened(String.join(", ", one.members));
        String span = " from " + TimeAxis.instant(one.from) + " to " + TimeAxis.instant(one.to);
        String cure =
                ", so some may count twice: leave the repeated rows out, or give load --replace, which first deletes all that the cube has of the member in that span";
        warnings.doubt(Doubt.OVERLAP, place, ": the rows" + whose + span + " overlap " + other + cure);
    }

    void remember(BiConsumer<String, String> note) {
        Map<Long, LoadSpans.Span> spans = new HashMap<>();
        if (few) {
            series.forEach((key, one) -> spans.put(key, new LoadSpans.Span(one.from, one.to)));
        }
        if (times.getCount() > 0) {
            new LoadSpans(
                            List.copyOf(files),
                            new LoadSpans.Span(times.getMin(), times.getMax()),
                            times.getCount(),
                            spans)
                    .write(
                            warnings.mapping.schema(),
                            notes,
                            warnings.options.again,
                            warnings.options.sequenceColumn != null,
                            note);
        }
    }
}
