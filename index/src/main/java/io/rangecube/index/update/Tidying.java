package io.rangecube.index.update;

import io.rangecube.index.cuboid.Selection;

/** Changes that no answer depends on, and that are best left until no events are coming. Each says whether it has changed the transaction. */
public final class Tidying {
    private Tidying() {}

    /** Whether {@link #tightenBounds} would make later rankings cheaper. */
    public static boolean hasLooseBounds(Transaction next) {
        return next.cuboids.slices().areLoose();
    }

    public static boolean tightenBounds(Transaction next) {
        boolean loose = hasLooseBounds(next);
        if (loose) {
            next.cuboids.slices().keepUp(true);
        }
        return loose;
    }

    /** Reads every cell, and gives back the room in the sums that only removed events took. */
    public static boolean recount(Transaction next) {
        boolean loose = next.magnitudes.isLoose();
        if (loose) {
            next.state.follow();
            next.magnitudes.recount(next.state.planner().cuboid(0), new Selection(next.schema));
        }
        return loose;
    }
}
