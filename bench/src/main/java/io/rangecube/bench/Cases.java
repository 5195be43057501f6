package io.rangecube.bench;

import io.rangecube.bench.harness.Case;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.paper.PaperCases;
import java.util.List;
import java.util.stream.Stream;

/** Every case, in the order of a run, and the entry point of a case's JVM. */
public final class Cases {
    private Cases() {}

    static List<Case> all() {
        Stream<Case> workloads = Stream.of();
        return Stream.concat(workloads, PaperCases.all().stream()).toList();
    }

    /** Runs the case that the system properties name. */
    public static void main(String[] arguments) throws Exception {
        Run run = Run.current();
        for (Case each : all()) {
            if (each.name().equals(run.name())) {
                each.body().run(run);
            }
        }
    }
}
