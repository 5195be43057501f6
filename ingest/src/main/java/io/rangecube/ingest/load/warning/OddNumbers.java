package io.rangecube.ingest.load.warning;

import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Definition;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.value.NullMarkers;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Warns of a number that probably marks a missing value, and of a negative weight in an average. */
final class OddNumbers implements Warnings.Check {
    private static final double[] UNITS = IntStream.range(0, NumberParser.LONG)
            .mapToDouble(scale -> Math.pow(10, -scale))
            .toArray();
    private static final int MAX_CANDIDATES = 8;

    /** How many times the rest of its column a number like 99999 must be to stand apart. */
    private static final int APART = 1000;

    /** A stream shows its usual numbers within so many rows. */
    private static final int ROWS_TO_JUDGE_BY = 1000;

    private final Warnings warnings;
    private final List<Watched> inputs = new ArrayList<>();
    private long rowsSeen;

    OddNumbers(ColumnMapping mapping, Warnings warnings) {
        this.warnings = warnings;
        Schema schema = mapping.schema();
        for (int i = 0; i < schema.inputs().size(); i++) {
            String name = schema.inputs().get(i).name();
            String average = schema.measures().stream()
                    .filter(measure -> Definition.parse(measure.definition())
                            .weightInput()
                            .filter(weight -> ColumnNames.same(weight, name))
                            .isPresent())
                    .map(Measure::name)
                    .findFirst()
                    .orElse("");
            if (i != CompiledSchema.idInput(schema)) {
                inputs.add(new Watched(i, name, average));
            }
        }
    }

    @Override
    public void inspect(FileScan scan, ParsedRows rows) {
        inputs.forEach(input -> input.inspect(scan, rows));
        rowsSeen += rows.count;
        if (scan.input().live() && rowsSeen >= ROWS_TO_JUDGE_BY) {
            conclude();
        }
    }

    @Override
    public void conclude() {
        inputs.forEach(Watched::judgeNines);
    }

    private final class Watched {
        private final int input;
        private final String name;

        /** The measure that it weighs, or nothing. */
        private final String average;

        /** The first place of each number like -9999. */
        private final Map<BigDecimal, String> nines = new LinkedHashMap<>();

        // The extremes of all other numbers.
        private double low = Double.POSITIVE_INFINITY;
        private double high = Double.NEGATIVE_INFINITY;

        Watched(int input, String name, String average) {
            this.input = input;
            this.name = name;
            this.average = average;
        }

        void inspect(FileScan scan, ParsedRows rows) {
            for (int row = 0, at = input; row < rows.count; row++, at += rows.numberCount) {
                int scale = rows.scales[at];
                if (scale != ParsedRows.MISSING) {
                    double value = scale == NumberParser.LONG
                            ? rows.number(at).doubleValue()
                            : (double) rows.unscaled[at] * UNITS[scale];
                    if (value < low || value > high) {
                        inspectExtreme(scan, rows, row, value);
                    }
                }
            }
        }

        private void inspectExtreme(FileScan scan, ParsedRows rows, int row, double value) {
            int at = row * rows.numberCount + input;
            if (NullMarkers.mayBe(rows.unscaled[at]) && NullMarkers.isLimit(rows.number(at))) {
                warnOfMarker(scan.place(rows.lines[row]), rows.number(at));
            } else if (NullMarkers.mayBe(rows.unscaled[at])
                    && NullMarkers.isNines(rows.number(at))
                    && nines.size() < MAX_CANDIDATES) {
                nines.computeIfAbsent(rows.number(at), _ -> scan.place(rows.lines[row]));
            } else {
                if (value < 0 && low >= 0 && !average.isEmpty()) {
                    warnings.once(
                            "negative " + name,
                            () -> scan.place(rows.lines[row]) + ", column " + name + ": '"
                                    + rows.number(at).toPlainString()
                                    + "' is a negative weight in " + average
                                    + "; if the sign is the side of a trade, load a new cube with "
                                    + Shell.option("--compute", name + "=abs(" + Shell.column(name) + ")"));
                }
                low = Math.min(low, value);
                high = Math.max(high, value);
            }
        }

        void judgeNines() {
            nines.forEach((number, place) -> {
                if ((number.signum() < 0 && low >= 0)
                        || (low <= high && Math.abs(number.doubleValue()) > APART * Math.max(high, -low))) {
                    warnOfMarker(place, number);
                }
            });
        }

        private void warnOfMarker(String place, BigDecimal number) {
            String text = number.toPlainString();
            warnings.once(
                    "marker " + name + text,
                    () -> place + ", column " + name + ": '" + text + "' " + NullMarkers.advice(text)
                            + " and load a new cube");
        }
    }
}
