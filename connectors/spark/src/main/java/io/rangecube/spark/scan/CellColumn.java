package io.rangecube.spark.scan;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.Row;
import io.rangecube.index.schema.Definition;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A column of the table of cells.
 *
 * @param name that of the dimension or the measure
 * @param kind what it holds
 * @param type its type in Spark
 */
record CellColumn(String name, Kind kind, DataType type) implements Serializable {
    /** The digits of a long. */
    private static final int NARROW = 19;

    private static final int WIDE = 38;

    /** A measure's kind tells which of Spark's aggregates over cells the cube can answer. */
    enum Kind {
        TIME,
        CATEGORY,
        RANGE,
        SUM,
        MIN,
        MAX,
        OTHER
    }

    static List<CellColumn> of(Cube cube) {
        List<CellColumn> columns = new ArrayList<>();
        for (Dimension dimension : cube.schema().dimensions()) {
            columns.add(
                    switch (dimension) {
                        case Dimension.Time _ -> new CellColumn(dimension.name(), Kind.TIME, DataTypes.TimestampType);
                        case Dimension.Category _ ->
                            new CellColumn(dimension.name(), Kind.CATEGORY, DataTypes.StringType);
                        case Dimension.Range range ->
                            new CellColumn(
                                    range.name(),
                                    Kind.RANGE,
                                    new DecimalType(NARROW, range.step().scale()));
                    });
        }
        for (Measure measure : cube.schema().measures()) {
            columns.add(of(measure, cube.query(measure.name()).prepare().run().decimals(0)));
        }
        return columns;
    }

    private static CellColumn of(Measure measure, int decimals) {
        if (decimals > WIDE) {
            return new CellColumn(measure.name(), Kind.OTHER, DataTypes.DoubleType);
        }
        DataType narrow = new DecimalType(Math.max(NARROW, decimals), decimals);
        // A sum can be wide without saying so, where another measure shares it.
        DataType wide = new DecimalType(WIDE, decimals);
        return switch (Definition.of(measure).function()) {
            case COUNT -> new CellColumn(measure.name(), Kind.SUM, DataTypes.LongType);
            case SUM -> new CellColumn(measure.name(), Kind.SUM, wide);
            case MIN -> new CellColumn(measure.name(), Kind.MIN, narrow);
            case MAX -> new CellColumn(measure.name(), Kind.MAX, narrow);
            case FIRST, LAST, XOR -> new CellColumn(measure.name(), Kind.OTHER, narrow);
            case PRODUCT -> new CellColumn(measure.name(), Kind.OTHER, DataTypes.DoubleType);
            default -> new CellColumn(measure.name(), Kind.OTHER, wide);
        };
    }

    boolean isDimension() {
        return kind.compareTo(Kind.RANGE) <= 0;
    }

    StructField field() {
        return DataTypes.createStructField(name, type, !isDimension() && kind != Kind.SUM);
    }

    /** A dimension's value in Spark's internal form. */
    Object group(Cursor cursor, int grouping) {
        return switch (kind) {
            case TIME -> cursor.time() / 1_000;
            case CATEGORY -> UTF8String.fromString(cursor.member(grouping));
            default -> Decimal.apply(cursor.number(grouping));
        };
    }

    /** A measure's value in Spark's internal form. */
    @Nullable
    Object value(Row row, int measure) {
        if (!row.has(measure)) {
            return null;
        } else if (type instanceof DecimalType decimal) {
            return Decimal.apply(row.asDecimal(measure), decimal.precision(), decimal.scale());
        } else if (type.equals(DataTypes.LongType)) {
            return row.asLong(measure);
        }
        return row.asDouble(measure);
    }
}
