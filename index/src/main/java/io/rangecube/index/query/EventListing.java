package io.rangecube.index.query;

import io.rangecube.EventCursor;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.schema.Ratio;
import io.rangecube.index.schema.SplitMeasures;
import io.rangecube.index.series.EventMerger;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Streams a query's events from one pinned state. All that it gives is on the heap, so it stays right whatever the writer does next. */
final class EventListing implements EventCursor {
    private final CompiledSchema schema;
    private final HeldState held;
    private final EventMerger merger;
    private final Members[] names;
    private final int inputCount;
    private final Runnable begin;
    private final Runnable refill;
    private final Runnable close = this::close;
    private final Selection selection;
    private final @Nullable ActionLens lens;
    private boolean onEvent;

    /** What actions make of the event, if its name has any. */
    private ActionLens.@Nullable Piece piece;

    /** Lists forwards for a direction of 1, and backwards for -1. Something brings the selection up to date with each state. */
    EventListing(Selection selection, int direction, StateView view, @Nullable ActionLens lens, Runnable resolve) {
        this.selection = selection;
        this.lens = lens;
        State state = view.state();
        schema = state.schema();
        inputCount = schema.inputCount();
        held = new HeldState(view);
        merger = state.newMerger();
        names = new Members[schema.dimensionCount()];
        refill = merger::refill;
        begin = () -> {
            resolve.run();
            for (int d = 0; d < names.length; d++) {
                names[d] = state.members(d);
            }
            merger.open(
                    lens == null ? selection : lens.covering(selection),
                    state.root().arrivals(),
                    direction);
        };
    }

    EventListing open(@Nullable PinnedSnapshot snapshot) {
        held.take(snapshot);
        held.read(begin, close);
        return this;
    }

    @Override
    public boolean next() {
        if (!held.isHeld()) {
            return false;
        }
        do {
            if (merger.needsRefill()) {
                held.read(refill, close);
            }
            onEvent = merger.next();
        } while (onEvent && lens != null && !isSelected(lens));
        if (!onEvent) {
            close();
        }
        return onEvent;
    }

    private boolean isSelected(ActionLens actions) {
        int member = (int) merger.coordinate(actions.category);
        piece = actions.pieceOf(member, merger.time());
        return actions.has(selection, piece == null ? member : piece.latest());
    }

    private EventMerger event() {
        if (!onEvent) {
            throw new IllegalStateException("the cursor is not on an event; call next() first");
        }
        return merger;
    }

    @Override
    public long time() {
        if (!schema.hasTime()) {
            throw new IllegalArgumentException("the cube has no time dimension");
        }
        return event().time();
    }

    @Override
    public String member(int category) {
        schema.requireCategory(category);
        int stored = (int) event().coordinate(category);
        return names[category].name(piece != null && category == schema.firstCategory() ? piece.latest() : stored);
    }

    @Override
    public BigDecimal number(int range) {
        RangeAxis axis = schema.range(range);
        int field = Events.numberField(schema, range) - Events.firstInput(schema);
        long decimals = event().value(field + 1);
        return decimals == Formula.MISSING
                ? axis.edge(merger.coordinate(range))
                : BigDecimal.valueOf(merger.value(field), (int) decimals);
    }

    private int checked(int input) {
        if (input < 0 || input >= inputCount) {
            throw new IllegalArgumentException("the cube has " + inputCount + " inputs, and none is " + input);
        }
        return input;
    }

    private @Nullable SplitMeasures splits() {
        return lens == null ? null : lens.splits;
    }

    @Override
    public int decimals(int input) {
        SplitMeasures splits = splits();
        return splits == null
                ? schema.schema().inputs().get(checked(input)).decimals()
                : splits.decimals(checked(input));
    }

    @Override
    public boolean has(int input) {
        return event().value(checked(input)) != Formula.MISSING;
    }

    private long stored(int input) {
        long value = event().value(checked(input));
        if (value == Formula.MISSING) {
            throw new NoSuchElementException(
                    "the event has no " + schema.schema().inputs().get(input).name() + "; ask has() first");
        }
        return value;
    }

    @Override
    public long value(int input) {
        return splits() == null ? stored(input) : decimal(input).unscaledValue().longValueExact();
    }

    @Override
    public BigDecimal decimal(int input) {
        SplitMeasures splits = splits();
        return splits == null
                ? BigDecimal.valueOf(stored(input), decimals(input))
                : new BigDecimal(
                        splits.value(
                                input,
                                stored(input),
                                piece == null ? Ratio.ONE : piece.era().ratio()),
                        decimals(input));
    }

    @Override
    public boolean isVolumeOnly() {
        return event().isVolumeOnly();
    }

    @Override
    public void close() {
        onEvent = false;
        held.release();
    }
}
