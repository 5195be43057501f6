package io.rangecube.index.schema;

import io.rangecube.Measure;
import io.rangecube.Schema;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a schema's measures {@code open}, {@code high}, {@code low} and {@code close} say of its rows. The schema alone tells, whoever made it.
 *
 * @param prices the inputs of those four, each -1 where its expression is more than a scaled input
 * @param size likewise, that of {@code volume}
 */
public record Ohlc(Rows rows, List<Integer> prices, int size) {
    /** Trades take all four from one expression, and bars have an open and a close of their own. */
    public enum Rows {
        TRADES,
        BARS,
        OTHER
    }

    public static Ohlc of(Schema schema) {
        List<Definition> four = Stream.of(
                        find(schema, "open", Definition.Function.FIRST),
                        find(schema, "high", Definition.Function.MAX),
                        find(schema, "low", Definition.Function.MIN),
                        find(schema, "close", Definition.Function.LAST))
                .flatMap(Optional::stream)
                .toList();
        boolean bars = four.size() == 4
                && !four.getFirst().inputs().equals(four.getLast().inputs());
        if (four.size() < 4
                || (!bars && !four.get(1).inputs().equals(four.get(2).inputs()))) {
            return new Ohlc(Rows.OTHER, List.of(), -1);
        }
        return new Ohlc(
                bars ? Rows.BARS : Rows.TRADES,
                four.stream().map(price -> input(schema, price, 0)).toList(),
                find(schema, "volume", Definition.Function.SUM)
                        .map(volume -> input(schema, volume, 0))
                        .orElse(-1));
    }

    public static boolean hasBars(Schema schema) {
        return of(schema).rows == Rows.BARS;
    }

    static Optional<Definition> find(Schema schema, String name, Definition.Function function) {
        return schema.measures().stream()
                .filter(measure -> measure.name().equalsIgnoreCase(name))
                .map(Definition::of)
                .filter(definition -> definition.function() == function)
                .findFirst();
    }

    /** The input that an argument scales, or -1. */
    public static int input(Schema schema, Definition definition, int argument) {
        return definition.scaledInput(argument).map(schema::input).orElse(-1);
    }

    /** The measures that have one of these functions. */
    public static List<Measure> measuresOf(Schema schema, Definition.Function... functions) {
        return schema.measures().stream()
                .filter(measure ->
                        List.of(functions).contains(Definition.of(measure).function()))
                .toList();
    }

    /** Whether the measure {@code trades} would count a row that has neither price nor size. */
    public boolean countsAnyRow(Schema schema) {
        return rows == Rows.TRADES
                && size >= 0
                && prices.getFirst() >= 0
                && find(schema, "trades", Definition.Function.COUNT).isPresent();
    }

    /** Whether another measure would take such a row, as one of quotes does. */
    public boolean measuresOtherRows(Schema schema) {
        return schema.measures().stream()
                .filter(measure -> !measure.name().equalsIgnoreCase("trades"))
                .anyMatch(measure -> measure.inputs().stream()
                        .map(schema::input)
                        .noneMatch(input -> input == size || prices.contains(input)));
    }

    /** The measure {@code trades} for a cube that has other rows too: a sum of ones that, like any measure, skips a row without its input. */
    public Measure countOfPrices(Schema schema) {
        String price = schema.measures().get(schema.measure("open")).definition();
        return new Measure("trades", "sum(1+0*" + price.substring(price.indexOf('(')) + ")", false);
    }
}
