package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnCondition;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Warns of a condition that matches no row, and doubts one that misses a value for being in another case. */
final class UnmetConditions extends Check {

    private static final class Outcome {
        boolean shouldMatch;
        boolean met;
        boolean found;
        Warnings.@Nullable Place inOtherCase;
        String text = "";
    }

    private final Map<RowCondition, Outcome> outcomes = new LinkedHashMap<>();

    UnmetConditions(Warnings warnings) {
        super(warnings);
    }

    @Override
    void inspect(ParsedRows rows) {
        for (ColumnCondition test : rows.tests) {
            if (test.tested) {
                add(test, outcomes.computeIfAbsent(test.condition, _ -> new Outcome()));
            }
        }
    }

    /** A parser's near miss is of these rows the first time that it shows here, and it is not used again. */
    private void add(ColumnCondition test, Outcome outcome) {
        outcome.met |= test.met;
        outcome.shouldMatch |= test.shouldMatch;
        outcome.found |= test.found;
        ColumnCondition.NearMiss miss = test.inOtherCase;
        if (miss != null && outcome.inOtherCase == null) {
            outcome.inOtherCase = warnings.at(miss.line());
            outcome.text = ", column " + test.column.name + ": '" + Excerpts.shortened(miss.text()) + "'";
        }
    }

    @Override
    void judge() {
        outcomes.forEach((condition, outcome) -> {
            if (!outcome.found && outcome.inOtherCase != null) {
                String cause = " differs only in case from the value in " + condition + ", which no row has";
                warnings.doubt(
                        Doubt.CONDITION, outcome.inOtherCase, outcome.text + cause + ": spell that as the file does");
            }
        });
    }

    @Override
    void conclude() {
        outcomes.forEach((condition, outcome) -> {
            if (!outcome.met && outcome.shouldMatch) {
                warnings.once("the condition " + condition + " matches no row");
            }
        });
    }
}
