package io.rangecube.index.query;

import io.rangecube.TimeStep;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeGrid;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Walks the groups of a query depth first, a {@link GroupLevel} for each grouping, and leaves out whatever is empty as high
 * up as it can. With no level there is one group. Not thread-safe.
 */
final class Groups {

    private final GroupLevel[] levels;
    private final ScanWatch[] watches;
    private final List<MembersBySteps> bySteps = new ArrayList<>();
    private final boolean fill;
    private final @Nullable TimeGrid rolling;
    private final @Nullable TimeLevel time;
    /** The innermost level, if that is time and its values are all that a row needs. */
    private final @Nullable TimeLevel bars;

    private final Selection selection;
    private final State state;
    private final @Nullable PriceCarry carry;
    private int depth;
    private boolean opened;
    private boolean reachedBack;

    Groups(QueryDraft draft, CategoryFilter[] filters, Selection selection, State state, @Nullable PriceCarry carry) {
        this.carry = carry;
        this.selection = selection;
        this.state = state;
        fill = draft.fill || draft.groupings.isEmpty();
        rolling = draft.rolling == null ? null : draft.grid(draft.rolling);
        levels = draft.groupings.stream()
                .map(grouping -> level(grouping, filters[grouping.dimension()], draft, selection, state))
                .toArray(GroupLevel[]::new);
        watches = Arrays.stream(levels)
                .map(level -> new ScanWatch(state, level.dimension()))
                .toArray(ScanWatch[]::new);
        time = Arrays.stream(levels)
                .filter(TimeLevel.class::isInstance)
                .map(TimeLevel.class::cast)
                .findAny()
                .orElse(null);
        bars = time != null
                        && levels[levels.length - 1] == time
                        && rolling == null
                        && carry == null
                        && draft.top == 0
                        && !draft.locate
                        && !draft.bounds
                ? time
                : null;
        for (int i = Arrays.asList(levels).indexOf(time) + 1; time != null && i < levels.length; i++) {
            if (levels[i] instanceof CategoryLevel members) {
                bySteps.add(new MembersBySteps(members.dimension(), time.grid, state));
                members.follow(bySteps.getLast());
            }
        }
    }

    private static GroupLevel level(
            QueryDraft.Grouping grouping, CategoryFilter filter, QueryDraft draft, Selection selection, State state) {
        TimeStep step = grouping.step();
        boolean fill = draft.fill;
        if (step != null) {
            return new TimeLevel(draft.grid(step), fill, selection, state);
        }
        return state.schema().isRange(grouping.dimension())
                ? new RangeLevel(grouping.dimension(), grouping.steps(), fill, selection, state)
                : new CategoryLevel(grouping.dimension(), filter, fill, selection, state);
    }

    int levelCount() {
        return levels.length;
    }

    GroupLevel level(int index) {
        if (index < 0 || index >= levels.length) {
            throw new IllegalArgumentException("the query has " + levels.length + " groupings, and none is " + index);
        }
        return levels[index];
    }

    /** Lets a ranking's filter narrow the innermost groups, if those are members that are each over their own time. */
    void rankWith(RankingFilter rankingFilter) {
        if (rolling == null && levels.length > 0 && levels[levels.length - 1] instanceof CategoryLevel members) {
            members.rankWith(rankingFilter);
        }
    }

    TimeLevel time() {
        if (time == null) {
            throw new IllegalStateException("the query does not group by time");
        }
        return time;
    }

    void open() {
        endWatches();
        for (GroupLevel level : levels) {
            level.open();
        }
        opened = true;
        reachedBack = false;
        depth = 0;
        if (levels.length > 0) {
            reset();
        }
    }

    private void reset() {
        watches[depth].begin(selection);
        for (int i = 0; levels[depth] instanceof TimeLevel && i < bySteps.size(); i++) {
            bySteps.get(i).begin(selection);
        }
        levels[depth].reset();
    }

    private void endWatches() {
        for (int i = watches.length - 1; i >= 0; i--) {
            watches[i].end();
        }
    }

    /** Runs something with each group selected. */
    void forEach(Runnable action) {
        open();
        try {
            while (next(null)) {
                action.run();
            }
        } finally {
            close();
        }
    }

    /** Turns the lengths of the whole selection into those of a typical group, and estimates the number of groups. */
    long divide(long[] lengths) {
        Selection inUse = state.planner().inUse(selection);
        double count = 1;
        for (GroupLevel level : levels) {
            int d = level.dimension();
            long all = Math.max(1, selection.count(d, inUse.lo[d], inUse.hi[d]));
            lengths[d] = Math.min(all, level.length());
            count *= (double) Math.ceilDiv(all, lengths[d]);
        }
        return (long) count;
    }

    /** About how many groups there are if none is empty. */
    long count() {
        double count = 1;
        for (GroupLevel level : levels) {
            level.open();
            count *= (double) level.count();
        }
        return (long) count;
    }

    /** Gives the selection its windows back. */
    void close() {
        for (int i = 0; opened && i < levels.length; i++) {
            levels[i].restore();
        }
        opened = false;
        endWatches();
    }

    /**
     * Selects the next group.
     *
     * @param values if not null, receives the group's values, which must include its rows
     *
     */
    boolean next(@Nullable Aggregate values) {
        if (levels.length == 0) {
            return depth-- == 0 && accept(values);
        }
        if (reachedBack) {
            time().moveTo(time().position());
            reachedBack = false;
        }
        while (depth >= 0) {
            GroupLevel level = levels[depth];
            boolean innermost = depth == levels.length - 1;
            watches[depth].check();
            if (!level.advance()) {
                watches[depth--].end();
            } else if (!(innermost ? accept(values) : hasRows())) {
                level.skipGap();
            } else if (innermost) {
                return true;
            } else {
                depth++;
                reset();
            }
        }
        return false;
    }

    /** The same without selecting it or reading the cube, where that is possible because a run of bars has been worked out. */
    boolean nextKnown(Aggregate values) {
        return bars != null && depth == levels.length - 1 && bars.skipAhead(fill, values);
    }

    private boolean hasRows() {
        return fill || state.planner().rows(selection) > 0;
    }

    /** A rolling group is empty or not by its own step, whatever its span holds. */
    private boolean accept(@Nullable Aggregate values) {
        if (values != null && rolling == null) {
            GroupLevel innermost = levels.length > 0 ? levels[levels.length - 1] : null;
            if (innermost instanceof TimeLevel steps) {
                steps.aggregate(values);
            } else if (!(innermost instanceof CategoryLevel members && members.recall(values))) {
                state.planner().aggregate(selection, values);
            }
            carryInto(values);
            return fill || values.values[Lanes.ROWS] > 0;
        }
        if (!hasRows()) {
            return false;
        }
        cover(values);
        return true;
    }

    /** Selects a group that was met before, by its levels' positions. */
    void moveTo(long[] positions, @Nullable Aggregate values) {
        for (int i = 0; i < levels.length; i++) {
            levels[i].moveTo(positions[i]);
        }
        cover(values);
    }

    private void cover(@Nullable Aggregate values) {
        if (rolling != null) {
            time().reachBack(rolling);
            reachedBack = true;
        }
        if (values != null) {
            state.planner().aggregate(selection, values);
            carryInto(values);
        }
    }

    private void carryInto(Aggregate values) {
        if (carry != null) {
            carry.apply(selection, values);
        }
    }

    long reads() {
        return carry == null ? 0 : carry.reads();
    }
}
