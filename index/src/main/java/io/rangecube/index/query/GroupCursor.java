package io.rangecube.index.query;

import io.rangecube.Cursor;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.Readout;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Streams a query's {@link Groups} from one pinned state, in their order or in that of a {@link Ranking}. */
final class GroupCursor extends ResultRow implements Cursor {
    private final HeldState held;
    private final Selection selection;
    private final Groups groups;
    private final long most;
    private final @Nullable Ranking ranking;
    private final Runnable step = this::step;
    private final Runnable close = this::close;
    private boolean onRow;

    GroupCursor(QueryDraft draft, CategoryFilter[] filters, Selection selection, StateView view) {
        super(new Request(draft), view.state());
        held = new HeldState(view);
        this.selection = selection;
        most = draft.top == 0 ? Long.MAX_VALUE : draft.top;
        groups = new Groups(
                draft,
                filters,
                selection,
                view.state(),
                draft.carry ? new PriceCarry(List.of(readouts), draft.lanes, view.state()) : null);
        ranking = draft.top == 0
                ? null
                : new Ranking(
                        draft.top,
                        draft.topSign,
                        readouts[0],
                        draft.lanes.aggregateOf(List.of(readouts[0]), true),
                        groups,
                        new RankingFilter(readouts[0], draft.top, draft.topSign, selection, view.state()));
    }

    /** Takes hold of a snapshot's state, or else of the newest, and runs something on it that calls {@link #begin}. */
    void open(@Nullable PinnedSnapshot followed, Runnable beginning) {
        held.take(followed);
        held.read(beginning, close);
    }

    void begin() {
        groups.open();
        if (ranking != null) {
            ranking.collect();
        }
    }

    @Override
    public boolean next() {
        if (!held.isHeld()) {
            return false;
        } else if (onRow && groups.nextKnown(values)) {
            return true;
        }
        held.read(step, close);
        if (!onRow) {
            close();
        }
        return onRow;
    }

    private void step() {
        onRow = ranking == null ? groups.next(wanted()) : ranking.next(values);
        if (onRow) {
            complete(selection);
        }
    }

    @Override
    long reads() {
        return super.reads() + groups.reads() + (ranking == null ? 0 : ranking.reads());
    }

    long estimateRows() {
        return Math.min(most, groups.count());
    }

    Groups groups() {
        return groups;
    }

    private Groups row() {
        if (!onRow) {
            throw notOnRow();
        }
        return groups;
    }

    @Override
    Readout readout(int measure) {
        row();
        return super.readout(measure);
    }

    @Override
    public long time() {
        return row().time().startNanos();
    }

    @Override
    public String member(int grouping) {
        if (row().level(grouping) instanceof CategoryLevel category) {
            return category.member();
        }
        throw new IllegalArgumentException("grouping " + grouping + " is not by a category");
    }

    @Override
    public BigDecimal number(int grouping) {
        if (row().level(grouping) instanceof RangeLevel range) {
            return range.edge();
        }
        throw new IllegalArgumentException("grouping " + grouping + " is not by a numeric range");
    }

    @Override
    public void close() {
        if (held.isHeld()) {
            onRow = false;
            groups.close();
            held.release();
        }
    }
}
