package io.rangecube.bench;

import io.rangecube.bench.feed.CancelCost;
import io.rangecube.bench.feed.CsvLoad;
import io.rangecube.bench.feed.DiskSpace;
import io.rangecube.bench.feed.IngestRate;
import io.rangecube.bench.feed.ReaderUnderIngest;
import io.rangecube.bench.feed.ReplaceCost;
import io.rangecube.bench.feed.Staleness;
import io.rangecube.bench.feed.VisibleLatency;
import io.rangecube.bench.harness.Case;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.query.EventQuestions;
import io.rangecube.bench.query.OneVenue;
import io.rangecube.bench.query.OrderJoins;
import io.rangecube.bench.query.TpchBenchmark;
import io.rangecube.bench.query.TradingQueries;
import io.rangecube.bench.query.WeightedSpread;
import io.rangecube.bench.query.WidthSweep;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Every case, in the order of a run, and the entry point of a case's JVM. */
public final class Cases {
    private static final String DAY = Workload.Style.DAY.label();
    private static final String MARKET = Workload.Style.MARKET.label();

    private Cases() {}

    static List<Case> all() {
        List<Case> cases = new ArrayList<>();
        for (Question question : Question.values()) {
            add(cases, question.name().toLowerCase(Locale.ROOT), run -> TradingQueries.run(run, question), MARKET);
        }
        add(cases, "busy", run -> TradingQueries.run(run, Question.BUSY), DAY);
        add(cases, "venue", OneVenue::run, DAY, MARKET);
        add(cases, "width", WidthSweep::run, MARKET);
        add(cases, "join", OrderJoins::run, MARKET);
        add(cases, "questions", EventQuestions::run, MARKET);
        cases.add(new Case("weighted", WeightedSpread::run));
        cases.add(new Case("tpch", TpchBenchmark::run));
        add(cases, "ingest", IngestRate::run, DAY, MARKET);
        add(cases, "cells", IngestRate::cells, DAY);
        add(cases, "csv", CsvLoad::run, MARKET);
        add(cases, "cancel", CancelCost::run, DAY, MARKET);
        add(cases, "visible", VisibleLatency::run, DAY, MARKET);
        add(cases, "stale", Staleness::run, DAY);
        add(cases, "reader", ReaderUnderIngest::run, MARKET);
        add(cases, "size", DiskSpace::run, DAY, MARKET);
        add(cases, "replace", ReplaceCost::run, Workload.YEAR, MARKET);
        return cases;
    }

    private static void add(List<Case> cases, String name, Case.Body body, String... workloads) {
        Stream.of(workloads).forEach(workload -> cases.add(new Case(name + Run.BEFORE_VARIANT + workload, body)));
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
