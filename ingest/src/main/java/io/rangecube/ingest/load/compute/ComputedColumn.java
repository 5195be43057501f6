package io.rangecube.ingest.load.compute;

import io.rangecube.index.schema.ExpressionParser;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * A computed column.
 *
 * @param definition the expression as it was written
 */
public record ComputedColumn(String name, String definition, Expression expression) {
    private static final Pattern COMPARISON = Pattern.compile("[!<>=]=|<>|[=<>]");

    /**
     * Reads arithmetic with {@code abs(e)}, {@code if(a=b, e, e)}, text in single quotes, {@code true} and {@code false}.
     *
     * @throws IllegalArgumentException if the definition is no such expression
     */
    public static ComputedColumn parse(String name, String definition) {
        if (name.isBlank() || (name + definition).indexOf(0) >= 0) {
            throw new IllegalArgumentException("--compute takes NAME=EXPR, not '" + name + "=" + definition + "'");
        }
        return new ComputedColumn(name.strip(), definition.strip(), new Parser(definition).whole());
    }

    @Override
    public String toString() {
        return name + "=" + definition;
    }

    private static final class Parser extends ExpressionParser<Expression> {
        Parser(String text) {
            super(text, "column");
        }

        Expression whole() {
            Expression whole = expression();
            expectEnd();
            return whole;
        }

        @Override
        protected Expression constant(BigDecimal number) {
            return new Expression.Constant(number.stripTrailingZeros());
        }

        @Override
        protected Expression named(String name) {
            return new Expression.Column(name.strip());
        }

        @Override
        protected Expression literal(String value) {
            return new Expression.Text(value);
        }

        @Override
        protected Expression apply(char operator, Expression left, Expression right) {
            return new Expression.Arithmetic(operator, number(left), number(right));
        }

        private Expression number(Expression operand) {
            if (operand.hasWords()) {
                throw error("a number and not text");
            }
            return operand;
        }

        @Override
        protected Expression unquoted(String word) {
            String key = word.toLowerCase(Locale.ROOT);
            if (!take('(')) {
                return key.equals("true") || key.equals("false") ? literal(key) : named(word);
            }
            Expression call = switch (key) {
                case "abs" -> new Expression.Absolute(number(expression()));
                case "if" -> new Expression.Choice(comparison(), nextArgument(), nextArgument());
                default ->
                    throw new IllegalArgumentException(
                            "a computed column has the functions abs and if, and not " + word);
            };
            expect(')');
            return call;
        }

        private Expression nextArgument() {
            expect(',');
            return expression();
        }

        private Expression.Comparison comparison() {
            Expression left = expression();
            String operator = match(COMPARISON).replace("==", "=").replace("<>", "!=");
            if (operator.isEmpty()) {
                throw error("one of = != < <= > >=");
            }
            return new Expression.Comparison(operator, left, expression());
        }
    }
}
