package io.rangecube.index.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Input;
import io.rangecube.Measure;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DefinitionTest {
    private static final List<Input> INPUTS = List.of(new Input("a", 0), new Input("Bid Px", 2), new Input("c", 1));
    private static final String[] SPELLINGS = {"A", "\" bid px\"", "c"};

    private record Expression(String text, BigDecimal value) {}

    private static Expression expression(Random random, long[] unscaled, int depth) {
        int kind = depth == 0 ? random.nextInt(2) : random.nextInt(2, 8);
        if (kind == 0) {
            int input = random.nextInt(INPUTS.size());
            return new Expression(
                    SPELLINGS[input],
                    BigDecimal.valueOf(unscaled[input], INPUTS.get(input).decimals()));
        } else if (kind == 1) {
            BigDecimal number = BigDecimal.valueOf(random.nextInt(200), random.nextInt(2));
            return new Expression(number.toPlainString(), number);
        }
        Expression x = expression(random, unscaled, depth - 1);
        Expression y = expression(random, unscaled, random.nextInt(depth));
        return switch (kind) {
            case 2 -> new Expression("(" + x.text + " + " + y.text + ")", x.value.add(y.value));
            case 3 -> new Expression("(" + x.text + "-(" + y.text + "))", x.value.subtract(y.value));
            case 4 -> new Expression(x.text + "*" + y.text, x.value.multiply(y.value));
            case 5 -> new Expression(x.text + " / 10", x.value.movePointLeft(1));
            case 6 -> new Expression(x.text + " / 2", x.value.divide(BigDecimal.TWO));
            default -> new Expression("-" + x.text, x.value.negate());
        };
    }

    @Property(tries = 1000, seed = "6")
    void anExpressionEqualsDecimalArithmetic(@ForAll long seed) {
        Random random = new Random(seed);
        long[] row = random.longs(INPUTS.size(), -9999, 9999).toArray();
        Expression expression = expression(random, row, random.nextInt(4));
        Formula formula =
                new Formula(Definition.parse("sum(" + expression.text + ")").argument(0), INPUTS);
        BigInteger expected = expression.value.movePointRight(formula.scale()).toBigIntegerExact();
        long[][] columns = {{row[0]}, {row[1]}, {row[2]}};
        long[] low = new long[1];
        long[] high = new long[1];
        formula.evaluateWide(columns, 1, low, high);
        assertThat(new long[] {low[0], high[0]})
                .containsExactly(expected.longValue(), expected.shiftRight(64).longValue());
        formula.evaluate(columns, 1, 0, low, new long[1]);
        assertThat(low[0]).isEqualTo(expected.longValue());
        assertThat(formula.magnitude(row, 0))
                .isGreaterThanOrEqualTo(expected.abs().doubleValue());
    }

    @Property(tries = 2000, seed = "7")
    void anyTextIsParsedOrRefusedAsAWrongCall(@ForAll long seed) {
        Random random = new Random(seed);
        String[] pieces = {"a", "(", ")", "*", "/", "-", "+", "\"", ",", "1e99", ".", "10", "0", " ", "é"};
        StringBuilder text = new StringBuilder("sum(");
        random.ints(random.nextInt(8), 0, pieces.length).forEach(piece -> text.append(pieces[piece]));
        try {
            Definition parsed = Definition.parse(text + ")");
            assertThat(parsed.sameAs(Definition.parse(" SUM " + text.substring(3) + ") ")))
                    .isTrue();
        } catch (IllegalArgumentException refusal) {
            assertThat(refusal)
                    .isExactlyInstanceOf(IllegalArgumentException.class)
                    .hasMessageMatching("expected .*|a constant .*");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "mode(a);must start with one of",
                "sum(a/3);power of ten",
                "sum(a/0);power of ten",
                "sum(a/c);power of ten",
                "wavg(a);expected ','",
                "sum(bid px);double quotes"
            })
    void aWrongDefinitionNamesItsFault(String definition, String message) {
        assertThatThrownBy(() -> Definition.parse(definition)).hasMessageContaining(message);
    }

    @Test
    void nestingIsLimited() {
        assertThatThrownBy(() -> Definition.parse("sum(" + "(".repeat(1000) + "a" + ")".repeat(1001)))
                .hasMessageContaining("nest 64 deep");
    }

    @Test
    void measuresShareLanesAndOnlyWideOnesPayForWidth() {
        List<Measure> narrow = List.of(new Measure("n", "sum(a*c)", false), new Measure("m", "sum(c*a)", false));
        assertThat(MeasureLanes.of(INPUTS, narrow).lanes().count()).isEqualTo(2);
        List<Measure> mixed = List.of(new Measure("n", "sum(a*c)", true), new Measure("m", "sum(a)", false));
        assertThat(MeasureLanes.of(INPUTS, mixed).lanes().count()).isEqualTo(2 + Term.LIMBS);
    }
}
