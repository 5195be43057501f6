package io.rangecube.ingest.check;

import io.rangecube.Cube;
import io.rangecube.CubeInfo;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.index.time.TimeAxis;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Says whether new rows of a series overlap those that a cube holds: whether their span and an earlier load's share more than an instant, or a
 * bar. A noted span counts only as far as the cells still bear it out, so time that was trimmed is free again. Rows that no note tells of,
 * such as a feed's or an older release's, overlap if they lie within the new span. Not thread-safe.
 */
public final class HeldTime {
    /** What a message calls rows of which no load is known. */
    public static final String UNNAMED = "rows that the cube has";

    /** The cube has no rows outside this span. */
    public final LoadSpans.Span extent;

    private final SeriesCells cells;
    private final List<LoadSpans> loads;
    private final boolean bars;

    private HeldTime(Cube cube, CubeInfo info) {
        extent = new LoadSpans.Span(
                TimeAxis.nanos(info.start().orElseThrow()),
                TimeAxis.nanos(info.end().orElseThrow()) - 1);
        cells = new SeriesCells(cube);
        loads = LoadSpans.read(cube.schema(), info.notes());
        bars = Ohlc.hasBars(cube.schema());
    }

    /** Returns null for a cube without time or without rows. */
    public static @Nullable HeldTime of(Cube cube) {
        CubeInfo info = cube.info();
        return info.start().isEmpty() ? null : new HeldTime(cube, info);
    }

    /** Names what a series overlaps between two instants, if anything. */
    public Optional<String> overlap(List<String> members, long key, long from, long to) {
        if (to < extent.from() || from > extent.to()) {
            return Optional.empty();
        }
        cells.select(members);
        long firstBucket = cells.floor(from);
        long lastBucket = cells.floor(Math.min(to, extent.to()));
        // Where a noted load accounts for the rows in a bucket at either end, they are no others'.
        boolean inDoubt = true;
        long end = to;
        for (LoadSpans load : loads) {
            LoadSpans.Span span = load.all().to() < firstBucket ? null : load.of(key);
            if (span != null && span.to() >= firstBucket && cells.floor(span.from()) <= lastBucket) {
                // Between the files of one load, whole days may be missing.
                boolean several = load.files().size() > 1;
                if (shares(span, from, to, true)
                        && (!several || shares(new LoadSpans.Span(from, to), from, to, true))) {
                    // Without the series' own spans, the rows may as well be another load's.
                    return Optional.of(load.series().isEmpty() ? UNNAMED : "the earlier load of " + load.name());
                }
                inDoubt &= span.to() > from;
                end = span.from() >= to ? lastBucket - 1 : end;
            }
        }
        return shares(new LoadSpans.Span(from, end), from, to, inDoubt) ? Optional.of(UNNAMED) : Optional.empty();
    }

    private boolean shares(LoadSpans.Span span, long from, long to, boolean inDoubt) {
        long low = Math.max(from, span.from());
        long high = Math.min(to, span.to());
        if (low >= high) {
            return bars && low == high && cells.firstAfter(low - 1, inDoubt) == low;
        }
        // Two spans that touch share the bar there.
        int touch = bars ? 1 : 0;
        return cells.from(span.from()).earliest() < high + touch && cells.firstAfter(low - touch, inDoubt) <= span.to();
    }

    /** The last instant up to which a series that has come so far can go on without reaching rows that the cube has. */
    public long limit(List<String> members, long to) {
        if (to >= extent.to()) {
            return SeriesCells.NEVER;
        }
        cells.select(members);
        long next = cells.firstAfter(to, false);
        return next > extent.to() ? SeriesCells.NEVER : next - (bars ? 1 : 0);
    }
}
