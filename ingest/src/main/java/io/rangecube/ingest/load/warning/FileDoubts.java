package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.row.ColumnBinding;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.row.NumberField;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.Fractions;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.Shell;
import java.util.LinkedHashMap;
import java.util.Map;

/** Warns of a file that has no rows or lacks a field, and doubts apostrophes that may stand for fractions. */
final class FileDoubts extends Check {
    /** A stream that has sent so many rows without a field is not going to have it. */
    private static final int ROWS_FOR_A_FIELD = 1000;

    private long rowsOfFile;
    private boolean sampled;

    FileDoubts(Warnings warnings) {
        super(warnings);
    }

    @Override
    void inspect(ParsedRows rows) {
        rowsOfFile += rows.count + rows.filtered + rows.faults.size();
        if (rowsOfFile >= ROWS_FOR_A_FIELD) {
            warnOfUnseenFields();
        }
        ColumnBinding binding = warnings.scan().binding();
        if (!sampled
                && (rows.hasApostrophes || !binding.mapping.computed().all().isEmpty())) {
            sampled = true;
            binding.fileColumns(binding.uses.numbersFromFile()).stream()
                    .filter(column -> NumberField.denominator(column, binding.options) == 0)
                    .forEach(this::doubtFractions);
        }
    }

    /** In Switzerland 110'165 is a whole number, but there most numbers of a column do not also read as 32nds. */
    private void doubtFractions(Column column) {
        Map<Integer, String> numbers = new LinkedHashMap<>();
        warnings.scan().chunk().split((line, row) -> numbers.put(line, column.string(row)));
        numbers.values().removeIf(NumberParser::isMissing);
        int all = numbers.size();
        numbers.values()
                .removeIf(text -> !NumberParser.readsWith('.', text) || Fractions.likelyDenominator(text) % 64 != 32);
        if (2 * numbers.size() > all) {
            int line = numbers.keySet().iterator().next();
            String cause = ", column " + column.name + ": " + numbers.get(line) + " would be a whole number";
            String cure = ": if it is a price in 32nds, give " + Shell.option("--fractions", column.name + "=32");
            warnings.doubt(Doubt.FRACTIONS, warnings.at(line), cause + cure);
        }
    }

    private void warnOfUnseenFields() {
        for (String field : warnings.scan().table().unseenColumns()) {
            warnings.once(warnings.scan().input().name() + ": no row has had the field '" + field
                    + "', so it is taken as missing");
        }
    }

    @Override
    void endOfFile() {

        if (rowsOfFile == 0) {
            warnings.once(warnings.scan().input().name() + " has no rows");
        } else {
            warnOfUnseenFields();
        }

        rowsOfFile = 0;
        sampled = false;
    }
}
