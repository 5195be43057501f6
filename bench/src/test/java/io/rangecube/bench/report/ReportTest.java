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
        Report partial = Report.read(List.of(run, new Run(folder, false, "two")));
        assertThatIllegalStateException()
                .isThrownBy(() -> partial.publish(folder))
                .withMessageEndingWith(": two");
        Report.read(List.of(run)).publish(folder);
        assertThat(page)
                .content()
                .startsWith("Before\n")
                .endsWith("After\n")
                .contains("| Latency | 123 | ns |")
                .doesNotContain("stale");
    }
}
