package io.rangecube.bench.report;

import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Folders;
import io.rangecube.bench.harness.Result;
import io.rangecube.bench.harness.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The latest results of the cases.
 *
 * @param results in the order measured
 * @param missing the cases that have none
 */
public record Report(List<Result> results, List<String> missing) {
    static final String BEGIN = "<!-- Written by bench/run --publish, down to the next comment. -->\n";
    static final String END = "<!-- End of the results. -->\n";

    /** Reads what the cases stored. */
    public static Report read(List<Run> runs) throws IOException {
        List<Result> results = new ArrayList<>();
        List<String> missing = new ArrayList<>();
        for (Run run : runs) {
            if (Files.exists(run.results())) {
                Files.readAllLines(run.results()).forEach(line -> results.add(Result.parse(line)));
            } else {
                missing.add(run.name());
            }
        }
        return new Report(results, missing);
    }

    /** One line on how the targets fared. */
    public String summary() {
        List<Result.Ratio> ratios = only(Result.Ratio.class);
        return ratios.stream().filter(Result.Ratio::met).count() + " of " + ratios.size() + " targets met"
                + (missing.isEmpty() ? "" : ", with no results for " + String.join(", ", missing));
    }

    /** Writes ratios.csv, results.md and charts/ in a folder. */
    public void write(Path folder) throws IOException {
        StringBuilder csv = new StringBuilder("case,ratio,target,met\n");
        for (Result.Ratio ratio : only(Result.Ratio.class)) {
            csv.append(String.join(
                            ",",
                            ratio.name().replace(',', ';'),
                            Result.rounded(ratio.value()),
                            Result.rounded(ratio.target()),
                            Boolean.toString(ratio.met())))
                    .append('\n');
        }
        Files.writeString(folder.resolve("ratios.csv"), csv);
        Files.writeString(folder.resolve("results.md"), markdown(folder, "charts"));
    }

    /** Replaces the results in performance.md, and their charts. */
    public void publish(Path docs) throws IOException {
        Path page = docs.resolve("performance.md");
        String text = Files.readString(page);
        int begin = text.indexOf(BEGIN);
        int end = text.indexOf(END);
        if (begin < 0 || end < begin) {
            throw new IllegalStateException(page + " lacks the lines\n" + BEGIN + END);
        }
        if (!missing.isEmpty()) {
            throw new IllegalStateException("run these cases at full size first: " + String.join(",", missing));
        }
        Files.writeString(page, text.substring(0, begin) + BEGIN + markdown(docs, "img/bench") + text.substring(end));
    }

    /** The results as text, whose charts this draws in a folder given relative to the text's own. */
    private String markdown(Path folder, String chartFolder) throws IOException {
        StringBuilder text = new StringBuilder("\nMeasured on " + Hardware.describe() + ".\n\n## Targets\n\n");
        text.append(summary()).append(".\n\n| Case | Ratio | Target | Met |\n|---|--:|---|---|\n");
        for (Result.Ratio ratio : only(Result.Ratio.class)) {
            text.append(row(ratio.name(), Result.rounded(ratio.value()), ratio.goal(), ratio.met() ? "yes" : "**no**"));
        }
        text.append("\n## Figures\n\n| Measurement | Value | Unit |\n|---|--:|---|\n");
        for (Result.Figure figure : only(Result.Figure.class)) {
            text.append(row(figure.name(), Result.rounded(figure.value()), figure.unit()));
        }
        text.append("\n## Charts\n\n");
        Path pictures = folder.resolve(chartFolder);
        Folders.delete(pictures);
        Folders.create(pictures);
        Map<Chart, List<Result.Point>> charts = only(Result.Point.class).stream()
                .collect(Collectors.groupingBy(Result.Point::chart, LinkedHashMap::new, Collectors.toList()));
        for (Map.Entry<Chart, List<Result.Point>> entry : charts.entrySet()) {
            Chart chart = entry.getKey();
            LineChart.draw(chart, entry.getValue(), pictures.resolve(chart.name() + ".png"));
            text.append("![" + chart.title() + "](" + chartFolder + "/" + chart.name() + ".png)\n");
        }
        return text.append('\n').toString();
    }

    private static String row(String... cells) {
        return "| " + String.join(" | ", cells) + " |\n";
    }

    private <T extends Result> List<T> only(Class<T> kind) {
        return results.stream().filter(kind::isInstance).map(kind::cast).toList();
    }
}
