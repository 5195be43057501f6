package io.rangecube.index.query;

import io.rangecube.Cursor;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Streams the rows of a {@link WindowList} from one pinned state. It works out a run of them at a time, so that their cache misses overlap. */
final class WindowCursor extends ResultRow implements Cursor {
    // A run has up to so many windows, and its results take up to so many longs. Longer ones leave the cache.
    private static final int MOST_WINDOWS = 1 << 15;
    private static final int MOST_LONGS = 1 << 18;

    /** So many windows are asked for before any is waited for. */
    private static final int TOGETHER = 64;

    private final WindowList windows;
    private final WindowRun run;
    private final @Nullable AmountSearch until;
    private final State state;
    private final HeldState held;
    private final Selection selection;
    private final Members[] known;
    private final Accumulator[] together;
    private final int[] lanes;
    private final int longestRun;
    private final Runnable begin;
    private final Runnable workAhead = this::workAhead;
    private final Runnable close = this::close;

    // The windows of the run, and the one that the cursor is on, or -1.
    private int runStart;
    private int runEnd;
    private int window = -1;

    /** For each window of the run, its wanted lanes. */
    private long[] results = {};

    /** Something gives the query's own selection, as the state that is being read has it. */
    WindowCursor(
            WindowList windows,
            Request request,
            StateView view,
            Supplier<Selection> ofQuery,
            @Nullable AmountSearch until) {
        super(request, view.state());
        this.until = until;
        run = new WindowRun(windows);
        this.windows = windows;
        state = view.state();
        held = new HeldState(view);
        selection = new Selection(state.schema());
        known = new Members[windows.categories.length];
        lanes = values.wantedLanes();
        longestRun = isValuesOnly() ? Math.min(MOST_WINDOWS, MOST_LONGS / Math.max(1, lanes.length)) : 1;
        together = new Accumulator[TOGETHER];
        Arrays.setAll(together, _ -> new Accumulator(values.lanes, values.sumLanes, values.selectors));

        begin = () -> {
            selection.set(ofQuery.get());
            for (int i = 0; i < known.length; i++) {
                known[i] = state.members(windows.categories[i]);
            }
        };
    }

    void open(@Nullable PinnedSnapshot snapshot) {
        runEnd = 0;
        held.take(snapshot);
        held.read(begin, close);
    }

    @Override
    public boolean next() {
        if (!held.isHeld() || window + 1 == windows.size) {
            close();
            return false;
        }
        if (window + 1 == runEnd) {
            held.read(workAhead, close);
        }
        show(++window);
        return true;
    }

    private void workAhead() {
        runStart = runEnd;
        runEnd = Math.min(windows.size, runStart + longestRun);
        int count = runEnd - runStart;
        if (results.length < count * lanes.length) {
            results = new long[count * lanes.length];
        }
        run.sort(runStart, runEnd);
        for (int done = 0; done < count; done += together.length) {
            work(done, Math.min(count, done + together.length));
        }
        if (!isValuesOnly()) {
            show(runStart);
            complete(selection);
        }
    }

    private void work(int from, int to) {
        Planner planner = state.planner();
        for (int i = from; i < to; i++) {
            run.select(i, known, selection);
            if (until != null) {
                until.end(selection);
            }
            if (wanted() != null) {
                planner.enqueue(selection, together[i - from]);
            }
        }
        planner.finish();
        for (int i = from; i < to; i++) {
            long[] cell = together[i - from].values;
            int at = (run.window(i) - runStart) * lanes.length;
            for (int lane : lanes) {
                results[at++] = cell[lane];
            }
        }
    }

    private void show(int index) {
        int at = (index - runStart) * lanes.length;
        for (int lane : lanes) {
            values.values[lane] = results[at++];
        }
    }

    private int row() {
        if (window < 0) {
            throw notOnRow();
        }
        return window;
    }

    @Override
    Readout readout(int measure) {
        int _ = row();
        return super.readout(measure);
    }

    @Override
    public long time() {
        return windows.start(row());
    }

    @Override
    public long time(int grouping) {
        throw new IllegalArgumentException("windows have no groups of time; time() gives their starts");
    }

    @Override
    public LocalTime timeOfDay(int grouping) {
        throw new IllegalArgumentException("windows have no groups of times of day");
    }

    @Override
    public String member(int grouping) {
        if (grouping < 0 || grouping >= known.length) {
            throw new IllegalArgumentException(
                    "the windows have " + known.length + " categories, and none is " + grouping);
        }
        return windows.members[grouping].name(row()).toString();
    }

    @Override
    public BigDecimal number(int grouping) {
        throw new IllegalArgumentException("windows have members of categories, and no numeric range");
    }

    @Override
    public void close() {
        window = -1;
        held.release();
    }
}
