package io.rangecube.bench.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.rangecube.bench.harness.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
    @TempDir
    Path folder;

    @Test
    void aTargetIsMetByTheUnroundedRatioInItsOwnDirection() throws IOException {
        Run run = new Run(folder, false, "one");
        run.atLeast("fast", 2_345.6, 2_000);
        run.atLeast("nearly", 1_999.9, 2_000);
        run.atMost("large", 1.6, 1.5);
        run.atMost("garbage, in bytes", 0, 0);
        Report.read(List.of(run)).write(folder);
        assertThat(Files.readAllLines(folder.resolve("ratios.csv")))
                .containsExactly(
                        "case,ratio,target,met",
                        "fast,2350,2000,true",
                        "nearly,2000,2000,false",
                        "large,1.6,1.5,false",
                        "garbage; in bytes,0,0,true");
    }

    @Test
    void publishingReplacesOnlyTheResultsAndNeedsEveryCase() throws IOException {
        Path page = Files.writeString(
                folder.resolve("performance.md"), "Before\n" + Report.BEGIN + "stale\n" + Report.END + "After\n");
        Run run = new Run(folder, false, "one");
        run.figure("Latency", 123.4, "ns");
        for (String workload : List.of(" (day)", " (market)")) {
            for (String query : PeerComparison.QUERIES) {
                run.figure(query + ": rangecube latency with a name" + workload, 900, "ns");
                run.figure(query + ": rangecube latency" + workload, 1500, "ns");
                run.figure(query + ": DuckDB raw" + workload, 900, "µs");
                run.figure(query + ": QuestDB rolled up" + workload, workload.contains("day") ? 30 : 3000, "µs");
            }
            for (String rate : PeerComparison.RATES) {
                run.figure(rate + ": rangecube" + workload, 2, "million trades/s");
                run.figure(rate + ": QuestDB" + workload, 8, "million trades/s");
                run.figure(rate + ": QuestDB given names" + workload, 9, "million trades/s");
            }
        }
        Report partial = Report.read(List.of(run, new Run(folder, false, "two")));
        assertThatIllegalStateException()
                .isThrownBy(() -> partial.publish(folder))
                .withMessageEndingWith(": two");
        Report.read(List.of(run)).publish(folder);
        assertThat(page)
                .content()
                .startsWith("Before\n")
                .endsWith("After\n")
                .contains("| High of one symbol | 1.5 µs | 30 µs (QuestDB) | 1.5 µs | 900 µs (DuckDB) |")
                .contains("| Sustained ingest | 2.0 million/s | 9.0 million/s (QuestDB) |")
                .doesNotContain("stale", "Latency");
        assertThat(folder.resolve(Report.PAGE)).content().contains("| Latency | 123 | ns |");
        assertThat(folder.resolve("img/bench/peers.png")).isNotEmptyFile();
    }
}
