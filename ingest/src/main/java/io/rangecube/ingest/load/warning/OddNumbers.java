package io.rangecube.ingest.load.warning;

import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.NullMarkers;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Doubts a number of one input that probably marks a missing value. */
final class OddNumbers extends Check {
    private static final int MAX_CANDIDATES = 8;

    /** How many times the rest of its column a number like 99999 must be to stand apart. Prices vary less than sizes. */
    private static final int APART = 1000;

    private static final int PRICE_APART = 100;

    /** Prices that all stay above this do not come down to 0 or -1, as spreads and cheap options do. */
    private static final int CHEAP = 5;

    private final int input;
    private final boolean price;

    /** The first place of each number that may be a marker. */
    private final Map<BigDecimal, Warnings.Place> candidates = new LinkedHashMap<>();

    // The extremes of all other numbers.
    private double low = Double.POSITIVE_INFINITY;
    private double high = Double.NEGATIVE_INFINITY;

    private OddNumbers(Warnings warnings, int input, boolean price) {
        super(warnings);
        this.input = input;
        this.price = price;
    }

    static List<OddNumbers> ofEachInput(Warnings warnings) {
        Schema schema = warnings.mapping.schema();
        List<Integer> prices = Ohlc.of(schema).prices();
        return IntStream.range(0, schema.inputs().size())
                .filter(input -> input != CompiledSchema.idInput(schema))
                .mapToObj(input -> new OddNumbers(warnings, input, prices.contains(input)))
                .toList();
    }

    @Override
    void inspect(ParsedRows rows) {
        for (int row = 0; row < rows.count; row++) {
            double value = rows.approximate(row, input);
            // A row that sets no price often has 0 in its place.
            if ((value < low || value > high) && (value != 0 || (rows.flags[row] & ParsedRows.VOLUME_ONLY) == 0)) {
                inspectExtreme(rows, row, value);
            }
        }
    }

    private void inspectExtreme(ParsedRows rows, int row, double value) {
        int at = row * rows.numberCount + input;
        boolean marker = NullMarkers.mayBe(value)
                && (NullMarkers.isLimit(rows.number(at))
                        || (NullMarkers.isSuspect(rows.number(at), price) && candidates.size() < MAX_CANDIDATES));
        if (marker || (price && NullMarkers.isNoPrice(value))) {
            candidates.computeIfAbsent(rows.number(at), _ -> warnings.at(rows.lines[row]));
        } else {
            low = Math.min(low, value);
            high = Math.max(high, value);
        }
    }

    @Override
    void judge() {
        String column = ", column " + warnings.mapping.numberColumns().get(input) + ": '";
        candidates.forEach((number, place) -> {
            if (NullMarkers.isLimit(number) || standsApart(number.doubleValue())) {
                String text = number.toPlainString();
                warnings.doubt(Doubt.NULL_MARKER, place, column + text + "' " + NullMarkers.advice(text));
            }
        });
    }

    /** A live pass cannot wait for other numbers to compare with. */
    private boolean standsApart(double value) {
        if (NullMarkers.isNoPrice(value)) {
            return low <= high && (low > CHEAP || (low < high && high < 2 * low));
        }
        return (value < 0 && low >= 0)
                || (low > high
                        ? warnings.live
                        : Math.abs(value) > (price ? PRICE_APART : APART) * Math.max(high, -low));
    }
}
