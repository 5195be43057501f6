package io.rangecube.bench.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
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
        run.atLeast("fast", Sample.of(1_000, 2_345.6, 3_000), 2_000);
        run.atLeast("nearly", Sample.of(1_999.9), 2_000);
        run.atMost("large", Sample.of(3, 3.2, 4).over(Sample.of(1, 2, 2.5)), 1.5);
        run.atMost("garbage, in bytes", Sample.of(0), 0);
        Report.read(List.of(run)).write(folder);
        assertThat(Files.readAllLines(folder.resolve("ratios.csv")))
                .containsExactly(
                        "case,ratio,low,high,target,met",
                        "fast,2350,1000,3000,2000,true",
                        "nearly,2000,2000,2000,2000,false",
                        "large,1.6,1.2,4,1.5,false",
                        "garbage; in bytes,0,0,0,0,true");
    }

    @Test
    void aClaimIsOneTargetThatStandsAtItsWorst() throws IOException {
        Run day = new Run(folder, false, "one:day");
        Run market = new Run(folder, false, "one:market");
        day.atLeast("rate", Sample.of(0.6), 0.7);
        market.atLeast("rate", Sample.of(0.55), 0.5);
        day.atMost("time", ", by id", Sample.of(4), 3);
        day.atMost("time", ", by value", Sample.of(5), 3);
        Report.read(List.of(day, market)).write(folder);
        assertThat(folder.resolve("results.md"))
                .content()
                .contains("0 of 2 targets met")
                .containsSubsequence(
                        "| rate (day) | 0.6 | 0.6 to 0.6 | at least 0.7 | **no** |",
                        "| time, by value (day) | 5 | 5 to 5 | at most 3 | **no** |",
                        "## Figures",
                        "| time, by id (day) | 4 | 4 to 4 | target at most 3, missed |",
                        "| rate (market) | 0.55 | 0.55 to 0.55 | target at least 0.5 |");
    }

    @Test
    void publishingComparesWithTheBestPeerAndNeedsEveryCase() throws IOException {
        Run run = new Run(folder, false, "one");
        run.figure("Latency", Sample.of(123.4), "ns");
        for (String workload : List.of(" (day)", " (market)")) {
            for (String query : PeerComparison.QUERIES) {
                run.figure(query + ": rangecube with a name" + workload, Sample.of(900), "ns");
                run.figure(query + ": rangecube" + workload, Sample.of(1500), "ns");
                run.figure(query + ": DuckDB raw" + workload, Sample.of(900), "µs");
                run.figure(
                        query + ": QuestDB rolled up" + workload,
                        Sample.of(workload.contains("day") ? 30 : 3000),
                        "µs");
            }
            for (String rate : PeerComparison.RATES) {
                run.figure(rate + ": rangecube" + workload, Sample.of(2), "million trades/s");
                run.figure(rate + ": QuestDB" + workload, Sample.of(8), "million trades/s");
                run.figure(rate + ": QuestDB given names" + workload, Sample.of(9), "million trades/s");
            }
        }
        Report partial = Report.read(List.of(run, new Run(folder, false, "two")));
        assertThatIllegalStateException()
                .isThrownBy(() -> partial.publish(folder))
                .withMessageEndingWith(": two");
        Report.read(List.of(run)).publish(folder);
        assertThat(folder.resolve(Report.PAGE))
                .content()
                .contains("| High of one symbol | 1.5 µs | 900 µs (DuckDB) |")
                .contains("| Sustained ingest | 2.0 million/s | 9.0 million/s (QuestDB) |")
                .contains("| Latency | 123 | 123 to 123 | ns |");
    }
}
