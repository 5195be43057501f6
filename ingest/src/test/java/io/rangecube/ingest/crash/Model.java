package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Action;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Snapshot;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What a cube must hold after a prefix of the {@link Feed}. It only moves forward, as a reader's view must. */
final class Model {
    private record Totals(long rows, long volume, long step) {
        static final Totals NONE = new Totals(0, 0, -1);

        static Totals of(Row row) {
            return new Totals(row.asLong(0), row.asLong(1), row.has(2) ? row.asLong(2) : -1);
        }

        Totals plus(Totals other) {
            return new Totals(rows + other.rows, volume + other.volume, Math.max(step, other.step));
        }
    }

    private final Map<Feed.Cell, Totals> cells = new HashMap<>();
    private long position;

    /** The length of the prefix that a cube holds, after checking its cells, its indexes and its checksums. */
    static long verified(Path directory) {
        try (Cube cube = Cube.open(directory)) {
            long position = new Model().check(cube);
            assertThat(cube.verify()).isEmpty();
            return position;
        }
    }

    /** Checks an unpinned query and then a snapshot, and returns the length of the prefix. */
    long check(Cube cube) {
        check(cube.query().prepare());
        try (Snapshot snapshot = cube.snapshot()) {
            return check(cube, snapshot);
        }
    }

    /** Checks one run of a query for everything. */
    long check(Query everything) {
        return follow(Totals.of(everything.run()));
    }

    /** Checks totals that were added up from one state. */
    void check(long rows, long volume, long lastStep) {
        follow(new Totals(rows, volume, lastStep));
    }

    long check(Cube cube, Snapshot snapshot) {
        follow(Totals.of(cube.query().prepare().run(snapshot)));
        Map<Feed.Cell, Totals> found = new HashMap<>();
        for (Cursor row = cube.query()
                        .by("time")
                        .by("symbol")
                        .by("level")
                        .prepare()
                        .cursor(snapshot);
                row.next(); ) {
            found.put(
                    new Feed.Cell(
                            row.time() / Feed.SECOND,
                            row.member(1),
                            row.number(2).intValueExact()),
                    Totals.of(row));
        }
        require(found.equals(cells), "the cells differ");
        Map<String, Totals> bySymbol = new HashMap<>();
        cells.forEach((cell, totals) -> bySymbol.merge(cell.symbol(), totals, Totals::plus));
        for (Cursor row = cube.query().by("symbol").prepare().cursor(snapshot); row.next(); ) {
            require(Totals.of(row).equals(bySymbol.remove(row.member(0))), "the roll-up of a symbol differs");
        }
        require(bySymbol.isEmpty(), "the roll-up lacks symbols");
        checkNewName(cube, snapshot);
        return position;
    }

    private void checkNewName(Cube cube, Snapshot snapshot) {
        Feed.Cell latest = Feed.cell(Math.max(0, position - 1));
        Action action = Action.rename(Instant.ofEpochSecond(latest.second()), latest.symbol(), "renamed");
        Totals earlier = cells.entrySet().stream()
                .filter(cell -> cell.getKey().symbol().equals(latest.symbol())
                        && cell.getKey().second() < latest.second())
                .map(Map.Entry::getValue)
                .reduce(Totals.NONE, Totals::plus);
        Query renamed =
                cube.query().actions(List.of(action)).where("symbol", "renamed").prepare();
        require(Totals.of(renamed.run(snapshot)).equals(earlier), "what counts under a new name differs");
    }

    private long follow(Totals seen) {
        require(seen.step + 1 >= position, "time went back");
        while (position <= seen.step) {
            take(position++);
        }
        require(!Feed.isBulk(position - 1) || !Feed.isBulk(position), "part of a bulk load is visible");
        if (!seen.equals(total())) {
            // A trim or a delete adds no step, so the one that is due may have happened.
            removeAhead(position);
        }
        require(seen.equals(total()), "the totals differ");
        return position;
    }

    private Totals total() {
        return cells.values().stream().reduce(Totals.NONE, Totals::plus);
    }

    private void take(long step) {
        removeAhead(step);
        Feed.replaced(step).ifPresent(stretch -> cells.keySet().removeIf(stretch::has));
        if (Feed.corrects(step)) {
            cells.remove(Feed.cell(step - 1));
        }
        if (Feed.overwrites(step)) {
            cells.remove(Feed.cell(step));
        }
        cells.merge(Feed.cell(step), new Totals(1, Feed.size(step), step), Totals::plus);
    }

    private void removeAhead(long step) {
        Feed.deleted(step).ifPresent(stretch -> cells.keySet().removeIf(stretch::has));
        long before = Feed.trimmedBefore(step);
        if (before > 0) {
            cells.keySet().removeIf(cell -> cell.second() < before);
        }
    }

    private void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new AssertionError(otherwise + " after " + position + " steps");
        }
    }
}
