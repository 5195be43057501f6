package io.rangecube.bench.report;

import io.rangecube.bench.harness.Result;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The few figures that a user chooses by: for each task and workload, rangecube beside the fastest form of either peer. */
final class PeerComparison {
    static final List<String> WORKLOADS = List.of("day", "market");

    /** Each starts the names of its figures, which go on with the engine and end with the workload. */
    static final List<String> QUERIES = List.of(
            "VWAP of one symbol",
            "High of one symbol",
            "Minute bars of one symbol",
            "Volume of the market",
            "Top 10 symbols by notional");

    static final List<String> RATES = List.of("Sustained ingest");

    /** One task on one workload. The peer's figure is named after the peer. */
    private record Row(Result.Figure ours, Result.Figure peer) {}

    private final List<Result.Figure> figures;

    PeerComparison(List<Result.Figure> figures) {
        this.figures = figures;
    }

    String table() {
        return tasks().map(task -> WORKLOADS.stream()
                        .map(workload -> row(task, workload))
                        .map(row -> format(row.ours) + " | " + format(row.peer) + " (" + row.peer.name() + ")")
                        .collect(Collectors.joining(" | ", "| " + task + " | ", " |\n")))
                .collect(Collectors.joining(
                        "",
                        "| | Day: rangecube | Best peer | Market: rangecube | Best peer |\n|---|--:|--:|--:|--:|\n",
                        ""));
    }

    private static Stream<String> tasks() {
        return Stream.concat(QUERIES.stream(), RATES.stream());
    }

    /** Our plain form is the one with the shortest name. */
    private Row row(String task, String workload) {
        Result.Figure ours = of(task, "rangecube", workload)
                .min(Comparator.comparingInt(figure -> figure.name().length()))
                .orElseThrow(() -> lacking(task, "rangecube", workload));
        Result.Figure peer = Stream.of("DuckDB", "QuestDB")
                .flatMap(name ->
                        of(task, name, workload).map(form -> new Result.Figure(name, form.value(), form.unit())))
                .max(Comparator.comparingDouble(PeerComparison::speed))
                .orElseThrow(() -> lacking(task, "a peer", workload));
        return new Row(ours, peer);
    }

    private Stream<Result.Figure> of(String task, String engine, String workload) {
        return figures.stream()
                .filter(figure -> figure.name().startsWith(task + ": " + engine)
                        && figure.name().endsWith("(" + workload + ")"));
    }

    private static IllegalStateException lacking(String task, String engine, String workload) {
        return new IllegalStateException("there is no figure of " + engine + " for " + task + " (" + workload + ")");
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
