package io.rangecube.index.query;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.ExtremeReadout;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TotalReadout;
import io.rangecube.index.state.State;
import io.rangecube.index.timeline.Timeline;
import java.util.List;

/**
 * A cheap upper bound on a measure, with which a ranking passes over most groups. It is the outer bound of §11, taken
 * high in the timeline: a window of whole hours reads only nodes that stay in cache. Not thread-safe.
 */
final class Screen {
    private static final int TIME = CompiledSchema.TIME;

    private final Readout readout;
    private final Selection selection;
    private final State state;
    private final Aggregate bound;

    // The latest window, and the same widened.
    private long from;
    private long to;
    private long widerFrom;
    private long widerTo;

    Screen(Readout readout, Selection selection, State state) {
        this.readout = readout;
        this.selection = selection;
        this.state = state;
        bound = state.schema().measures().aggregateOf(List.of(readout), false);
    }

    /** Whether, in this state, more time can only make the measure larger. */
    boolean applies() {
        return state.schema().hasTime()
                && switch (readout) {
                    case TotalReadout(Term term) ->
                        term.kind() == Term.Kind.SUM
                                && state.root()
                                                .negativeMass(state.schema()
                                                        .measures()
                                                        .terms()
                                                        .indexOf(term))
                                        == 0;
                    case ExtremeReadout(Selector selector) -> !selector.timed() && selector.sign() > 0;
                    default -> false;
                };
    }

    /** Whether the selected group surely does not exceed a value. */
    boolean isAtMost(long[] value) {
        if (selection.lo[TIME] != from || selection.hi[TIME] != to) {
            from = selection.lo[TIME];
            to = selection.hi[TIME];
            long span = Timeline.coarseSpan(Math.min(to, state.root().timeTo())
                    - Math.max(from, state.root().timeFrom()));
            widerFrom = from / span * span;
            widerTo = Math.min(Math.ceilDiv(to, span) * span, state.schema().extent(TIME));
        }
        selection.window(TIME, widerFrom, widerTo);
        state.planner().aggregate(selection, bound);
        selection.window(TIME, from, to);
        return !readout.has(bound.values) || (readout.has(value) && readout.compare(bound.values, value) <= 0);
    }

    long reads() {
        return bound.reads;
    }
}
