package io.rangecube.index.query;

import io.rangecube.TimeStep;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Walks the groups of a query depth first, a {@link GroupLevel} for each grouping, and leaves out whatever is empty as high
 * up as it can. With no level there is one group. Not thread-safe.
 */
final class Groups {

    private final GroupLevel[] levels;
    /** Those that the query has asked for. */
    private final List<GroupLevel> shown;

    private final ScanWatch[] watches;
    private final List<MembersBySteps> bySteps = new ArrayList<>();
    private final boolean fill;
    private final TimeLevel.@Nullable Reach reach;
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
        reach = draft.reach == null ? null : draft.reach.get();
        shown = draft.groupings.stream()
                .map(grouping -> level(grouping, filters, draft, selection, state))
                .toList();
        List<GroupLevel> all = new ArrayList<>(shown);
        if (draft.until != null) {
            all.add(draft.levelsBeforeUntil(), new UntilLevel(draft.until, selection, state));
        }
        levels = all.toArray(GroupLevel[]::new);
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
                        && reach == null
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
            Grouping grouping, CategoryFilter[] filters, QueryDraft draft, Selection selection, State state) {
        boolean fill = draft.fill;
        return switch (grouping) {
            case Grouping.ByMember(int category) -> {
                CategoryLevel members = new CategoryLevel(category, filters[category], fill, selection, state);
                if (category == state.schema().firstCategory() && draft.groupsBy(Grouping.ByGroup.class)) {
                    members.keepWithinGroup();
                }
                yield members;
            }
            case Grouping.ByRange(int range, long steps) -> new RangeLevel(range, steps, fill, selection, state);
            case Grouping.ByTime(TimeStep step) -> new TimeLevel(draft.calendar.steps(step), fill, selection, state);
            case Grouping.ByInput(int input, BigDecimal step) -> new InputLevel(input, step, fill, selection, state);
            case Grouping.ByTimeOfDay(TimeStep step) ->
                new TimeOfDayLevel(
                        step,
                        Objects.requireNonNullElse(draft.calendar.origin, LocalTime.MIDNIGHT),
                        fill,
                        draft.needsEmptyTime(),
                        selection,
                        state);
            case Grouping.BySession() -> new SessionLevel(draft.calendar, selection, state);
            case Grouping.ByGroup(Map<String, String> groups) -> new MemberGroupLevel(groups, selection, state);
            case Grouping.ByAmount(Amount amount) -> new AmountLevel(amount, selection, state);
        };
    }

    int levelCount() {
        return levels.length;
    }

    /** Notes where each level is, for {@link #moveTo}. */
    void positions(long[] into) {
        for (int i = 0; i < levels.length; i++) {
            into[i] = levels[i].position();
        }
    }

    int groupingCount() {
        return shown.size();
    }

    GroupLevel grouping(int index) {
        if (index < 0 || index >= shown.size()) {
            throw new IllegalArgumentException("the query has " + shown.size() + " groupings, and none is " + index);
        }
        return shown.get(index);
    }

    /** Lets a ranking's filter narrow the innermost groups, if those are members that are each over their own time. */
    void rankWith(RankingFilter rankingFilter) {
        if (reach == null && levels.length > 0 && levels[levels.length - 1] instanceof CategoryLevel members) {
            members.rankWith(rankingFilter);
        }
    }

    private TimeLevel time() {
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
            if (d == GroupLevel.NO_DIMENSION) {
                continue;
            }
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
        if (opened) {
            restore();
        }
        opened = false;
        endWatches();
    }

    /** From the innermost on, since each level has narrowed what the one above left it. */
    private void restore() {
        for (int i = levels.length - 1; i >= 0; i--) {
            levels[i].restore();
        }
    }

    /**
     * Selects the next group.
     *
     * @param values if not null, receives the group's values, which must include its rows
     *
     */
    boolean next(@Nullable Accumulator values) {
        if (levels.length == 0) {
            return depth-- == 0 && accept(values);
        }
        if (levels[levels.length - 1] instanceof InputLevel steps) {
            steps.fold(reach == null ? values : null);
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
    boolean nextKnown(Accumulator values) {
        return bars != null && depth == levels.length - 1 && bars.skipAhead(fill, values);
    }

    private boolean hasRows() {
        return fill || state.planner().rows(selection) > 0;
    }

    /** A rolling or cumulative group is empty or not by its own step, whatever its span holds. */
    private boolean accept(@Nullable Accumulator values) {
        if (values != null && reach == null) {
            GroupLevel innermost = levels.length > 0 ? levels[levels.length - 1] : null;
            if (innermost instanceof TimeLevel steps) {
                steps.aggregate(values);
            } else if (!(innermost instanceof CategoryLevel members && members.recall(values))
                    && !(innermost instanceof InputLevel inputs && inputs.recall(values))) {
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
    void moveTo(long[] positions, @Nullable Accumulator values) {
        restore();
        for (int i = 0; i < levels.length; i++) {
            levels[i].moveTo(positions[i]);
        }
        cover(values);
    }

    private void cover(@Nullable Accumulator values) {
        if (reach != null) {
            time().reachBack(reach);
            reachedBack = true;
        }
        if (values != null) {
            state.planner().aggregate(selection, values);
            carryInto(values);
        }
    }

    private void carryInto(Accumulator values) {
        if (carry != null) {
            carry.apply(selection, values);
        }
    }

    long reads() {
        return Arrays.stream(levels).mapToLong(GroupLevel::reads).sum() + (carry == null ? 0 : carry.reads());
    }
}
