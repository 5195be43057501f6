package io.rangecube.spark.build;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.crc32;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.max;
import static org.apache.spark.sql.functions.min;
import static org.apache.spark.sql.functions.monotonically_increasing_id;
import static org.apache.spark.sql.functions.round;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.unix_micros;
import static org.apache.spark.sql.functions.when;

import io.rangecube.Dimension;
import io.rangecube.ingest.Doubt;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** The data frame that is written: what its columns say about a schema, and its rows in the order in which shards take them. */
final class Source {
    // The columns of a sorted row. The dimensions are followed by the inputs, and the last column is the row's place in
    // the job.
    static final int PERIOD = 0;
    static final int PART = 1;
    static final int FIRST_DIMENSION = 2;

    private static final int MOST_DECIMALS = 18;
    private static final int ROOMY_DECIMALS = 8;
    private static final List<DataType> WHOLE =
            List.of(DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType);

    private final Dataset<Row> rows;

    Source(Dataset<Row> rows) {
        this.rows = rows;
    }

    /** Fills in the decimals and bounds that the options leave out, from the stored shards if there are any. */
    Recipe complete(Options given, @Nullable Recipe stored) {
        Options defaults = stored == null ? Options.of(Map.of("aggregatesOnly", "false")) : stored.options();
        Recipe draft = new Recipe(defaults.with(given.values()));
        for (Options.Pair pair : given.pairs("decimals")) {
            if (draft.inputs().stream().noneMatch(pair.name()::equalsIgnoreCase)) {
                throw Options.wrong("decimals", "COLUMN=N for the columns " + draft.inputs(), pair.name());
            }
        }
        String decimals = draft.inputs().stream()
                .map(input -> input + "="
                        + draft.decimals(input)
                                .or(() -> Optional.ofNullable(stored).flatMap(old -> old.decimals(input)))
                                .orElseGet(() -> decimalsOf(input)))
                .collect(Collectors.joining(","));
        String ranges =
                draft.ranges().stream().map(range -> bounded(range, stored)).collect(Collectors.joining(","));
        return new Recipe(
                draft.options().with(Map.of("decimals", decimals, "ranges", ranges, "parts", "" + draft.parts())));
    }

    private int decimalsOf(String input) {
        DataType type = field(input).dataType();
        if (type instanceof DecimalType decimal) {
            return decimal.precision() <= MOST_DECIMALS ? decimal.scale() : decimalsInUse(input, decimal);
        }
        if (WHOLE.contains(type)) {
            return 0;
        }
        throw new IllegalArgumentException("the column " + input + " is of type " + type.simpleString()
                + ", so give its digits after the point with the option decimals, as in " + input + "=4");
    }

    /** A wide type, such as Spark's default decimal(38,18), has more decimals than leave room for its whole part. */
    private int decimalsInUse(String input, DecimalType type) {
        Column needed = lit(Math.min(type.scale(), MOST_DECIMALS));
        for (int decimals = Math.min(type.scale(), MOST_DECIMALS) - 1; decimals >= 0; decimals--) {
            needed = when(column(input).equalTo(round(column(input), decimals)), decimals)
                    .otherwise(needed);
        }
        Row most = rows.where(column(input).isNotNull()).agg(max(needed)).first();
        // A type with few decimals keeps them all, since later jobs may use them.
        return Math.max(most.isNullAt(0) ? 0 : most.getInt(0), type.scale() <= ROOMY_DECIMALS ? type.scale() : 0);
    }

    private String bounded(RangeOption range, @Nullable Recipe stored) {
        List<RangeOption> known = new ArrayList<>(List.of(range));
        known.addAll(stored == null ? List.of() : stored.ranges());
        for (RangeOption each : known) {
            if (each.min() != null
                    && each.max() != null
                    && each.source().name().equalsIgnoreCase(range.source().name())) {
                return range.withBounds(each.min(), each.max());
            }
        }
        Column numbers = number(range.source().value()).try_cast(DataTypes.createDecimalType(38, 18));
        Row extremes = rows.agg(min(numbers), max(numbers)).first();
        if (extremes.isNullAt(0)) {
            throw new IllegalArgumentException(
                    "the column " + range.source().value() + " has no numbers, so give the range's bounds");
        }
        BigDecimal steps = extremes.getDecimal(0).divide(range.step(), 0, RoundingMode.FLOOR);
        return range.withBounds(
                steps.multiply(range.step()), extremes.getDecimal(1).stripTrailingZeros());
    }

