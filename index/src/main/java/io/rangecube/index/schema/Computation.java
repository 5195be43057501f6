package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.function.Function;
import java.util.stream.Stream;

/** Arithmetic on a cube's measures, parsed. Each part is a fraction of whole numbers, divided by ten to its {@link #scale}. Immutable. */
public sealed interface Computation {
    /** The digits after the point that its value is given with. It is exact in so many unless it divides. */
    int decimals();

    default int scale() {
        return decimals();
    }

    /** A stored measure or an aggregate, with the value that a query would give for it. */
    record Operand(Readout readout) implements Computation {
        @Override
        public int decimals() {
            return readout.decimals();
        }
    }

    /** A number. Its decimals are not negative. */
    record Constant(BigInteger unscaled, int decimals) implements Computation {
        public BigDecimal number() {
            return new BigDecimal(unscaled, decimals);
        }
    }

    /** One of {@code + - * /}. */
    record Operation(char operator, Computation left, Computation right, int decimals, int scale)
            implements Computation {
        private static final int MAX_DECIMALS = 76;

        static Operation of(char operator, Computation left, Computation right) {
            Operation operation = switch (operator) {
                case '*' ->
                    new Operation(
                            operator, left, right, left.decimals() + right.decimals(), left.scale() + right.scale());
                case '/' ->
                    new Operation(
                            operator,
                            left,
                            right,
                            RoundedReadout.decimalsFor(left.decimals() - right.decimals()),
                            left.scale() - right.scale());
                default ->
                    new Operation(
                            operator,
                            left,
                            right,
                            Math.max(left.decimals(), right.decimals()),
                            Math.max(left.scale(), right.scale()));
            };
            return checked(operation);
        }
    }

    private static <C extends Computation> C checked(C part) {
        if (Math.max(part.decimals(), Math.abs(part.scale())) > Operation.MAX_DECIMALS) {
            throw new IllegalArgumentException(
                    "a computed measure may have " + Operation.MAX_DECIMALS + " decimals, and this one needs more");
        }
        return part;
    }

    /** Reads an expression of stored measures, which it knows by their names, and of aggregates, which it knows by their definitions. */
    static Computation parse(String text, Function<String, Readout> measures, Function<String, Readout> aggregates) {
        ExpressionParser<Computation> parser = new ExpressionParser<>(text, "measure") {
            @Override
            protected Computation constant(BigDecimal number) {
                int decimals = Math.max(0, number.scale());
                return checked(new Constant(number.movePointRight(decimals).toBigIntegerExact(), decimals));
            }

            @Override
            protected Computation named(String name) {
                return new Operand(measures.apply(name));
            }

            @Override
            protected Computation unquoted(String word) {
                return isNext('(') ? new Operand(aggregates.apply(word + parentheses())) : named(word);
            }

            @Override
            protected Computation apply(char operator, Computation left, Computation right) {
                return Operation.of(operator, left, right);
            }
        };
        Computation computation = parser.expression();
        parser.expectEnd();
        return computation;
    }

    default boolean divides() {
        return this instanceof Operation operation
                && (operation.operator == '/' || operation.left.divides() || operation.right.divides());
    }

    /** The measures that it reads. */
    default Stream<Readout> operands() {
        return switch (this) {
            case Operand(Readout readout) -> Stream.of(readout);
            case Constant _ -> Stream.empty();
            case Operation operation -> Stream.concat(operation.left.operands(), operation.right.operands());
        };
    }
}
