package io.rangecube.ingest.check;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.EventCursor;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import java.util.List;

/** Finds when a cube has rows of a series, which is one member of every category. Not thread-safe. */
public final class SeriesCells {
    /** The time of a row that there is not. */
    public static final long NEVER = Long.MAX_VALUE;

    /**
     * A bucket in which the series has rows. A {@code first} and a {@code last} measure show their times.
     *
     * @param earliest the bucket's start if no measure shows it
     * @param latest {@link #NEVER} if no measure shows it
     */
    public record Cell(long bucket, long earliest, long latest) {}

    private static final Cell NONE = new Cell(NEVER, NEVER, NEVER);

    private final int[] categories;
    private final boolean timed;
    private final boolean hasTime;
    private final boolean exact;
    private final Query query;
    private final Query listing;

    public SeriesCells(Cube cube) {
        Schema schema = cube.schema();
        categories = categoriesOf(schema).stream().mapToInt(schema::dimension).toArray();
        List<Measure> firsts = Ohlc.measuresOf(schema, Definition.Function.FIRST);
        List<Measure> lasts = Ohlc.measuresOf(schema, Definition.Function.LAST);
        timed = !firsts.isEmpty() && !lasts.isEmpty();
        QueryBuilder builder = timed
                ? cube.query(firsts.getFirst().name(), lasts.getFirst().name())
                : cube.query(schema.measures().getFirst().name());
        query = builder.by(schema.dimensions().getFirst().name()).prepare();
        listing = cube.query().prepare();
        hasTime = schema.time().isPresent();
        exact = schema.keepsEvents();
    }

    public int categories() {
        return categories.length;
    }

    /** Whether the series has a row at an instant, as closely as the cube can tell. It is the only method for a cube without time. */
    public boolean hasAt(long time) {
        if (hasTime) {
            query.between(exact ? time : floor(time), exact ? time + 1 : Long.MAX_VALUE);
        }
        try (Cursor cells = query.cursor()) {
            return cells.next() && (!hasTime || cells.time() <= time);
        }
    }

    /** A series' events at an instant, in a cube that keeps them. */
    public EventCursor eventsAt(List<String> members, long time) {
        select(listing, members);
        return listing.between(time, time + 1).events();
    }

    public static List<String> categoriesOf(Schema schema) {
        return schema.dimensions().stream()
                .filter(Dimension.Category.class::isInstance)
                .map(Dimension::name)
                .toList();
    }

    public void select(List<String> members) {
        select(query, members);
    }

    private void select(Query in, List<String> members) {
        for (int i = 0; i < categories.length; i++) {
            in.member(categories[i], members.get(i));
        }
    }

    /** The start of an instant's bucket. */
    public long floor(long time) {
        return query.floor(time);
    }

    /** The first cell from an instant's bucket on. Where there is none, all its times are {@link #NEVER}. */
    public Cell from(long time) {
        return cell(time, 0);
    }

    /** The next cell after one that there is. */
    public Cell after(Cell cell) {
        return cell(cell.bucket, 1);
    }

    private Cell cell(long time, int skipped) {
        try (Cursor cells = query.between(floor(time), Long.MAX_VALUE).cursor()) {
            for (int i = 0; i <= skipped; i++) {
                if (!cells.next()) {
                    return NONE;
                }
            }
            return timed && cells.has(0) && cells.has(1)
                    ? new Cell(cells.time(), cells.eventTime(0), cells.eventTime(1))
                    : new Cell(cells.time(), cells.time(), NEVER);
        }
    }

    /**
     * The first instant after a given one at which the series may have a row.
     *
     * @param inDoubt whether rows of unknown time in the instant's own bucket count
     */
    public long firstAfter(long time, boolean inDoubt) {
        Cell cell = from(time);
        if (cell.bucket > time) {
            return cell.earliest;
        }
        return (cell.latest == NEVER ? inDoubt : cell.latest > time)
                ? Math.max(time + 1, cell.earliest)
                : after(cell).earliest;
    }
}
