package io.rangecube.ingest.apply;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.state.Failures;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.storage.StoreWriter;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/**
 * The events of one cell that still count and that the journal still holds. Sums can be taken back by subtraction, but
 * an extreme needs the runner-up, and only the events show whether there was such an event at all. They are all of the
 * cell's events just when there are as many as it has rows.
 */
final class CellHistory {
    private static final String CURE =
            "; the journal keeps only so much, and bulk loads bypass it. Overwrite the cell instead";

    private final CompiledSchema schema;
    private final Lanes lanes;
    private final long[] point;
    private final long[] stored;
    private final EventCells cells;

    /** Rows by arrival number. */
    private final TreeMap<Long, long[]> known = new TreeMap<>();

    private CellHistory(long[] row, CubeUpdater cube, StoreWriter store) {
        schema = cube.state().schema();
        lanes = schema.lanes();
        point = Arrays.copyOfRange(row, Events.FIRST_COORDINATE, Events.firstInput(schema));
        stored = cube.cell(point);
        cells = new EventCells(schema);
        JournalRecord record = new JournalRecord(schema);
        store.scanJournal(point[0], (bytes, length) -> {
            record.decode(bytes, length);
            follow(record);
        });
        known.headMap(cube.state().firstUntrimmedArrival(point[0])).clear();
    }

    /** Works out how to take back the latest event with these fields, or refuses. Changes nothing. */
    static Cancellation cancel(long[] row, CubeUpdater cube, StoreWriter store) {
        return new CellHistory(row, cube, store).without(row);
    }

    private void follow(JournalRecord record) {
        if (record.cancellation != null) {
            known.remove(record.cancellation.arrival());
        }
        Events events = record.events;
        for (int i = 0; i < events.size; i++) {
            if (isInCell(events, i)) {
                long[] row = events.row(i);
                if ((row[Events.FLAGS] & Events.OVERWRITES) != 0) {
                    known.clear();
                }
                row[Events.FLAGS] &= ~Events.OVERWRITES;
                known.put(record.firstArrival + i, row);
            }
        }
    }

    private boolean isInCell(Events events, int index) {
        for (int d = 0; d < point.length; d++) {
            if (events.columns[Events.FIRST_COORDINATE + d][index] != point[d]) {
                return false;
            }
        }
        return true;
    }

    private Cancellation without(long[] row) {
        boolean complete = known.size() == stored[Lanes.ROWS];
        for (Map.Entry<Long, long[]> event : known.descendingMap().entrySet()) {
            if (Arrays.equals(event.getValue(), row)) {
                long arrival = event.getKey();
                known.remove(arrival);
                return new Cancellation(arrival, point, remainder(cells.of(row, arrival), complete));
            }
        }
        if (!complete && stored[Lanes.ROWS] > 1) {
            throw Failures.refused(
                    "cannot cancel: the event is not in the journal, and shares its cell with others" + CURE);
        }
        if (complete || !isWholeCell(row)) {
            throw Failures.refused("cannot cancel: the cube has no event with exactly these fields");
        }
        return new Cancellation(Cancellation.UNKNOWN, point, emptyCell());
    }

    private boolean isWholeCell(long[] row) {
        long[] cell = cells.of(row, 0);
        for (Selector selector : schema.measures().selectors()) {
            if (selector.timed()) {
                cell[selector.lane() + 1] = stored[selector.lane() + 1];
            }
        }
        return Arrays.equals(cell, stored);
    }

    private long[] remainder(long[] taken, boolean complete) {
        long[] rest = emptyCell();
        known.forEach((arrival, row) -> lanes.merge(rest, cells.of(row, arrival)));
        for (int lane = 0; lane < lanes.sums(); lane++) {
            rest[lane] = lanes.minus(lane, stored[lane], taken[lane]);
        }
        for (Selector selector : schema.measures().selectors()) {
            int from = selector.lane();
            int to = from + lanes.width(selector.index());
            if (!Arrays.equals(taken, from, to, stored, from, to)) {
                System.arraycopy(stored, from, rest, from, to - from);
            } else if (!complete && !Arrays.equals(rest, from, to, stored, from, to)) {
                throw Failures.refused("cannot cancel: the event set its cell's " + selector.measure()
                        + ", and the cell's other events are not all in the journal" + CURE);
            }
        }
        return rest;
    }

    private long[] emptyCell() {
        long[] cell = new long[lanes.count()];
        lanes.clear(cell);
        return cell;
    }
}
