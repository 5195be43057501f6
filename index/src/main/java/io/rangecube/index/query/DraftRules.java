package io.rangecube.index.query;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.QuantileReadout;

/** Refuses the parts of a query that do not go together, which no single call can tell. */
final class DraftRules {
    private DraftRules() {}

    static void check(QueryDraft draft) {
        boolean byTime = draft.groupsBy(Grouping.ByTime.class);
        if (draft.reach != null && (!byTime || draft.groupsBy(Grouping.ByAmount.class))) {
            throw new IllegalArgumentException(
                    "a rolling span or a cumulative row needs groups by time, and no bars of an amount");
        }
        if (draft.last != null && draft.newSelection().restricts(CompiledSchema.TIME)) {
            throw new IllegalArgumentException("the last stretch of time takes the place of from and to");
        }
        if (draft.until != null
                && !draft.groupings.subList(0, draft.levelsBeforeUntil()).stream()
                        .allMatch(one -> one instanceof Grouping.ByMember || one instanceof Grouping.ByGroup)) {
            throw new IllegalArgumentException("until gives each " + draft.schema.name(draft.schema.firstCategory())
                    + " an end of its own, so group by that first");
        }
        if (draft.bounds && (draft.measures.needsScan() || (draft.measures.named && draft.measures.weighsTime()))) {
            throw new IllegalArgumentException(
                    "bounds come from the indexes, so they are only for the measures that those add up");
        }
        if (draft.top > 0 && draft.groupings.isEmpty()) {
            throw new IllegalArgumentException(
                    (draft.topSign > 0 ? "top" : "bottom") + " needs groups to choose from; group by a dimension");
        }
        if (draft.bounds && (draft.top > 0 || draft.locate)) {
            throw new IllegalArgumentException("bounds are not values, so they can be neither ranked nor located");
        }
        if (draft.calendar.origin != null && byTime && draft.calendar.sessions != null) {
            throw new IllegalArgumentException(
                    "steps of time count from the start of each session, so they take no origin");
        }
        if (draft.calendar.origin != null && !byTime && !draft.groupsBy(Grouping.ByTimeOfDay.class)) {
            throw new IllegalArgumentException("an origin says where groups of time start, and the query has none");
        }
        if (draft.carry && (!draft.fill || !byTime || draft.bounds)) {
            throw new IllegalArgumentException(
                    "carry gives values to empty groups of time, so it needs those groups and fill, and no bounds");
        }
        if (draft.carry
                && draft.measures.schema.measures().selectors().stream()
                        .noneMatch(selector -> selector.timed() && selector.sign() > 0)) {
            throw new IllegalArgumentException("there is nothing to carry, since the cube has no last measure");
        }
        if (draft.hasActions()) {
            checkActions(draft);
        }
    }

    private static void checkActions(QueryDraft draft) {
        if (draft.bounds || draft.locate) {
            throw new IllegalArgumentException(
                    (draft.bounds ? "bounds" : "locate") + " works on the stored cells, so it cannot go with actions");
        }
        if (draft.takesSingleEvents()
                || draft.measures.weighsTime()
                || draft.measures.operands().anyMatch(QuantileReadout.class::isInstance)) {
            throw new IllegalArgumentException(
                    "quantiles, time-weighted averages, amounts and groups of inputs go by the stored events, so they cannot go with actions");
        }
        if (draft.hasSplits()) {
            if (!draft.inputs.isEmpty()) {
                throw new IllegalArgumentException("a condition on an input cannot be adjusted for a split");
            }
            for (int d = 0; d < draft.intervals.length; d++) {
                if (draft.schema.isRange(d)
                        && (draft.groupsByRange(d) || draft.newSelection().restricts(d))) {
                    throw ActionLens.rangeRefusal(draft.schema, d);
                }
            }
        }
    }
}
