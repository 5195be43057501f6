package io.rangecube.ingest.load.compute;

import io.rangecube.ingest.load.value.NumberParser;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Turns an {@link Expression} into a function of the current row. Arithmetic on a missing number, or a division by zero, gives a missing number. */
public final class Evaluator {
    /** A value in the current row. */
    public interface Value {
        String text();

        /** Returns null if it is missing. */
        @Nullable
        Ratio number();
    }

    /** The columns of the current row. */
    public interface Row {
        Value column(String name);

        /** The condition that a column is, or is not, some text. */
        BooleanSupplier condition(String column, String operator, String text);
    }

    private interface NumberValue extends Value {
        @Override
        default String text() {
            Ratio number = number();
            return number == null ? "" : number.text();
        }
    }

    /** Gives null where it compares a missing number. */
    private interface Test {
        @Nullable
        Boolean holds();
    }

    private record TextValue(String text) implements Value {
        @Override
        public @Nullable Ratio number() {
            return null;
        }
    }

    private record Chosen(Test test, Value then, Value otherwise, boolean isNumber) implements Value {
        private Value branch() {
            Boolean holds = test.holds();
            return holds == null ? new TextValue("") : holds ? then : otherwise;
        }

        @Override
        public String text() {
            return isNumber ? ((NumberValue) this::number).text() : branch().text();
        }

        @Override
        public @Nullable Ratio number() {
            return branch().number();
        }
    }

    private Evaluator() {}

    public static Value of(Expression expression, Row row) {
        return switch (expression) {
            case Expression.Text literal -> new TextValue(literal.text());
            case Expression.Column column -> row.column(column.name());
            case Expression.Constant constant -> {
                Ratio number = Ratio.of(constant.number());
                yield (NumberValue) () -> number;
            }
            case Expression.Absolute absolute -> {
                Value inner = of(absolute.inner(), row);
                yield (NumberValue) () -> {
                    Ratio number = inner.number();
                    return number == null ? null : number.abs();
                };
            }
            case Expression.Arithmetic arithmetic -> {
                Value left = of(arithmetic.left(), row);
                Value right = of(arithmetic.right(), row);
                yield (NumberValue) () -> {
                    Ratio one = left.number();
                    Ratio other = right.number();
                    return one == null || other == null ? null : one.apply(arithmetic.operator(), other);
                };
            }
            case Expression.Choice choice ->
                new Chosen(
                        test(choice.test(), row),
                        of(choice.then(), row),
                        of(choice.otherwise(), row),
                        choice.isNumber());
        };
    }

    private static Test test(Expression.Comparison comparison, Row row) {
        String operator = comparison.operator();
        if (operator.equals("=") || operator.equals("!=")) {
            boolean reversed = comparison.left() instanceof Expression.Text;
            if ((reversed ? comparison.right() : comparison.left()) instanceof Expression.Column column
                    && (reversed ? comparison.left() : comparison.right()) instanceof Expression.Text literal) {
                return row.condition(column.name(), operator, literal.text())::getAsBoolean;
            }
        }
        Value left = of(comparison.left(), row);
        Value right = of(comparison.right(), row);
        boolean ofText = comparison.isOfText();
        boolean ofNumbers = comparison.isOfNumbers();
        return () -> {
            if (ofNumbers || (!ofText && readsAsNumber(left) && readsAsNumber(right))) {
                Ratio one = left.number();
                Ratio other = right.number();
                return (one == null || other == null) ? null : Boolean.valueOf(holds(operator, one.order(other)));
            }
            return holds(operator, left.text().compareTo(right.text()));
        };
    }

    private static boolean readsAsNumber(Value value) {
        String text = value.text();
        return NumberParser.isMissing(text) || NumberParser.readsWith('.', text) || NumberParser.readsWith(',', text);
    }

    /** Whether an operator holds between two values in this order. */
    public static boolean holds(String operator, int order) {
        if (operator.equals("!=")) {
            return order != 0;
        }
        return order == 0 ? operator.endsWith("=") : operator.startsWith(order < 0 ? "<" : ">");
    }
}
