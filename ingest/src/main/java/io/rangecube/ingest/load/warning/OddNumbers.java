package io.rangecube.ingest.load.warning;

import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.check.Ohlc;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.NullMarkers;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Doubts a number that probably marks a missing value. */
final class OddNumbers implements Warnings.Check {
    private static final int MAX_CANDIDATES = 8;

    /** How many times the rest of its column a number like 99999 must be to stand apart. */
    private static final int APART = 1000;

    /** Prices that all stay above this do not come down to 0 or -1, as spreads and cheap options do. */
    private static final int CHEAP = 5;

    private final Warnings warnings;
    private final List<Watched> inputs;

    OddNumbers(ColumnMapping mapping, Warnings warnings) {
        this.warnings = warnings;
        Schema schema = mapping.schema();
        List<Integer> prices = Ohlc.of(schema).prices();
        inputs = IntStream.range(0, schema.inputs().size())
                .filter(i -> i != CompiledSchema.idInput(schema))
                .mapToObj(i -> new Watched(i, schema.inputs().get(i).name(), prices.contains(i)))
                .toList();
    }

    @Override
    public void inspect(FileScan scan, ParsedRows rows) {
        inputs.forEach(input -> input.inspect(scan, rows));
    }

    @Override
    public void judge() {
        inputs.forEach(input -> input.candidates.forEach(input::judge));
    }

    private final class Watched {
        private final int input;
        private final String name;
        private final boolean price;

        /** The first place of each number that may be a marker. */
        private final Map<BigDecimal, Warnings.Place> candidates = new LinkedHashMap<>();

        // The extremes of all other numbers.
        private double low = Double.POSITIVE_INFINITY;
        private double high = Double.NEGATIVE_INFINITY;

        Watched(int input, String name, boolean price) {
            this.input = input;
            this.name = name;
            this.price = price;
        }

        void inspect(FileScan scan, ParsedRows rows) {
            for (int row = 0; row < rows.count; row++) {
                double value = rows.approximate(row, input);
                if (value < low || value > high) {
                    inspectExtreme(scan, rows, row, value);
                }
            }
        }

        private void inspectExtreme(FileScan scan, ParsedRows rows, int row, double value) {
            int at = row * rows.numberCount + input;
            if (price && value == 0 && (rows.flags[row] & ParsedRows.VOLUME_ONLY) != 0) {
                return;
            }
            if ((price && NullMarkers.isNoPrice(value))
                    || (NullMarkers.mayBe(rows.unscaled[at])
                            && (NullMarkers.isLimit(rows.number(at))
                                    || (NullMarkers.isNines(rows.number(at)) && candidates.size() < MAX_CANDIDATES)))) {
                candidates.computeIfAbsent(rows.number(at), _ -> warnings.at(scan, rows.lines[row]));
            } else {
                low = Math.min(low, value);
                high = Math.max(high, value);
            }
        }

        private void judge(BigDecimal number, Warnings.Place place) {
            double value = number.doubleValue();
            boolean apart = NullMarkers.isNoPrice(value)
                    ? low <= high && (low > CHEAP || (low < high && high < 2 * low))
                    : (value < 0 && low >= 0)
                            || (low > high ? warnings.live : Math.abs(value) > APART * Math.max(high, -low));
            if (apart || NullMarkers.isLimit(number)) {
                String text = number.toPlainString();
                warnings.doubt(
                        Doubt.NULL_MARKER, place, ", column " + name + ": '" + text + "' " + NullMarkers.advice(text));
            }
        }
    }
}
