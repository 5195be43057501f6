package io.rangecube.index.query;

import io.rangecube.Cuboid;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;

/** Adds up what the planner expects of each group of a query, and notes the cuboid that it chooses. */
final class ReadEstimate {
    private final Planner planner;
    private final Selection selection;
    private final Accumulator wanted;
    private final boolean scans;
    private final Selection unfiltered;
    private CuboidShape chosen;
    private double reads;

    /** A query that scans is expected to read each event that its dimensions select. */
    ReadEstimate(Planner planner, Selection selection, Accumulator wanted, boolean scans, CompiledSchema schema) {
        this.scans = scans;
        unfiltered = new Selection(schema);
        this.planner = planner;
        this.selection = selection;
        this.wanted = wanted;
        chosen = scans
                ? planner.finest().shape()
                : planner.choose(selection, 0, wanted).shape();
    }

    /** Counts the group that is selected now. */
    void add() {
        if (scans) {
            unfiltered.set(selection);
            unfiltered.filter = null;
            reads += (double) planner.rows(unfiltered);
            return;
        }
        chosen = planner.choose(selection, 0, wanted).shape();
        reads += planner.predictReads(chosen, selection, wanted);
    }

    Cuboid cuboid() {
        return chosen.cuboid();
    }

    long reads() {
        return Math.round(reads);
    }
}
