package io.rangecube.bench.report;

import io.rangecube.bench.harness.Result;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The few figures that a user chooses by: for each task on the market, rangecube beside the fastest form of either peer. */
final class PeerComparison {
    private static final String WORKLOAD = " (market)";

    /** Each starts the names of its figures, which go on with the engine and end with the workload. */
    static final List<String> QUERIES = List.of(
            "VWAP of one symbol",
            "High of one symbol",
            "Minute bars of one symbol",
            "Volume of the market",
            "Top 10 symbols by notional");

    static final List<String> RATES = List.of("Sustained ingest");

    private final List<Result.Figure> figures;

    PeerComparison(List<Result.Figure> figures) {
        this.figures = figures;
    }

    String table() {
        return Stream.concat(QUERIES.stream(), RATES.stream())
                .map(this::row)
                .collect(Collectors.joining("", "| On the market | rangecube | Best peer |\n|---|--:|--:|\n", ""));
    }

    /** Our plain form is the one with the shortest name. */
    private String row(String task) {
        Result.Figure ours = of(task, "rangecube")
                .min(Comparator.comparingInt(figure -> figure.name().length()))
                .orElseThrow(() -> lacking(task, "rangecube"));
        Result.Figure peer = Stream.of("DuckDB", "QuestDB")
                .flatMap(name -> of(task, name).map(form -> new Result.Figure(name, form.value(), form.unit())))
                .max(Comparator.comparingDouble(PeerComparison::speed))
                .orElseThrow(() -> lacking(task, "a peer"));
        return "| " + task + " | " + format(ours) + " | " + format(peer) + " (" + peer.name() + ") |\n";
    }

    private Stream<Result.Figure> of(String task, String engine) {
        return figures.stream()
                .filter(figure -> figure.name().startsWith(task + ": " + engine)
                        && figure.name().endsWith(WORKLOAD));
    }

    private static IllegalStateException lacking(String task, String engine) {
        return new IllegalStateException("there is no figure of " + engine + " for " + task + WORKLOAD);
    }

    /** Tasks in a microsecond, whether the figure is a time or a rate in millions a second. */
    private static double speed(Result.Figure figure) {
        return switch (figure.unit()) {
            case "ns" -> 1000 / figure.value().median();
            case "µs" -> 1 / figure.value().median();
            case "million trades/s" -> figure.value().median();
            default -> throw new IllegalStateException(figure + " is neither a time nor a rate");
        };
    }

    private static String format(Result.Figure figure) {
        return figure.unit().startsWith("million")
                ? String.format(Locale.ROOT, "%.1f million/s", figure.value().median())
                : Result.rounded(1 / speed(figure)) + " µs";
    }
}
