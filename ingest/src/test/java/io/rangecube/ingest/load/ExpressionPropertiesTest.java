package io.rangecube.ingest.load;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Measure;
import io.rangecube.ingest.Loader;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExpressionPropertiesTest extends LoadFixture {
    private static final BigDecimal A = new BigDecimal("-12.5");
    private static final BigDecimal B = new BigDecimal("0.07");

    /** The binding is 1 for a sum, 2 for a product and 3 for a factor. */
    private record Expression(String text, BigDecimal value, int binding) {
        String within(int needed) {
            return binding < needed ? "( " + text + ")" : text;
        }
    }

    private static Expression expression(Random random, int depth) {
        if (depth == 0) {
            BigDecimal number = BigDecimal.valueOf(random.nextInt(50), random.nextInt(2));
            return switch (random.nextInt(3)) {
                case 0 -> new Expression(random.nextBoolean() ? "a" : "A", A, 3);
                case 1 -> new Expression("\"b (net)\"", B, 3);
                default -> new Expression(number.toString(), number, 3);
            };
        }
        Expression left = expression(random, random.nextInt(depth));
        Expression right = expression(random, random.nextInt(depth));
        return switch (random.nextInt(5)) {
            case 0 -> new Expression(left.text + " + " + right.within(2), left.value.add(right.value), 1);
            case 1 -> new Expression(left.text + "-" + right.within(2), left.value.subtract(right.value), 1);
            case 2 -> new Expression(left.within(2) + "*" + right.within(3), left.value.multiply(right.value), 2);
            case 3 -> new Expression(left.within(2) + "/100", left.value.movePointLeft(2), 2);
            default -> new Expression("-" + left.within(3), left.value.negate(), 3);
        };
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5})
    void anExpressionEqualsDecimalArithmeticOnItsColumns(long seed) {
        Random random = new Random(seed);
        Loader loader =
                loader(write("a.csv", "k,a,b (net)\nK," + A + "," + B + "\n")).category("k");
        List<String> names = new ArrayList<>();
        StringBuilder expected = new StringBuilder("K");
        for (int i = 0; i < 12; i++) {
            Expression expression = expression(random, 4);
            names.add("m" + i);
            loader.measure("m" + i, "sum(" + expression.text + ")");
            expected.append(' ').append(expression.value.stripTrailingZeros().toPlainString());
        }
        loader.load();

        assertThat(cells(names.toArray(String[]::new))).containsExactly(expected.toString());
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void aDamagedExpressionIsReadOrRefusedWithAMessage(long seed) {
        Random random = new Random(seed);
        int refused = 0;
        for (int i = 0; i < 2000; i++) {
            StringBuilder text = new StringBuilder("sum(" + expression(random, 4).text + ")");
            text.setCharAt(random.nextInt(text.length()), "()\"/*,.e9 ".charAt(random.nextInt(10)));
            try {
                assertThat(new Measure("m", text.toString(), false).inputs()).doesNotContain("");
            } catch (IllegalArgumentException e) {
                assertThat(e)
                        .isExactlyInstanceOf(IllegalArgumentException.class)
                        .message()
                        .containsAnyOf(text.toString().strip(), " may have ");
                refused++;
            }
        }
        assertThat(refused).isBetween(1000, 1999);
    }
}
