package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.Fractions;
import io.rangecube.ingest.load.value.NumberParser;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/** Reads one column as numbers, under the options for missing values and fractions. Not thread-safe. */
public final class NumberField {
    final Column column;
    final NumberParser number;
    private final List<String> nulls;
    private final List<BigDecimal> nullNumbers;
    private final int denominator;
    private final boolean plain;

    NumberField(Column column, ColumnBinding binding, Conventions conventions) {
        this.column = column;
        FileOptions options = binding.options;
        boolean computed = binding.computation(column) >= 0;
        number = new NumberParser(column.hasPoints() ? () -> '.' : () -> conventions.decimalMark(column.name));
        nulls = computed ? List.of() : options.nulls;
        nullNumbers = nulls.stream()
                .flatMap(text -> RowCondition.asNumber(text).stream())
                .toList();
        denominator = computed ? 0 : denominator(column, options);
        plain = nulls.isEmpty() && denominator == 0;
    }

    /** That of a column's fractions, which may be given under its alias or its own name, or 0. */
    public static int denominator(Column column, FileOptions options) {
        return options.fractions.entrySet().stream()
                .filter(given -> ColumnNames.same(given.getKey(), column.name)
                        || ColumnNames.same(options.inFiles(given.getKey()), column.name))
                .mapToInt(Map.Entry::getValue)
                .findFirst()
                .orElse(0);
    }

    /** Leaves the value in {@link #number}, or returns false if it is missing. */
    boolean read(Fields fields) {
        try {
            return plain ? parse(fields) : readUnderOptions(fields);
        } catch (BadValue bad) {
            throw new BadField(column, fields, bad);
        }
    }

    private boolean parse(Fields fields) {
        return number.parse(column.text(fields), column.start(fields), column.end(fields));
    }

    private boolean readUnderOptions(Fields fields) {
        String text = column.string(fields);
        if (nulls.contains(text)) {
            return false;
        }
        BigDecimal price = denominator == 0 ? null : Fractions.read(text, denominator);
        if (price != null) {
            number.set(price);
        } else if (!parse(fields)) {
            return false;
        }
        for (BigDecimal none : nullNumbers) {
            if (none.compareTo(number.value()) == 0) {
                return false;
            }
        }
        return true;
    }
}
