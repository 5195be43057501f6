package io.rangecube.bench.paper;

import io.rangecube.bench.harness.Case;
import java.util.List;

/** The cases that measure the paper's algorithms. */
public final class PaperCases {
    private PaperCases() {}

    /** The cases, in the order of a run. */
    public static List<Case> all() {
        return List.of(
                new Case("prefix-array", PrefixArray::run),
                new Case("sparse", SparseCube::run),
                new Case("advisor", AdvisedLineItems::run),
                new Case("block-size", Sweeps::overBlockSize),
                new Case("dimensions", Sweeps::overDimensions));
    }
}
