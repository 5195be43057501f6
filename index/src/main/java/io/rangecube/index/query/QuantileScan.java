package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.FormulaValues;
import io.rangecube.index.schema.QuantileReadout;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.util.stream.Stream;

/** Works out one median or quantile by scans of the selected events. Not thread-safe. */
final class QuantileScan {
    private final QuantileReadout measure;
    private final State state;
    private final FormulaValues values;
    private final int[] columns;
    private final OrderStatistics order = new OrderStatistics();

    QuantileScan(QuantileReadout measure, State state) {
        this.measure = measure;
        this.state = state;
        values = new FormulaValues(measure.of());
        columns = FormulaValues.columnsOf(Stream.of(measure.of()), false);
    }

    void set(Selection selection, Accumulator into) {
        Runnable pass = () -> into.reads += state.planner().scan(selection, columns, this::add);
        long count = order.count(pass);
        measure.count().set(into.values, count, 0);
        if (count == 0) {
            return;
        }
        BigDecimal place = measure.fraction().multiply(BigDecimal.valueOf(count - 1));
        BigDecimal beyond = place.subtract(BigDecimal.valueOf(place.longValue()));
        BigDecimal value = BigDecimal.valueOf(order.select(place.longValue(), pass));
        if (beyond.signum() > 0) {
            value = value.add(BigDecimal.valueOf(order.select(place.longValue() + 1, pass))
                    .subtract(value)
                    .multiply(beyond));
        }
        measure.value()
                .term()
                .set(
                        into.values,
                        value.movePointRight(measure.fraction().scale()).toBigIntegerExact());
    }

    private void add(Columns events) {
        FormulaValues.requireFit(measure.of(), events, measure.count().measure());
        order.add(values.of(events, 0, events.size), events.size);
    }
}
