package io.rangecube.ingest.load.compute;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.List;
import java.util.Random;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EvaluatorTest {
    /** An expression with its value as a fraction of whole numbers. A denominator of zero stands for no value. */
    private record Sample(String text, BigInteger over, BigInteger under) {
        static Sample of(String text, BigInteger over, BigInteger under) {
            return new Sample(text, over.multiply(BigInteger.valueOf(under.signum())), under.abs());
        }
    }

    /** The column {@code cN} holds N tenths, and any other is missing. */
    private static final class Tenths implements Evaluator.Row {
        @Override
        public Evaluator.Value column(String name) {
            return Evaluator.of(
                    name.startsWith("c")
                            ? new Expression.Constant(new BigDecimal(name.substring(1)).movePointLeft(1))
                            : new Expression.Text(""),
                    this);
        }

        @Override
        public BooleanSupplier condition(String column, String operator, String text) {
            return () -> column.equals(text) == operator.equals("=");
        }
    }

    private static String evaluate(String text) {
        return Evaluator.of(ComputedColumn.parse("x", text).expression(), new Tenths())
                .text();
    }

    private static Sample sample(Random random, int depth) {
        int number = random.nextInt(30);
        if (depth == 0) {
            return number == 29
                    ? Sample.of("none", BigInteger.ZERO, BigInteger.ZERO)
                    : Sample.of(
                            random.nextBoolean() ? "c" + number : number + "e-1",
                            BigInteger.valueOf(number),
                            BigInteger.TEN);
        }
        Sample a = sample(random, depth - 1);
        Sample b = sample(random, random.nextInt(depth));
        BigInteger left = a.over.multiply(b.under);
        BigInteger right = b.over.multiply(a.under);
        BigInteger both = a.under.multiply(b.under);
        return switch (number % 6) {
            case 0 -> Sample.of("(" + a.text + " + " + b.text + ")", left.add(right), both);
            case 1 -> Sample.of("(" + a.text + "-" + b.text + ")", left.subtract(right), both);
            case 2 -> Sample.of("(" + a.text + "*" + b.text + ")", a.over.multiply(b.over), both);
            case 3 -> Sample.of("(" + a.text + "/" + b.text + ")", left, right);
            case 4 -> Sample.of("-ABS(" + a.text + ")", a.over.abs().negate(), a.under);
            default -> {
                int order = left.compareTo(right);
                int operator = random.nextInt(6);
                Sample chosen = List.of(order == 0, order != 0, order < 0, order <= 0, order > 0, order >= 0)
                                .get(operator)
                        ? a
                        : b;
                String test = a.text + List.of("=", "!=", "<", "<=", ">", ">=").get(operator) + b.text;
                yield Sample.of(
                        "if(" + test + ", " + a.text + "," + b.text + ")",
                        chosen.over,
                        both.signum() == 0 ? both : chosen.under);
            }
        };
    }

    @Test
    void randomExpressionsRoundAsTheirExactFractionsDo() {
        Random random = new Random(1);
        for (int i = 0; i < 5000; i++) {
            Sample sample = sample(random, 1 + i % 4);
            String text = evaluate(sample.text);
            if (sample.under.signum() == 0) {
                assertThat(text).as(sample.text).isEmpty();
            } else {
                int decimals = i % 19;
                assertThat(new BigDecimal(text).setScale(decimals, RoundingMode.HALF_EVEN))
                        .as(sample.text)
                        .isEqualTo(new BigDecimal(sample.over)
                                .divide(new BigDecimal(sample.under), decimals, RoundingMode.HALF_EVEN));
            }
        }
    }

    @Test
    void textIsComparedAndChosenAsText() {
        assertThat(evaluate("if('it''s' = \"it's\", 'yes', 2)")).isEqualTo("yes");
        assertThat(evaluate("if('10' < '9', 1, 2)")).isEqualTo("1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a+", "if(a, 1, 2)", "if(a=1, 2)", "sqrt(a)", "'x'*2", "abs('x')", "'open", "a b"})
    void aMistakeIsRefused(String text) {
        assertThatIllegalArgumentException().isThrownBy(() -> ComputedColumn.parse("x", text));
    }
}
