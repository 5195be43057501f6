package io.rangecube.bench;

import io.rangecube.bench.feed.CancelCost;
import io.rangecube.bench.feed.CsvLoad;
import io.rangecube.bench.feed.DiskSpace;
import io.rangecube.bench.feed.Footprint;
import io.rangecube.bench.feed.IngestRate;
import io.rangecube.bench.feed.QuoteFlood;
import io.rangecube.bench.feed.ReaderUnderIngest;
import io.rangecube.bench.feed.ReplaceCost;
import io.rangecube.bench.feed.Staleness;
import io.rangecube.bench.feed.VisibleLatency;
import io.rangecube.bench.harness.Case;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.paper.PaperCases;
import io.rangecube.bench.query.ChangedSymbols;
import io.rangecube.bench.query.EventQuestions;
import io.rangecube.bench.query.HistorySweep;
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
    private Cases() {}

    static List<Case> all() {
        Stream<Case> questions = Stream.of(Question.values())
                .filter(question -> question != Question.SESSIONS)
                .map(question ->
                        new Case(question.name().toLowerCase(Locale.ROOT), run -> TradingQueries.run(run, question)));
        Stream<Case> feeds = Stream.of(
                new Case("ingest", IngestRate::run),
                new Case("feeds", IngestRate::others),
                new Case("cells", IngestRate::cells),
                new Case("sync", IngestRate::sync),
                new Case("cancel", CancelCost::run),
                new Case("both", OneVenue::run),
                new Case("visible", VisibleLatency::run),
                new Case("stale", Staleness::run),
                new Case("reader", ReaderUnderIngest::run),
                new Case("size", DiskSpace::size),
                new Case("allocation", Footprint::allocation),
                new Case("heap", Footprint::heap),
                new Case("csv", CsvLoad::run),
                new Case("width", WidthSweep::run));
        List<Case> cases = new ArrayList<>();
        Stream.concat(questions, feeds).forEach(each -> {
            for (Workload.Style style : Workload.Style.values()) {
                cases.add(new Case(each.name() + Run.BEFORE_VARIANT + style.label(), each.body()));
            }
        });
        cases.add(new Case(
                "sessions" + Run.BEFORE_VARIANT + Workload.YEAR, run -> TradingQueries.run(run, Question.SESSIONS)));
        cases.add(new Case("join" + Run.BEFORE_VARIANT + Workload.Style.MARKET.label(), OrderJoins::run));
        for (String variant : List.of(Workload.YEAR, Workload.Style.MARKET.label())) {
            cases.add(new Case("replace" + Run.BEFORE_VARIANT + variant, ReplaceCost::run));
        }
        cases.add(new Case("questions" + Run.BEFORE_VARIANT + Workload.Style.MARKET.label(), EventQuestions::run));
        cases.add(new Case("weighted", WeightedSpread::run));
        cases.add(new Case("changed", ChangedSymbols::run));
        cases.add(new Case("quotes", QuoteFlood::run));
        cases.add(new Case("spread", DiskSpace::spread));
        cases.add(new Case("history", HistorySweep::run));
        cases.add(new Case("tpch", TpchBenchmark::run));
        cases.addAll(PaperCases.all());
        return cases;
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
