package io.rangecube.index.query;

import io.rangecube.Location;
import io.rangecube.Row;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.ExtremeReadout;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The measures of one selection. All that it gives is on the heap, so it stays right whatever the writer does next. */
sealed class ResultRow implements Row permits GroupCursor, WindowCursor {
    final Readout[] readouts;
    final Accumulator values;
    private final String[] names;
    private final boolean timed;
    private final @Nullable Bounds bounds;
    private final @Nullable Locator[] locators;

    /** What a query asks of each of its rows. A draft may change after it has been prepared, and this does not. */
    record Request(
            List<AskedMeasures.Asked> measures,
            MeasureLanes lanes,
            boolean grouped,
            boolean bounds,
            boolean locate,
            boolean inInstants) {
        Request(QueryDraft draft) {
            this(
                    draft.measures.all,
                    draft.measures.lanes(),
                    !draft.groupings.isEmpty(),
                    draft.bounds,
                    draft.locate,
                    draft.everything.inInstants);
        }
    }

    ResultRow(Request request, State state) {
        readouts =
                request.measures.stream().map(AskedMeasures.Asked::newReadout).toArray(Readout[]::new);
        names = request.measures.stream().map(AskedMeasures.Asked::name).toArray(String[]::new);
        timed = state.schema().hasTime();
        values = request.lanes.accumulatorOf(List.of(readouts), request.grouped);
        bounds = request.bounds ? new Bounds(List.of(readouts), state) : null;
        locators = new Locator[request.locate ? readouts.length : 0];
        for (int i = 0; i < locators.length; i++) {
            if (readouts[i] instanceof ExtremeReadout(Selector selector) && !selector.timed()) {
                locators[i] = new Locator(selector, request.lanes.lanes(), request.inInstants, state);
            }
        }
    }

    /** The aggregate to compute, or null if the query wants only bounds. */
    final @Nullable Accumulator wanted() {
        return bounds == null ? values : null;
    }

    final boolean isValuesOnly() {
        return bounds == null && locators.length == 0;
    }

    static IllegalStateException notOnRow() {
        return new IllegalStateException("the cursor is not on a row; call next() first");
    }

    /** Adds what the query asks for beside the values. */
    final void complete(Selection selection) {
        if (bounds != null) {
            bounds.find(selection);
        }
        for (Locator locator : locators) {
            if (locator != null) {
                locator.locate(selection, values.values);
            }
        }
    }

    long reads() {
        return bounds == null ? values.reads : bounds.reads();
    }

    /** The readout of a measure, if the row may be read. */
    Readout readout(int measure) {
        if (measure < 0 || measure >= readouts.length) {
            throw new IllegalArgumentException(
                    "the query has " + readouts.length + " measures, and none is " + measure);
        }
        return readouts[measure];
    }

    private Readout valued(int measure) {
        if (!has(measure)) {
            throw new NoSuchElementException(names[measure] + " has no value here; ask has() first");
        }
        return readouts[measure];
    }

    @Override
    public final boolean has(int measure) {
        return readout(measure).has(values.values) && bounds == null;
    }

    @Override
    public final int decimals(int measure) {
        return readouts[measure].decimals();
    }

    @Override
    public final long asLong(int measure) {
        return valued(measure).asLong(values.values);
    }

    @Override
    public final double asDouble(int measure) {
        return valued(measure).asDouble(values.values);
    }

    @Override
    public final BigDecimal asDecimal(int measure) {
        return valued(measure).asDecimal(values.values);
    }

    @Override
    public final long eventTime(int measure) {
        if (timed && readout(measure) instanceof ExtremeReadout(Selector selector) && selector.timed()) {
            Readout _ = valued(measure);
            return selector.time(values.values);
        }
        throw new IllegalArgumentException(
                timed
                        ? names[measure] + " is neither a first nor a last, so no one event sets it"
                        : "the cube has no time dimension");
    }

    @Override
    public final Optional<Location> location(int measure) {
        if (locators.length == 0) {
            throw new IllegalStateException("the query was prepared without locate()");
        }
        return has(measure) ? Optional.ofNullable(locators[measure]).flatMap(Locator::location) : Optional.empty();
    }

    @Override
    public final Optional<BigDecimal> lowerBound(int measure) {
        return bounds().bound(readout(measure), -1);
    }

    @Override
    public final Optional<BigDecimal> upperBound(int measure) {
        return bounds().bound(readout(measure), 1);
    }

    private Bounds bounds() {
        if (bounds == null) {
            throw new IllegalStateException("the query was prepared without bounds()");
        }
        return bounds;
    }
}
