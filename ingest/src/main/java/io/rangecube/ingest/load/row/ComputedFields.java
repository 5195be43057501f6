package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.compute.ComputedColumn;
import io.rangecube.ingest.load.compute.Evaluator;
import io.rangecube.ingest.load.compute.Ratio;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.Conventions;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Works out the computed columns of a row, and adds their text to its fields, where they are read like any other. Not thread-safe. */
final class ComputedFields {
    private final ColumnBinding binding;
    private final Conventions conventions;
    private final Consumer<ColumnCondition> tests;
    private final List<Step> steps = new ArrayList<>();

    /** The exact value of each computed number, for the columns after it. */
    private final @Nullable Ratio[] numbers;

    private @Nullable Fields row;
    private int line;

    private record Step(int computation, Column column, Evaluator.Value value) {}

    ComputedFields(ColumnBinding binding, Conventions conventions, Consumer<ColumnCondition> tests) {
        this.binding = binding;
        this.conventions = conventions;
        this.tests = tests;
        List<ComputedColumn> all = binding.mapping.computed().all();
        numbers = new Ratio[all.size()];
        for (int i = 0; i < all.size(); i++) {
            if (binding.uses.isComputed(i)) {
                steps.add(new Step(
                        i, binding.computedColumn(i), Evaluator.of(all.get(i).expression(), new ColumnsBefore(i))));
            }
        }
    }

    void addTo(int line, Fields fields) {
        this.line = line;
        row = fields;
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            if (step.column.type == ColumnType.NUMBER) {
                Ratio number = step.value.number();
                numbers[step.computation] = number;
                fields.set(step.column.index, number == null ? "" : number.text());
            } else {
                fields.set(step.column.index, step.value.text());
            }
        }
    }

    private Fields row() {
        return Objects.requireNonNull(row);
    }

    private final class ColumnsBefore implements Evaluator.Row {
        private final int computation;

        ColumnsBefore(int computation) {
            this.computation = computation;
        }

        @Override
        public Evaluator.Value column(String name) {
            Column column = binding.column(name, computation);
            int earlier = column.type == ColumnType.NUMBER ? binding.computation(column) : -1;
            NumberField field = new NumberField(column, binding, conventions);
            return new Evaluator.Value() {
                @Override
                public String text() {
                    return column.string(row());
                }

                @Override
                public @Nullable Ratio number() {
                    if (earlier >= 0) {
                        return numbers[earlier];
                    }
                    return field.read(row()) ? Ratio.of(field.number.value()) : null;
                }
            };
        }

        @Override
        public BooleanSupplier condition(String column, String operator, String text) {
            ColumnCondition test = new ColumnCondition(
                    new RowCondition(column, operator, List.of(text), null),
                    binding.column(column, computation),
                    binding,
                    conventions);
            test.shouldMatch = binding.mapping.computed().first();
            tests.accept(test);
            return () -> test.passes(line, row());
        }
    }
}
