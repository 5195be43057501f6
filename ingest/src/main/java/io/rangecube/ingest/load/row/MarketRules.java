package io.rangecube.ingest.load.row;

import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.NullMarkers;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.util.stream.IntStream;

/** Holds a parsed row to what the cube's measures say that it is: a trade, a bar or a weighted value. Not thread-safe. */
final class MarketRules {
    /** Prices that were floats, or were adjusted as floats, differ by this much of their size where they are meant to be equal. */
    private static final double NOISE = 1e-6;

    private static final String NEGATIVE = "is a negative size: if its sign is the side of a trade, give ";
    private static final String NO_TRADE =
            "is no price and has no size, but this cube would count a trade: load all its files into a new cube";
    private static final String OUTSIDE =
            "does not lie between its bar's low and high: correct the row or the order of --bars OPEN,HIGH,LOW,CLOSE";

    private final ColumnBinding binding;
    private final NumberField[] numbers;
    private final ParsedRows rows;
    private final Ohlc ohlc;
    private final int[] prices;
    private final int[] sizes;
    private final boolean countsAnyRow;
    private final boolean measuresOtherRows;

    MarketRules(ColumnBinding binding, NumberField[] numbers, ParsedRows rows) {
        this.binding = binding;
        this.numbers = numbers;
        this.rows = rows;
        Schema schema = binding.mapping.schema();
        ohlc = Ohlc.of(schema);
        prices = ohlc.prices().stream().mapToInt(Integer::intValue).toArray();
        IntStream weights = Ohlc.measuresOf(schema, Definition.Function.WAVG).stream()
                .mapToInt(average -> Ohlc.input(schema, Definition.of(average), 1));
        sizes = IntStream.concat(weights, IntStream.of(ohlc.size())).distinct().toArray();
        // Rows that the file itself calls trades, as under Type=Trade, count whatever they lack.
        boolean named = binding.options.filters.stream()
                .anyMatch(filter -> filter.toString().matches("(?i)[^!]*=trades?"));
        countsAnyRow = ohlc.countsAnyRow(schema) && !named && !binding.options.overwriteAll && !accepts(Doubt.NO_TRADE);
        measuresOtherRows = ohlc.measuresOtherRows(schema);
    }

    private boolean accepts(Doubt doubt) {
        return binding.options.accepted.contains(doubt);
    }

    /** Returns false for a row that is no trade, and that no measure has a use for. */
    boolean admit(int row, int flags, Fields fields) {
        for (int size : sizes) {
            if (rows.approximate(row, size) < 0 && !accepts(Doubt.NEGATIVE_SIZE)) {
                String name = numbers[size].column.name;
                String cure = Shell.option("--compute", name + "=abs(" + Shell.column(name) + ")");
                throw refusal(row, size, fields, Doubt.NEGATIVE_SIZE, NEGATIVE + cure);
            }
        }
        if (ohlc.rows() == Ohlc.Rows.BARS) {
            checkBar(row, fields);
        }
        if (!countsAnyRow
                || (flags & (ParsedRows.HAS_MISSING | ParsedRows.OVERWRITE)) != ParsedRows.HAS_MISSING
                || !Double.isNaN(rows.approximate(row, prices[0]))
                || !Double.isNaN(rows.approximate(row, ohlc.size()))) {
            return true;
        }
        if (measuresOtherRows) {
            throw new BadField(numbers[prices[0]].column, fields, BadValue.of(Doubt.NO_TRADE, NO_TRADE));
        }
        return false;
    }

    /** Every comparison with a missing price is false. */
    private void checkBar(int row, Fields fields) {
        double high = rows.approximate(row, prices[1]);
        double low = rows.approximate(row, prices[2]);
        boolean untraded = high == 0 && low == 0 && !(rows.approximate(row, ohlc.size()) > 0);
        double slack = NOISE * Math.abs(high);
        for (int price : prices) {
            double value = rows.approximate(row, price);
            if (untraded && value == 0) {
                rows.scales[row * rows.numberCount + price] = ParsedRows.MISSING;
            } else if (!untraded && (value > high + slack || value < low - slack) && !accepts(Doubt.BAD_BAR)) {
                // A high that is a marker puts every other price outside.
                int blamed = value > high && high <= 0 ? prices[1] : price;
                throw refusal(row, blamed, fields, Doubt.BAD_BAR, OUTSIDE);
            }
        }
    }

    /** A marker is a likelier cause than the rule that it breaks. A size of -1 is no marker, though. */
    private BadField refusal(int row, int input, Fields fields, Doubt doubt, String reason) {
        BigDecimal number = rows.number(row * rows.numberCount + input);
        boolean marker = NullMarkers.isLimit(number)
                || NullMarkers.isSuspect(number, doubt == Doubt.BAD_BAR)
                || (doubt == Doubt.BAD_BAR && NullMarkers.isNoPrice(number.doubleValue()));
        BadValue asMarker = BadValue.of(Doubt.NULL_MARKER, NullMarkers.advice(number.toPlainString()));
        BadValue bad = marker && !accepts(Doubt.NULL_MARKER) ? asMarker : BadValue.of(doubt, reason);
        return new BadField(numbers[input].column, fields, bad);
    }
}
