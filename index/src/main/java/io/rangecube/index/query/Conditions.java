package io.rangecube.index.query;

import io.rangecube.QueryBuilder;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import java.util.function.Consumer;
import java.util.function.Function;

/** The conditions of a query alone, by which a writer selects what it deletes. */
public final class Conditions implements Function<State, Selection> {
    private final QueryDraft draft;

    /** Takes those that something gives to a builder. There must be at least one, and nothing else. */
    public Conditions(CompiledSchema schema, boolean hasSeries, Consumer<? super QueryBuilder> conditions) {
        draft = new QueryDraft(schema, hasSeries, new String[0], _ -> {
            throw new IllegalStateException("the conditions of a delete are not prepared");
        });
        conditions.accept(draft);
        if (!draft.filtered && !draft.calendar.restricts()) {
            throw new IllegalArgumentException(
                    "a delete needs a condition that leaves something out, so that a slip cannot empty the cube");
        } else if (!draft.groupings.isEmpty()
                || draft.top > 0
                || draft.fill
                || draft.hasActions()
                || draft.until != null
                || draft.last != null) {
            throw new IllegalArgumentException(
                    "a delete takes only conditions, and no groups, ranking, actions, until or last");
        }
    }

    /** What they select in a state. */
    @Override
    public Selection apply(State state) {
        Selection selection = draft.newSelection();
        for (CategoryFilter filter : draft.filters) {
            boolean _ = filter.copy().resolve(state, selection);
        }
        Calendar.Schedule hours = draft.calendar.newSchedule(state, false);
        if (hours != null) {
            hours.select(selection, 0, Long.MIN_VALUE);
        }
        return selection;
    }
}
