package io.rangecube.spark.build;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Schema;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.pipeline.NumberedLoad;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;

/** Adds the rows that {@link Source#sorted} gives to a bulk load. */
final class RowFiller {
    /** No cube holds a time so far from the epoch, and nanoseconds do not yet overflow there. */
    private static final long FAR_MICROS = Long.MAX_VALUE / 1_000;

    /** The ends of ints and longs, without their signs. */
    private static final Set<Double> LIMITS = Set.of(0x1p31 - 1, 0x1p31, 0x1p63);

    private static final Pattern NINES = Pattern.compile("-9{3,}(\\.9*0*)?");

    private final List<Dimension> dimensions;
    private final List<Input> inputs;
    private final List<String> dimensionColumns;
    private final StructType columns;
    private final boolean doubtsMarkers;

    private final boolean doubtsSizes;
    private final boolean doubtsEmptyRows;

    // The inputs of the option ohlcv, or -1.
    private final int price;
    private final int size;

    RowFiller(Recipe recipe, StructType columns) {
        Schema schema = recipe.schema();
        dimensions = schema.dimensions();
        inputs = schema.inputs();
        dimensionColumns = recipe.dimensionColumns();
        this.columns = columns;
        doubtsMarkers = !recipe.options().accepts(Doubt.NULL_MARKER);
        doubtsSizes = !recipe.options().accepts(Doubt.NEGATIVE_SIZE);
        List<String> ohlcv = recipe.options().items("ohlcv");
        doubtsEmptyRows = !recipe.options().accepts(Doubt.NO_TRADE);
        price = ohlcv.isEmpty() ? -1 : inputOf(ohlcv.getFirst());
        size = ohlcv.isEmpty() ? -1 : inputOf(ohlcv.getLast());
    }

    private int inputOf(String expression) {
        return IntStream.range(0, inputs.size())
                .filter(input -> inputs.get(input).name().equalsIgnoreCase(expression.replace("\"", "")))
                .findFirst()
                .orElse(-1);
    }

    /** Takes the arrival number that the place 0 has. */
    void add(InternalRow row, NumberedLoad load, long firstArrival) {
        int at = Source.FIRST_DIMENSION;
        for (int d = 0; d < dimensions.size(); d++, at++) {
            if (row.isNullAt(at)) {
                throw new IllegalArgumentException("a row has null in the column " + dimensionColumns.get(d)
                        + ", and every dimension needs a value; fill or drop such rows first");
            }
            switch (dimensions.get(d)) {
                case Dimension.Time _ -> load.at(Math.clamp(row.getLong(at), -FAR_MICROS, FAR_MICROS) * 1_000);
                case Dimension.Category _ -> {
                    byte[] utf8 = row.getUTF8String(at).getBytes();
                    load.member(d, utf8, 0, utf8.length);
                }
                case Dimension.Range range -> place(d, range, number(row, at, dimensionColumns.get(d)), load);
            }
        }
        boolean trades = price < 0 || size < 0;
        for (int input = 0; input < inputs.size(); input++, at++) {
            double roughly = row.isNullAt(at)
                    ? Double.NaN
                    : roughly(row, at, inputs.get(input).name());
            if (roughly < 0 || roughly >= Integer.MAX_VALUE) {
                doubt(input, number(row, at, inputs.get(input).name()));
            }
            if (!Double.isNaN(roughly)) {
                setInput(input, row, at, load);
                trades |= input == price || input == size;
            }
        }
        if (!trades && doubtsEmptyRows) {
            throw Options.doubt(
                    Doubt.NO_TRADE,
                    "a row has neither a price nor a size, but would count as a trade; filter such rows out");
        }
        load.add(firstArrival + Source.placeOf(row));
    }

    /** NaN stands for a missing value, as it does in a file. */
    private double roughly(InternalRow row, int at, String column) {
        return switch (type(at)) {
            case LongType _ -> (double) row.getLong(at);
            case DoubleType _ -> row.getDouble(at);
            case DecimalType type
            when type.precision() <= Decimal.MAX_LONG_DIGITS() ->
                (double) row.getDecimal(at, type.precision(), type.scale()).toUnscaledLong()
                        / Math.pow(10, type.scale());
            case StringType _ when row.getUTF8String(at).toString().strip().equalsIgnoreCase("NaN") -> Double.NaN;
            default -> number(row, at, column).doubleValue();
        };
    }

    private void doubt(int input, BigDecimal number) {
        String found = "a row has " + number.toPlainString() + " in the column "
                + inputs.get(input).name();
        boolean neverNegative = input == size || input == price;
        if (doubtsMarkers
                && (LIMITS.contains(number.abs().doubleValue())
                        || (neverNegative
                                && NINES.matcher(number.toPlainString()).matches()))) {
            throw Options.doubt(Doubt.NULL_MARKER, found + ", which may stand for no value; make it null with nullif");
        } else if (input == size && number.signum() < 0 && doubtsSizes) {
            throw Options.doubt(
                    Doubt.NEGATIVE_SIZE,
                    found + ", a negative size; if its sign is the side of a trade, take abs of it");
        }
    }

    private static void place(int dimension, Dimension.Range range, BigDecimal number, BulkLoad load) {
        if (number.compareTo(range.min()) < 0 || number.compareTo(range.max().add(range.step())) >= 0) {
            throw new IllegalArgumentException(number + " is outside the range " + range.name() + ", which has "
                    + range.min().toPlainString() + " to " + range.max().toPlainString());
        }
        // A cube of events keeps the number as it is, as far as 18 digits go.
        BigDecimal kept = number.round(new MathContext(Decimal.MAX_LONG_DIGITS(), RoundingMode.FLOOR))
                .stripTrailingZeros();
        int scale = Math.clamp(kept.scale(), 0, Decimal.MAX_LONG_DIGITS());
        load.position(
                dimension,
                number.setScale(scale, RoundingMode.FLOOR).unscaledValue().longValueExact(),
                scale);
    }

    private void setInput(int input, InternalRow row, int at, BulkLoad load) {
        int decimals = inputs.get(input).decimals();
        switch (type(at)) {
            case LongType _ when decimals == 0 -> load.value(input, row.getLong(at));
            case DecimalType type
            when type.scale() == decimals && type.precision() <= Decimal.MAX_LONG_DIGITS() ->
                load.value(input, row.getDecimal(at, type.precision(), decimals).toUnscaledLong());
            case DoubleType _ -> load.decimal(input, row.getDouble(at));
            default -> load.decimal(input, number(row, at, inputs.get(input).name()));
        }
    }

    private DataType type(int at) {
        return columns.fields()[at].dataType();
    }

    private BigDecimal number(InternalRow row, int at, String column) {
        try {
            return switch (type(at)) {
                case LongType _ -> BigDecimal.valueOf(row.getLong(at));
                case DoubleType _ -> BigDecimal.valueOf(row.getDouble(at));
                case DecimalType type ->
                    row.getDecimal(at, type.precision(), type.scale()).toJavaBigDecimal();
                default -> new BigDecimal(row.getUTF8String(at).toString().strip());
            };
        } catch (NumberFormatException notNumber) {
            throw new IllegalArgumentException(
                    "a row has '" + row.get(at, type(at)) + "' in the column " + column + ", which is no number",
                    notNumber);
        }
    }
}
