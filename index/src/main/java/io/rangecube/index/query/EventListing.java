package io.rangecube.index.query;

import io.rangecube.EventCursor;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.RangeAxis;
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
    private boolean onEvent;

    /** Lists forwards for a direction of 1, and backwards for -1. Something brings the selection up to date with each state. */
    EventListing(Selection selection, int direction, StateView view, Runnable resolve) {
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
            merger.open(selection, state.root().arrivals(), direction);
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
        } else if (merger.needsRefill()) {
            held.read(refill, close);
        }
        onEvent = merger.next();
        if (!onEvent) {
            close();
        }
        return onEvent;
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
        return names[category].name((int) event().coordinate(category));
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

    private long stored(int input) {
        if (input < 0 || input >= inputCount) {
            throw new IllegalArgumentException("the cube has " + inputCount + " inputs, and none is " + input);
        }
        return event().value(input);
    }

    @Override
    public boolean has(int input) {
        return stored(input) != Formula.MISSING;
    }

    @Override
    public long value(int input) {
        long value = stored(input);
        if (value == Formula.MISSING) {
            throw new NoSuchElementException(
                    "the event has no " + schema.schema().inputs().get(input).name() + "; ask has() first");
        }
        return value;
    }

    @Override
    public BigDecimal decimal(int input) {
        return BigDecimal.valueOf(
                value(input), schema.schema().inputs().get(input).decimals());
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
