package io.rangecube.index.schema;

import io.rangecube.Measure;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** A measure's definition, parsed: a function of some {@linkplain ExpressionParser expressions} that divide only where the quotient always ends. */
public final class Definition {
    /** The aggregates. */
    public enum Function {
        COUNT(0),
        SUM(1),
        AVG(1),
        WAVG(2),
        MIN(1),
        MAX(1),
        FIRST(1),
        LAST(1),
        XOR(1),
        PRODUCT(1),
        VAR(1),
        STDDEV(1),
        CORR(2),
        TWAVG(1),
        MEDIAN(1),
        QUANTILE(2);
        private final int arity;

        Function(int arity) {
            this.arity = arity;
        }

        String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private final Function function;
    private final List<Polynomial> arguments = new ArrayList<>();
    private final Map<String, String> inputsByKey = new LinkedHashMap<>();

    private Definition(String text) {
        Parser parser = new Parser(text);
        String name = Names.key(parser.word());
        function = Arrays.stream(Function.values())
                .filter(candidate -> candidate.word().equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("'" + text + "' must start with one of "
                        + Arrays.stream(Function.values()).map(Function::word).collect(Collectors.joining(", "))));
        parser.expect('(');
        for (int i = 0; i < function.arity; i++) {
            if (i > 0) {
                parser.expect(',');
            }
            arguments.add(parser.expression());
        }
        if (function == Function.COUNT && !parser.take('*') && !parser.isNext(')')) {
            arguments.add(parser.expression());
        }
        parser.expect(')');
        parser.expectEnd();
        BigDecimal fraction = fraction();
        if (fraction.signum() < 0 || fraction.compareTo(BigDecimal.ONE) > 0 || fraction.scale() > Decimals.MAX) {
            throw new IllegalArgumentException(
                    "'" + text + "' needs a number from 0 to 1 after its comma, as in quantile(size,0.9)");
        }
    }

    /** The share of the values that lie below a median or a quantile. It is -1 if a quantile was given no plain number. */
    BigDecimal fraction() {
        if (function != Function.QUANTILE) {
            return new BigDecimal("0.5");
        }
        return argument(1).inputs().isEmpty()
                ? argument(1).terms().getOrDefault(List.<String>of(), BigDecimal.ZERO)
                : BigDecimal.ONE.negate();
    }

    public static Definition parse(String text) {
        return new Definition(text);
    }

    public static Definition of(Measure measure) {
        return parse(measure.definition());
    }

    public Function function() {
        return function;
    }

    /** That of a bare count is 1. */
    Polynomial argument(int index) {
        return arguments.isEmpty() ? Polynomial.ONE : arguments.get(index);
    }

    /** The input of which an argument is a positive multiple, if there is one. */
    public Optional<String> scaledInput(int argument) {
        Map<List<String>, BigDecimal> terms = argument(argument).terms();
        return terms.entrySet().stream()
                .filter(term -> terms.size() == 1
                        && term.getKey().size() == 1
                        && term.getValue().signum() > 0)
                .map(term -> term.getKey().getFirst())
                .findFirst();
    }

    /** The names of the inputs, as first spelled. */
    public List<String> inputs() {
        return List.copyOf(inputsByKey.values());
    }

    /** Whether the two compute the same thing, however they are spelled. */
    public boolean sameAs(Definition other) {
        return function == other.function && arguments.equals(other.arguments);
    }

    private final class Parser extends ExpressionParser<Polynomial> {
        Parser(String text) {
            super(text, "column");
        }

        @Override
        protected Polynomial constant(BigDecimal number) {
            return Polynomial.constant(number);
        }

        @Override
        protected Polynomial named(String name) {
            inputsByKey.putIfAbsent(Names.key(name), name.strip());
            return Polynomial.input(Names.key(name));
        }

        @Override
        protected Polynomial apply(char operator, Polynomial left, Polynomial right) {
            return switch (operator) {
                case '+' -> left.plus(right);
                case '-' -> left.plus(right.negated());
                case '*' -> left.times(right);
                default -> left.times(reciprocal(right));
            };
        }

        private Polynomial reciprocal(Polynomial divisor) {
            BigDecimal number = divisor.terms().getOrDefault(List.<String>of(), BigDecimal.ZERO);
            try {
                return Polynomial.constant(
                        BigDecimal.ONE.divide(divisor.inputs().isEmpty() ? number : BigDecimal.ZERO));
            } catch (ArithmeticException endless) {
                throw wrongDivisor("a number that divides a power of ten, such as 2 or 100, since no other is exact,");
            }
        }
    }
}
