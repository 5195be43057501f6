package io.rangecube.index.query;

import io.rangecube.Cursor;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.Readout;
import java.math.BigDecimal;
import java.time.LocalTime;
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
                draft.carry ? new PriceCarry(List.of(readouts), draft.measures.lanes(), view.state()) : null);
        ranking = draft.top == 0
                ? null
                : new Ranking(
                        draft.top,
                        draft.topSign,
                        readouts[0],
                        draft.measures.lanes().accumulatorOf(List.of(readouts[0]), true),
                        groups,
                        new RankingFilter(
                                readouts[0],
                                !draft.measures.needsScan(),
                                draft.top,
                                draft.topSign,
                                selection,
                                view.state()));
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
        for (int grouping = row().groupingCount() - 1; grouping >= 0; grouping--) {
            GroupLevel level = groups.grouping(grouping);
            if (level instanceof TimeLevel || level instanceof AmountLevel) {
                return time(grouping);
            }
        }
        throw new IllegalStateException("the query does not group by time");
    }

    @Override
    public long time(int grouping) {
        return switch (row().grouping(grouping)) {
            case TimeLevel steps -> steps.startNanos();
            case AmountLevel bars -> bars.startNanos();
            case SessionLevel sessions -> sessions.startNanos();
            default -> throw isNot(grouping, "time");
        };
    }

    @Override
    public LocalTime timeOfDay(int grouping) {
        if (row().grouping(grouping) instanceof TimeOfDayLevel times) {
            return times.start();
        }
        throw isNot(grouping, "the time of day");
    }

    @Override
    public String member(int grouping) {
        return switch (row().grouping(grouping)) {
            case CategoryLevel category -> category.member();
            case MemberGroupLevel members -> members.name();
            case SessionLevel sessions -> sessions.name();
            default -> throw isNot(grouping, "a category");
        };
    }

    @Override
    public BigDecimal number(int grouping) {
        return switch (row().grouping(grouping)) {
            case RangeLevel range -> range.edge();
            case InputLevel input -> input.edge();
            default -> throw isNot(grouping, "a numeric range");
        };
    }

    private static IllegalArgumentException isNot(int grouping, String what) {
        return new IllegalArgumentException("grouping " + grouping + " is not by " + what);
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
