package io.rangecube.bench.paper;

import io.rangecube.bench.harness.Case;
import java.util.List;

/** The cases that measure the paper's algorithms. */
public final class PaperCases {
    private PaperCases() {}

    /** The cases, in the order of a run. */
    public static List<Case> all() {
        return List.of();
    }
}
