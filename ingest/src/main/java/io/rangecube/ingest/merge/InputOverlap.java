package io.rangecube.ingest.merge;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.CubeInfo;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.index.state.Failures;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.check.LoadSpans;
import io.rangecube.ingest.check.SeriesCells;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Refuses a merge that would count rows twice. Cubes that were loaded from files must not overlap, as loads must not. A program may well deal
 * its events out to several cubes, so those are refused only if one is a copy of another.
 */
public final class InputOverlap {
    private final Path path;
    private final Cube cube;
    private final CubeInfo info;
    private final List<String> categories;
    private final List<Measure> timed;

    private InputOverlap(Path path, Cube cube) {
        this.path = path;
        this.cube = cube;
        info = cube.info();
        timed = cube.schema().time().isEmpty()
                ? List.of()
                : Ohlc.measuresOf(cube.schema(), Definition.Function.FIRST, Definition.Function.LAST);
        categories = SeriesCells.categoriesOf(cube.schema());
    }

    /** The shards of one folder are parts of one whole, so they are compared only with the other inputs. */
    public static void requireNone(List<Path> inputs) {
        List<InputOverlap> earlier = new ArrayList<>();
        List<Cube> open = new ArrayList<>();
        try {
            for (Path input : inputs.size() > 1 ? inputs : List.<Path>of()) {
                int others = earlier.size();
                for (Path path : ShardList.cubesOf(input)) {
                    open.add(Cube.open(path));
                    InputOverlap next = new InputOverlap(path, open.getLast());
                    earlier.subList(0, others).forEach(next::requireApart);
                    earlier.add(next);
                }
            }
        } finally {
            open.forEach(Cube::close);
        }
    }

    private void requireApart(InputOverlap other) {
        boolean comparable = info.rows() > 0
                && other.info.rows() > 0
                && categories.equals(other.categories)
                && cube.schema().time().equals(other.cube.schema().time());
        if (!comparable) {
            return;
        }
        long from = Math.max(start(), other.start());
        long to = Math.min(end(), other.end());
        // A copy may have been made in the middle of its last bucket.
        if (from < to
                && (isCopyOf(other, from, to)
                        || (to < Long.MAX_VALUE
                                && isCopyOf(other, from, cube.query().prepare().floor(to - 1))))) {
            throw refusal("it has the same rows as " + other.path);
        }
        if (from < to && to < Long.MAX_VALUE && isLoaded() && other.isLoaded()) {
            requireSeriesApart(other);
        }
    }

    private long start() {
        return info.start().map(TimeAxis::nanos).orElse(Long.MIN_VALUE);
    }

    private long end() {
        return info.end().map(TimeAxis::nanos).orElse(Long.MAX_VALUE);
    }

    private boolean isLoaded() {
        return info.notes().keySet().stream().anyMatch(key -> key.startsWith(LoadSpans.FILE_NOTE));
    }

    /** Whether the two have the same cells in the time that they share. One such cell may be chance, unless it is all that they have. */
    private boolean isCopyOf(InputOverlap other, long from, long to) {
        Schema schema = cube.schema();
        if (from == to
                || !schema.dimensions().equals(other.cube.schema().dimensions())
                || !schema.measures().equals(other.cube.schema().measures())) {
            return false;
        }
        List<String> all = schema.dimensions().stream().map(Dimension::name).toList();
        try (Cursor mine = groups(all, from, to);
                Cursor theirs = other.groups(all, from, to)) {
            long cells = 0;
            for (; mine.next(); cells++) {
                if (!theirs.next() || !contents(mine).equals(contents(theirs))) {
                    return false;
                }
            }
            return !theirs.next()
                    && (cells > 1
                            || (cells == 1
                                    && start() == other.start()
                                    && info.rows() == other.info.rows()
                                    && end() == other.end()));
        }
    }

    private List<Object> contents(Cursor cell) {
        List<Object> contents = new ArrayList<>();
        List<Dimension> dimensions = cube.schema().dimensions();
        for (int d = 0; d < dimensions.size(); d++) {
            contents.add(
                    switch (dimensions.get(d)) {
                        case Dimension.Time _ -> cell.time();
                        case Dimension.Category _ -> cell.member(d);
                        case Dimension.Range _ -> cell.number(d);
                    });
        }

        for (int m = 0; m < cube.schema().measures().size(); m++) {
            contents.add(cell.has(m) ? cell.asDecimal(m).stripTrailingZeros() : "");
            contents.add(cell.has(m) && timed.contains(cube.schema().measures().get(m)) ? cell.eventTime(m) : 0);
        }
        return contents;
    }

    private Cursor groups(List<String> dimensions, long from, long to) {
        QueryBuilder query = cube.query();
        dimensions.forEach(query::by);
        return (info.start().isEmpty() ? query.prepare() : query.prepare().between(from, to)).cursor();
    }

    private void requireSeriesApart(InputOverlap other) {
        SeriesCells mine = new SeriesCells(cube);
        SeriesCells theirs = new SeriesCells(other.cube);
        boolean bars = Ohlc.hasBars(cube.schema());

        try (Cursor series = groups(categories, start(), end())) {
            while (series.next()) {
                List<String> members = IntStream.range(0, categories.size())
                        .mapToObj(series::member)
                        .toList();
                mine.select(members);
                theirs.select(members);
                long time = firstOverlap(mine, theirs, start(), bars);
                if (time != SeriesCells.NEVER) {
                    throw refusal("its rows" + (members.isEmpty() ? "" : " of " + String.join(", ", members)) + " at "
                            + TimeAxis.instant(time) + " overlap those of " + other.path);
                }
            }
        }
    }

    /** Consecutive cubes may share one instant, or one bucket whose times are unknown. They share no second one, and no bar. */
    private static long firstOverlap(SeriesCells one, SeriesCells other, long start, boolean bars) {
        boolean touched = bars;
        for (SeriesCells.Cell theirs = other.from(start); theirs.bucket() != SeriesCells.NEVER; ) {
            SeriesCells.Cell mine = one.from(theirs.bucket());
            if (mine.bucket() != theirs.bucket()) {
                theirs = mine.bucket() == SeriesCells.NEVER ? mine : other.from(mine.bucket());
                continue;
            }
            long from = Math.max(mine.earliest(), theirs.earliest());
            long to = Math.min(mine.latest(), theirs.latest());
            boolean known = Math.max(mine.latest(), theirs.latest()) != SeriesCells.NEVER;
            if (from <= to && (touched || (known && from < to))) {
                return from;
            }
            touched |= from <= to;
            theirs = other.after(theirs);
        }
        return SeriesCells.NEVER;
    }

    private CubeException refusal(String cause) {
        return Failures.refused("cannot merge " + path + ": " + cause
                + ", so rows may count twice; leave one of them out, or give --accept " + Doubt.OVERLAP
                + " to add them up");
    }
}
