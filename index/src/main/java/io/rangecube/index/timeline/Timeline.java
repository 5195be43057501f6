package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.TimeWeightedReadout;

/**
 * The blocked prefix sums of §4, over only the cells that exist (§10.1), and the max tree of §6, in one tree over time.
 * A block is a leaf of some dozens of rows, however much time they span, so a quiet series costs no more for each event
 * than a busy one. A leaf's rows are events, or cells where that is smaller. New events wait in the series' <em>tail</em>
 * until there are enough of them for the batch update of §5 and §7.
 *
 * <p>These always hold:
 *
 * <ul>
 *   <li>The rows of a leaf, of a branch and of the tail are in order of time. No coordinate is in two leaves.
 *   <li>The tail may overlap the tree in time. A series is the two taken together.
 *   <li>A published row never changes. A tail or a branch may gain rows in place, but only while no checkpoint holds it.
 *   <li>A reader leaves out the rows that were added after its state. In a branch, its link has the number of rows. In
 *       a tail, they are those at the end whose arrival numbers the state has not reached.
 * </ul>
 *
 * <pre>
 *   entry   long 0     the {@link Link} to the tree's root, or 0
 *           long 1, 2  the first and the last coordinate in the tree
 *           long 3     the link to the tail, or 0
 *           long 4     the first coordinate in the tail
 * </pre>
 *
 * @param schema says what events contribute to cells
 * @param timed whether the series runs along time, as dimension 0; if not, it is the one cell at coordinate 0
 * @param exact whether it is {@linkplain #ofEvents one of events}
 * @param eventColumns the columns of an event's row
 */
public record Timeline(CompiledSchema schema, boolean timed, boolean exact, int eventColumns) implements SeriesLayout {
    public static final int ROOT = 0;
    public static final int FIRST = 1;
    public static final int LAST = 2;
    public static final int TAIL = 3;
    public static final int TAIL_FIRST = 4;

    /** One whose coordinates are buckets. */
    public Timeline(CompiledSchema schema, boolean timed) {
        this(schema, timed, false, EventRows.FIRST_INPUT + schema.inputCount());
    }

    /**
     * One that never combines its events into cells. Its coordinates are instants, its rows are in order of time and then of
     * arrival, and a crowd at one instant may span leaves. Its root is a branch, which an {@link EventTree} writes. Its tail is an {@link
     * EventTail}, which this layout's reader leaves to an {@link EventScan}.
     */
    public static Timeline ofEvents(CompiledSchema schema, int columns) {
        return new Timeline(schema, true, true, columns);
    }

    /** Whether a series' tail may have a coordinate below one. */
    public static boolean hasTailBefore(long[] entry, long coordinate) {
        return entry[TAIL] != Link.NONE && coordinate > entry[TAIL_FIRST];
    }

    /** See {@link EventRows#origin}. */
    public long coordinateNanos() {
        return exact ? EventRows.INSTANTS : timed ? schema.time().buckets().indexNanos() : 0;
    }

    /** Whether any measure goes by the time of events. If none does, their times need not be kept. */
    public boolean keepsTimes() {
        return schema.measures().selectors().stream().anyMatch(Selector::timed);
    }

    /** The measures whose areas its nodes have. Those of cells are 0. */
    TimeWeightedReadout[] timeWeighted() {
        return (exact ? schema : CompiledSchema.COUNTING).foldPlan().timeWeighted;
    }

    /** The bits of a stamp that leaves keep. */
    long stampBits() {
        return keepsTimes() ? -1 : EventRows.VOLUME_ONLY;
    }

    /** A cell's row is its coordinate and then its lanes. */
    int cellColumns() {
        return 1 + schema.lanes().count();
    }

    public EventFolder newFolder() {
        return new EventFolder(schema, coordinateNanos());
    }

    @Override
    public int entryLongs() {
        return TAIL_FIRST + 1;
    }

    @Override
    public SeriesReader newReader() {
        return new TimelineReader(this);
    }

    @Override
    public TimelineWriter newWriter() {
        return new TimelineWriter(this);
    }

    /** Assumes a row for each coordinate, since the density of a series is not known before it is read. */
    @Override
    public double predictReads(long[] lo, long[] hi, Accumulator wanted) {
        double rows = timed ? (double) (hi[0] - lo[0]) : 1;
        double topRows = rows;
        int levels = 1;
        for (; topRows > Branch.FAN_OUT; levels++) {
            topRows = Math.ceil(topRows / Branch.FAN_OUT);
        }
        double reads = wanted.sumLanes.length == 0 ? 0 : Math.min(2.0 * levels, rows);
        for (int selector : wanted.selectors) {
            boolean byTime = schema.lanes().width(selector) == Lanes.TIMED;
            reads += byTime ? 2.0 * levels : topRows + (levels - 1) * Branch.FAN_OUT / 4.0;
        }
        return reads;
    }
}
