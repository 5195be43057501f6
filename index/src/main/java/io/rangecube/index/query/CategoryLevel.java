package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.NameOrder;
import io.rangecube.index.state.State;
import java.util.BitSet;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A group for each member, in order of name. A position is a rank among the listed members, or else among all. */
final class CategoryLevel implements GroupLevel {
    /** Where so many members of a step have been empty, and most, it pays to find those of many steps at once. */
    private static final int MANY_EMPTY = 48;

    private final int dimension;
    private final CategoryFilter filter;
    private final boolean fill;
    private final Selection selection;
    private final Selection everything;
    private final State state;
    private final int timeMask;
    private final BitSet candidates = new BitSet();
    private Members members = new Members();
    private NameOrder order = NameOrder.EMPTY;
    private final LongConsumer addCandidate = this::addCandidate;
    /** What narrows the members of a ranking, and whether it does so under the present windows. */
    private @Nullable RankingFilter rankingFilter;

    private boolean narrowed;
    /** What knows the members of the steps of an outer level, and whether it has been seen to pay. */
    private @Nullable MembersBySteps bySteps;

    private boolean sparse;
    private int empty;

    private boolean withinGroup;
    private boolean listed;
    private long from;
    private long to;
    private int rank;

    CategoryLevel(int dimension, CategoryFilter filter, boolean fill, Selection selection, State state) {
        this.dimension = dimension;
        this.filter = filter;
        this.fill = fill;
        this.selection = selection;
        this.state = state;
        timeMask = state.schema().hasTime() ? 1 << CompiledSchema.TIME : 0;
        everything = new Selection(state.schema(), selection.inInstants);
    }

    @Override
    public int dimension() {
        return dimension;
    }

    @Override
    public void open() {
        sparse = false;
        empty = 0;
        from = selection.lo[dimension];
        to = selection.hi[dimension];
        members = state.members(dimension);
        listed = filter.listedCount() >= 0;
        candidates.clear();
        if (listed) {
            candidates.set(0, filter.listedCount());
            return;
        }
        int count = members.size();
        order = members.order();
        // A name outlives its rows, and a cube must answer as one that never had them.
        for (int id = 0; fill && id < count; id++) {
            everything.window(dimension, id, id + 1L);
            if (selection.count(dimension, id, id + 1L) > 0 && state.planner().rows(everything) > 0) {
                addCandidate(id);
            }
        }
    }

    @Override
    public long count() {
        return listed || fill
                ? candidates.cardinality()
                : selection.count(dimension, 0, state.root().nameCount(dimension));
    }

    /** Passes over the members that a ranking's filter rules out. */
    void rankWith(RankingFilter ranking) {
        rankingFilter = ranking;
    }

    void follow(MembersBySteps steps) {
        bySteps = steps;
    }

    private void addCandidate(long id) {
        int place = order.rank(id);
        if (place != NameOrder.NO_RANK) {
            candidates.set(place);
        }
    }

    @Override
    public void reset() {
        rank = -1;
        narrowed = false;
        if (listed || fill) {
            return;
        }
        sparse |= empty >= MANY_EMPTY && empty > candidates.cardinality() / 2;
        empty = 0;
        candidates.clear();
        int count = state.root().nameCount(dimension);
        if (!state.planner().isDirect()) {
            IntStream.range(0, members.size())
                    .filter(id -> selection.count(dimension, id, id + 1L) > 0)
                    .forEach(this::addCandidate);
            return;
        }
        if (rankingFilter != null && rankingFilter.open(dimension, count)) {
            narrowed = true;
            for (int id = 0; id < count; id++) {
                if (rankingFilter.admits(id) && selection.count(dimension, id, id + 1L) > 0) {
                    addCandidate(id);
                }
            }
            return;
        }
        if (sparse && bySteps != null && bySteps.forEachAt(selection.lo[CompiledSchema.TIME], addCandidate)) {
            return;
        }
        // The directory knows nothing of time, so with no other condition it would give every member.
        if ((selection.restricted() & ~timeMask) == 0) {
            candidates.set(0, order.count());
        } else {
            state.planner().keeping(dimension, selection).keys(selection, dimension, addCandidate);
        }
    }

    @Override
    public boolean advance() {
        int next = candidates.nextSetBit(rank + 1);
        while (next >= 0 && !admits(next)) {
            next = candidates.nextSetBit(next + 1);
        }
        if (next < 0) {
            restore();
            return false;
        }
        moveTo(next);
        return true;
    }

    /** A level above may have a group of the members, and a ranking may have ruled some out. */
    private boolean admits(int place) {
        if (narrowed && rankingFilter != null) {
            return rankingFilter.admits(order.id(place));
        }
        return !withinGroup || selection.ceiling(dimension, id(place)) == id(place);
    }

    void keepWithinGroup() {
        withinGroup = true;
    }

    @Override
    public void skipGap() {
        empty++;
    }

    @Override
    public long position() {
        return rank;
    }

    @Override
    public void moveTo(long position) {
        rank = (int) position;
        int id = id();
        selection.window(dimension, Math.max(id, 0), id + 1L);
    }

    @Override
    public void restore() {
        selection.window(dimension, from, to);
    }

    /** Gives the ranked measure of the selected member, if the ranking's filter has it already. */
    boolean recall(Accumulator ranked) {
        return narrowed && rankingFilter != null && rankingFilter.recall(id(), ranked);
    }

    private int id() {
        return id(rank);
    }

    private int id(int place) {
        return listed ? members.find(filter.listed(place, members)) : order.id(place);
    }

    String member() {
        int id = id();
        return id == Members.UNKNOWN ? filter.listed(rank, members).toString() : members.name(id);
    }
}