    /**
     * All the rows of a shard are together in one partition, in order of time and then of their places. Those rise, with gaps, in the
     * order of the option {@code orderBy} and then of the data frame.
     */
    Dataset<Row> sorted(Recipe recipe) {
        List<Column> columns = new ArrayList<>(List.of(lit(0L), lit(0L)));
        recipe.time().ifPresent(time -> {
            columns.add(micros(
                    recipe.dimensionColumns().getFirst(), time, recipe.options().accepts(Doubt.CLOCK_CHANGE)));
            Periods periods = new Periods(recipe.period().orElseThrow(), time);
            columns.set(PERIOD, udf(periods, DataTypes.LongType).apply(columns.getLast()));
        });
        int sortedDimensions = columns.size();
        recipe.categories().forEach(category -> columns.add(member(category.value())));
        if (columns.size() > sortedDimensions) {
            columns.set(
                    PART,
                    crc32(columns.get(sortedDimensions).cast(DataTypes.BinaryType))
                            .mod(recipe.parts()));
        }
        recipe.ranges().forEach(range -> columns.add(number(range.source().value())));
        recipe.inputs().forEach(input -> columns.add(number(input)));
        int used = columns.size();
        recipe.options().items("orderBy").forEach(name -> columns.add(column(name)));
        columns.add(monotonically_increasing_id());

        Column[] named = IntStream.range(0, columns.size())
                .mapToObj(i -> columns.get(i).as("c" + i))
                .toArray(Column[]::new);
        Dataset<Row> placed = rows.select(named);
        Column[] order = numbered(IntStream.concat(
                IntStream.range(FIRST_DIMENSION, sortedDimensions), IntStream.range(used, named.length)));
        // The order of the data frame needs no sort.
        placed = named.length > used + 1
                ? placed.sort(order).withColumn("c" + (named.length - 1), monotonically_increasing_id())
                : placed;
        return placed.select(numbered(IntStream.concat(IntStream.range(0, used), IntStream.of(named.length - 1))))
                .repartition(numbered(IntStream.of(PERIOD, PART)))
                .sortWithinPartitions(numbered(
                        IntStream.concat(IntStream.range(0, sortedDimensions), IntStream.of(named.length - 1))));
    }

    static long placeOf(InternalRow row) {
        return row.getLong(row.numFields() - 1);
    }

    private static Column[] numbered(IntStream numbers) {
        return numbers.mapToObj(i -> col("c" + i)).toArray(Column[]::new);
    }

    private StructField field(String name) {
        List<StructField> alike = Arrays.stream(rows.schema().fields())
                .filter(field -> field.name().equalsIgnoreCase(name))
                .toList();
        return alike.stream()
                .filter(field -> alike.size() == 1 || field.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "there is no column '" + name + "'; the data frame has " + String.join(", ", rows.columns())));
    }

    private Column column(String name) {
        return col("`" + field(name).name().replace("`", "``") + "`");
    }

    private Column member(String name) {
        return column(name).cast(DataTypes.StringType);
    }

    /** A long, a double, a decimal or text. A float goes as text, since as a double it would gain digits. */
    private Column number(String name) {
        DataType type = field(name).dataType();
        if (WHOLE.contains(type)) {
            return column(name).cast(DataTypes.LongType);
        } else if (type.equals(DataTypes.FloatType) || type instanceof StringType) {
            return column(name).cast(DataTypes.StringType);
        } else if (type.equals(DataTypes.DoubleType) || type instanceof DecimalType) {
            return column(name);
        }
        throw new IllegalArgumentException(
                "the column " + name + " is of type " + type.simpleString() + ", and no number");
    }

    private Column micros(String name, Dimension.Time time, boolean lenient) {
        DataType type = field(name).dataType();
        if (type.equals(DataTypes.TimestampType)) {
            return unix_micros(column(name));
        }
        if (type.equals(DataTypes.TimestampNTZType) || type.equals(DataTypes.DateType)) {
            Column seconds = column(name)
                    .cast(DataTypes.TimestampNTZType)
                    .minus(lit(LocalDate.EPOCH.atStartOfDay()))
                    .cast(DataTypes.createDecimalType(20, 6));
            return udf(new WallTimes(time.zone(), lenient || type.equals(DataTypes.DateType)), DataTypes.LongType)
                    .apply(seconds.multiply(1_000_000).cast(DataTypes.LongType));
        }
        throw new IllegalArgumentException("the column " + name + " is of type " + type.simpleString()
                + ", and time needs a timestamp or a date; convert it with to_timestamp or timestamp_micros");
    }
}
