package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnCondition;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.value.Shell;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Warns of a condition that matches no row, and doubts one that misses a value for being in a list or in another case. */
public final class UnmetConditions implements Warnings.Check {
    /** The subject of the warning that a condition matches nothing. */
    public static final String NO_ROW = "no row";

    private static final class Outcome {
        boolean shouldMatch;
        boolean met;
        boolean found;
        Warnings.@Nullable Place inOtherCase;
    }

    private final Warnings warnings;
    private final Map<RowCondition, Outcome> outcomes = new LinkedHashMap<>();

    UnmetConditions(Warnings warnings) {
        this.warnings = warnings;
    }

    @Override
    public void inspect(FileScan scan, ParsedRows rows) {
        for (ColumnCondition test : rows.tests) {
            if (test.tested) {
                add(scan, test, outcomes.computeIfAbsent(test.condition, _ -> new Outcome()));
            }
        }
    }

    /** A parser's near miss is of these rows the first time that it shows here, and it is not used again. */
    private void add(FileScan scan, ColumnCondition test, Outcome outcome) {
        outcome.met |= test.met;
        outcome.shouldMatch |= test.shouldMatch;
        outcome.found |= test.found;
        ColumnCondition.NearMiss miss = test.inList;
        if (miss != null) {
            warnings.doubt(
                    Doubt.CONDITION,
                    place(scan, test, miss),
                    " is a list, which " + test.condition + " takes as one value: to test its items, use "
                            + Shell.word(test.condition.ofItems().toString()));
        }
        if (test.inOtherCase != null && outcome.inOtherCase == null) {
            outcome.inOtherCase = place(scan, test, test.inOtherCase);
        }
    }

    private Warnings.Place place(FileScan scan, ColumnCondition test, ColumnCondition.NearMiss miss) {
        Warnings.Place line = warnings.at(scan, miss.line());
        return new Warnings.Place(
                line.order(),
                line.text() + ", column " + test.column.name + ": '" + Excerpts.shortened(miss.text()) + "'");
    }

    @Override
    public void judge() {
        outcomes.forEach((condition, outcome) -> {
            if (!outcome.found && outcome.inOtherCase != null) {
                warnings.doubt(
                        Doubt.CONDITION,
                        outcome.inOtherCase,
                        " differs only in case from the value in " + condition
                                + ", which no row has: spell that as the file does");
            }
        });
    }

    @Override
    public void conclude() {
        String subject = NO_ROW;
        for (Map.Entry<RowCondition, Outcome> entry : outcomes.entrySet()) {
            Outcome outcome = entry.getValue();
            if (!outcome.met && outcome.shouldMatch) {
                warnings.once(subject, () -> "the condition " + entry.getKey() + " matches no row");
                subject = NO_ROW + entry.getKey();
            }
        }
    }
}
