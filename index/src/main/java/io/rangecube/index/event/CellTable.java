package io.rangecube.index.event;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import java.util.Arrays;
import java.util.List;

/** Folds events, which come in any order, into the wanted lanes of numbered cells. Not thread-safe. */
public final class CellTable {
    /** Each cell is kept in so many parts, which events take in turn, so that one need not wait for the sum of the one before. */
    public static final int PARTS = 4;

    private final Accumulator wanted;
    private final List<Term> terms;
    private final List<Selector> selectors;
    private final int[] lanes;
    private final EventCells singles;
    /** By lane, and then by part of a cell. */
    private final long[][] columns;

    private final int[] parts = new int[EventCells.MAX_EVENTS];
    private final long[] part;

    public CellTable(CompiledSchema schema, Accumulator wanted) {
        this.wanted = wanted;
        terms = schema.measures().termsOf(wanted);
        selectors = schema.measures().selectorsOf(wanted);
        lanes = wanted.wantedLanes();
        singles = new EventCells(schema);
        part = new long[wanted.lanes.count()];
        wanted.lanes.clear(part);
        columns = new long[wanted.lanes.count()][0];
    }

    /** Makes a cell empty, which must come before its first use. */
    public void clear(int cell) {
        for (int lane : lanes) {
            if (PARTS * (cell + 1) > columns[lane].length) {
                columns[lane] = Arrays.copyOf(columns[lane], CellBatch.capacityFor(PARTS * (cell + 1)));
            }
            Arrays.fill(columns[lane], PARTS * cell, PARTS * (cell + 1), lane < wanted.lanes.sums() ? 0 : Lanes.NONE);
        }
    }

    /** Adds each event to its cell. */
    public void add(Columns events, int[] cells) {
        for (int from = 0; from < events.size; from += EventCells.MAX_EVENTS) {
            int to = Math.min(events.size, from + EventCells.MAX_EVENTS);
            for (int i = 0; i < to - from; i++) {
                parts[i] = PARTS * cells[from + i] + (i & (PARTS - 1));
            }
            for (Term term : terms) {
                long[][] values = singles.of(term, events, from, to).lanes;
                for (int lane = term.lane(); lane < term.lane() + term.laneCount(); lane++) {
                    wanted.lanes.mergeSums(lane, columns, parts, 0, values, 0, to - from);
                }
            }
            for (Selector selector : selectors) {
                long[][] values = singles.of(selector, events, from, to, EventRows.INSTANTS).lanes;
                wanted.lanes.mergeSelector(selector.index(), columns, parts, 0, values, 0, to - from);
            }
        }
    }

    /** Combines a cell into some lanes. */
    public void addTo(int cell, long[] into) {
        for (int i = PARTS * cell; i < PARTS * (cell + 1); i++) {
            for (int lane : lanes) {
                part[lane] = columns[lane][i];
            }
            wanted.lanes.merge(into, part);
        }
    }
}
