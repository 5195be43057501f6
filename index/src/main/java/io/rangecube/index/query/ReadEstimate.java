package io.rangecube.index.query;

import io.rangecube.Cuboid;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;

/** Adds up what the planner expects of each group of a query, and notes the cuboid that it chooses. */
final class ReadEstimate {
    private final Planner planner;
    private final Selection selection;
    private final Aggregate wanted;
    private CuboidShape chosen;
    private double reads;

    ReadEstimate(Planner planner, Selection selection, Aggregate wanted) {
        this.planner = planner;
        this.selection = selection;
        this.wanted = wanted;
        chosen = planner.choose(selection, 0, wanted).shape();
    }

    /** Counts the group that is selected now. */
    void add() {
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
