package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.cli.output.Figures;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import java.io.File;
import java.io.IOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest extends CliFixture {
    private Process spawn(String command, String... flags) throws IOException {
        List<String> words = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                VectorModule.FLAG,
                "-XX:+UseSerialGC"));
        words.addAll(List.of(System.getProperty("rangecube.writerFlags").split(" ")));
        words.addAll(List.of(flags));
        words.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
        words.addAll(List.of(words(command)));
        return new ProcessBuilder(words)
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("output").toFile())
                .start();
    }

    private String outputOf(Process process, int status) throws Exception {
        try {
            assertThat(process.waitFor(120, TimeUnit.SECONDS)).isTrue();
            String output = Files.readString(folder.resolve("output"));
            assertThat(process.exitValue()).as(output).isEqualTo(status);
            return output;
        } finally {
            process.destroyForcibly();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "demo",
                "load",
                "ingest",
                "query",
                "events",
                "join",
                "watch",
                "plot",
                "info",
                "verify",
                "recover",
                "advise",
                "reindex",
                "merge",
                "delete",
                "trim",
                "backup",
                "completion"
            })
    void everyCommandsHelpHasAnExample(String command) {
        assertThat(ok(command + " --help").split("Example:", -1)[1]).contains("rangecube " + command);
        assertThat(ok("--help")).contains("\n  " + command + " ");
    }

    @Test
    void aLoadPrintsOneLineAndABarOnlyOnATerminal() {
        Result result = run(
                "load ~/day.cube - --filter venue=N --skip-bad" + SCHEMA, TRADES + "2024-03-01,A,N,,1\nend\n", true);

        assertThat(result.out())
                .hasLineCount(1)
                .startsWith("4 rows loaded, 1 filtered, 1 skipped, 1 with missing values")
                .contains("day.cube.bad.csv");
        assertThat(result.err()).contains("[####").endsWith("\r\u001b[K");
    }

    @Test
    void aLoadWithoutASchemaSuggestsACommandThatWorks() throws IOException {
        Files.writeString(folder.resolve("my trades.csv"), TRADES);
        Result result = run("load ~/day.cube '~/my trades.csv'");

        assertThat(result.status()).isEqualTo(2);
        assertThat(folder.resolve("day.cube")).doesNotExist();
        ok(result.out().substring(result.out().indexOf("rangecube load") + "rangecube ".length()));
        assertThat(csv("~/day.cube volume --where symbol=SPY --where venue=N")).endsWith("200");
    }

    @Test
    void theCureForMoreDecimalsWorks() {
        loadTrades();
        String finer = TRADES.replace("10.25", "10.125").replace("03-01", "03-04");
        Result refusal = run("load ~/day.cube -", finer, false);

        assertThat(refusal.status()).isOne();
        ok(refusal.err().replaceAll("(?s).*'rangecube (.*)'.*", "$1").replace("WIDER", "~/wider"));
        ok("load ~/wider.cube -", finer);
        assertThat(csv("~/wider.cube trades low")).endsWith("8,10.125");
    }

    @Test
    void cubesAreCopiedMergedTrimmedAndVerified() {
        loadTrades();
        ok("backup ~/day.cube ~/copy.cube");
        ok("merge ~/both.cube ~/day.cube ~/copy.cube --accept overlap");

        assertThat(ok("trim ~/both.cube --before 09:31")).contains("Dropped 4 rows");
        assertThat(csv("~/both.cube volume")).endsWith("220");
        assertThat(ok("recover ~/both.cube") + ok("verify ~/both.cube")).contains("up to date", "OK");
        assertThat(ok("info ~/both.cube --format csv"))
                .contains("content,rows,4", "input,price,2 decimals", "writer,pid,0");
    }

    @Test
    void aMergeTakesTheShardsThatTheLatestManifestNames() throws IOException {
        loadTrades();
        Path shards = Files.createDirectories(folder.resolve("shards/job-1")).getParent();
        for (String name : List.of("a", "b", "replaced")) {
            ok("backup ~/day.cube ~/shards/job-1/" + name);
        }
        String manifest = "format=1\ntemplate=job-1/empty\nshard.0=job-1/a 0 0 0 0\nshard.1=job-1/b 0 1 0 0\ntotal=2\n";
        Files.writeString(
                shards.resolve("manifest-000000000001"),
                "format=1\ntemplate=job-1/empty\nshard.0=job-1/replaced 0 0 0 0\ntotal=1\n");
        Path latest = Files.writeString(shards.resolve("manifest-000000000002"), manifest);

        assertThat(run("merge ~/all.cube ~/shards ~/day.cube").err()).contains("same rows as");
        assertThat(ok("merge ~/all.cube ~/shards ~/day.cube --accept overlap")).contains("12 rows");
        assertThat(ok("merge ~/bars.cube ~/shards --bucket 1m")).contains("8 rows");
        for (String lost : List.of("total", "shard.1")) {
            Files.writeString(latest, manifest.replace(lost, "#"));
            assertThat(run("merge ~/none.cube ~/shards").err()).contains("is damaged: it has no " + lost);
        }
        Files.writeString(latest, manifest.replaceFirst("(shard.1=\\S+) .*", "$1"));
        assertThat(run("merge ~/none.cube ~/shards").err()).contains("shard.1 is not a path and four numbers");
        Files.writeString(latest, manifest.replace("format=1", "format=2"));
        assertThat(run("merge ~/none.cube ~/shards").err()).contains("too new");
        assertThat(folder.resolve("none.cube")).doesNotExist();
    }

    @Test
    void aFailureExitsWithOne() {
        loadTrades();
        try (CubeWriter _ = CubeWriter.open(folder.resolve("day.cube"))) {
            for (String command : List.of(
                    "query ~/none.cube",
                    "load ~/new.cube ~/none.csv" + SCHEMA,
                    "backup ~/day.cube ~/day.cube",
                    "ingest ~/day.cube -")) {
                Result result = run(command);
                assertThat(result.status()).as(command).isOne();
                assertThat(result.err()).hasLineCount(1).doesNotContain("Exception");
            }
        }
    }

    @Test
    void theAdvisedCommandBuildsThePlanAndChangesNoResult() {
        loadTrades();
        List<String> before = csv("~/day.cube volume --where venue=N --log ~/queries.log");
        String advice = ok("advise ~/day.cube --log ~/queries.log --budget 200MB");

        assertThat(advice).contains("Predicted gain", "Predicted size");
        String built = ok(advice.substring(advice.indexOf("reindex ")));
        assertThat(advice).contains(built.substring(built.indexOf('\n')));
        assertThat(csv("~/day.cube volume --where venue=N")).isEqualTo(before);
        assertThat(ok("reindex ~/day.cube --layout dense --block 4")).contains("dense(time:4, symbol, venue)");
    }

    @Test
    void theDemoIsWatchedByASecondProcess() {
        String said = ok("demo --trades 20000 --keep ~/demo.cube");
        long onDisk = Arrays.stream(folder.resolve("demo.cube").toFile().listFiles())
                .mapToLong(File::length)
                .sum();
        assertThat(said)
                .contains("It takes " + Figures.bytes(onDisk) + " on disk")
                .contains("A second process", "20000 trades   GAA", "afterwards     p50", "2024-03-01T15:00:00-05:00");
    }

    @Test
    @Tag("large")
    void aFileOfOrdersLargerThanTheHeapIsJoined() throws Exception {
        loadTrades();
        try (Writer file = Files.newBufferedWriter(folder.resolve("orders.csv"))) {
            file.write("symbol,at,note\n");
            for (int i = 0; i < 200_000; i++) {
                file.write((i % 2 == 0 ? "SPY" : "IBM") + ",2024-03-01 09:31:00," + i + "x".repeat(350) + "\n");
            }
        }
        List<String> lines = outputOf(
                        spawn("join ~/day.cube ~/orders.csv close --on symbol --at at --format csv", "-Xmx64m"), 0)
                .lines()
                .skip(1)
                .toList();
        assertThat(lines).hasSize(200_000);
        for (int i = 0; i < lines.size(); i++) {
            assertThat(lines.get(i)).contains("," + i + "x").endsWith(i % 2 == 0 ? ",11" : ",200");
        }
    }

    @Test
    @Tag("large")
    void aFileLargerThanTheHeapLoadsQuietlyInAnyLocale() throws Exception {
        try (Writer file = Files.newBufferedWriter(folder.resolve("big.csv"))) {
            file.write("TS,SIZE,PRICE,symbol,venue,note\n");
            for (int i = 0; i < 400_000; i++) {
                file.write("2024-03-01 09:30:00,1,2.5,A,N," + "x".repeat(200) + "\n");
            }
        }
        Process load = spawn(
                "load ~/day.cube ~/big.csv" + SCHEMA,
                "-Xmx64m",
                "-Duser.language=tr",
                "-Duser.country=TR",
                "-Duser.timezone=Asia/Tokyo");

        assertThat(outputOf(load, 0))
                .matches("400000 rows loaded, 0 filtered, 0 skipped, 0 with missing values \\([\\d.]+ m?s\\)\n");
        assertThat(csv("~/day.cube notional --by time")).endsWith("2024-03-01T09:30:00-05:00,1000000");
    }

    @Test
    void anIngestThatIsToldToEndClosesItsCube() throws Exception {
        Process ingest = spawn("ingest ~/day.cube - --decimals price=2" + SCHEMA);
        try {
            ingest.getOutputStream().write(TRADES.getBytes(StandardCharsets.UTF_8));
            ingest.getOutputStream().flush();
            while (ingest.isAlive() && !run("query ~/day.cube volume").out().contains("510")) {
                Thread.sleep(50);
            }
            assertThat(ok("watch ~/day.cube --count 1")).contains("writer " + ingest.pid(), "lag 0 events");
        } finally {
            ingest.toHandle().destroy();
        }

        assertThat(outputOf(ingest, 143)).isEmpty();
        assertThat(ok("info ~/day.cube --format csv")).contains("writer,durable,4", "writer,pid,0");
    }

    @Test
    void aBackupOrAReindexThatIsToldToEndLeavesAReadableCubeAndNothingElse() throws Exception {
        loadTrades();
        try (CubeWriter writer = CubeWriter.open(folder.resolve("day.cube"));
                BulkLoad load = writer.bulkLoad()) {
            for (int i = 0; i < 500_000; i++) {
                load.at(1_709_303_400_000_000_000L + i * 50_000_000L)
                        .member(1, "S" + i % 999)
                        .member(2, "V" + i % 7)
                        .value(0, i)
                        .value(1, 1)
                        .add();
            }
            load.commit();
        }
        List<String> files = List.of(folder.resolve("day.cube").toFile().list());
        endWhen(spawn("backup ~/day.cube ~/copy.cube"), () -> Files.exists(folder.resolve("copy.cube/lock")));
        // On a busy machine the signal can come after the copy is complete.
        if (Files.exists(folder.resolve("copy.cube"))) {
            assertThat(csv("~/copy.cube trades")).endsWith("500004");
        }
        endWhen(
                spawn("reindex ~/day.cube --index 'timeline(time:1, symbol, venue)' --index 'sparse(time:1, symbol)'"),
                () -> run("info ~/day.cube --format csv").out().matches("(?s).*writer,pid,[1-9].*"));
        assertThat(csv("~/day.cube trades")).endsWith("500004");
        assertThat(folder.resolve("day.cube").toFile().list()).containsExactlyInAnyOrderElementsOf(files);
        ok("verify ~/day.cube");
    }

    private void endWhen(Process process, BooleanSupplier hasBegun) throws Exception {
        try {
            while (process.isAlive() && !hasBegun.getAsBoolean()) {
                Thread.sleep(2);
            }
        } finally {
            process.toHandle().destroy();
        }
        outputOf(process, 143);
    }

    @Test
    void aTrimFarPastTheEndIsRefusedAndItsCureWorks() {
        loadTrades();
        Result slip = run("trim ~/day.cube --before 2204-03-01");
        assertThat(slip.status()).isNotZero();
        assertThat(csv("~/day.cube trades")).endsWith("4");
        assertThat(ok("trim ~/day.cube " + slip.err().substring(slip.err().lastIndexOf("--before"))))
                .contains("Dropped 4 rows");
    }

    @Test
    void aTrimByTimeOfDayIsRefusedWhereAStrayTimeIsTheLatest() {
        ok("load ~/day.cube -" + SCHEMA, TRADES);
        try (CubeWriter writer = CubeWriter.open(folder.resolve("day.cube"))) {
            writer.appender()
                    .at(1_750_000_000_000_000_000L)
                    .member(1, "SPY")
                    .member(2, "N")
                    .append();
        }
        assertThat(run("trim ~/day.cube --before 09:31").err()).contains("far from the others", "give the date");
        assertThat(ok("trim ~/day.cube --before 2024-03-01T09:31")).contains("Dropped 2 rows");
    }

    @Test
    void aCodecThatCannotBeUnpackedLoadsFromAnotherTemporaryFolder() throws Exception {
        byte[] text = TRADES.getBytes(StandardCharsets.UTF_8);
        // A zstd frame with one raw block.
        Path file = Files.write(folder.resolve("in.zst"), new byte[] {
            0x28, (byte) 0xb5, 0x2f, (byte) 0xfd, 0, 0, (byte) (text.length << 3 | 1), (byte) (text.length >> 5), 0
        });
        Files.write(file, text, StandardOpenOption.APPEND);
        String load = "load ~/day.cube ~/in.zst" + SCHEMA;
        assertThat(outputOf(spawn(load, "-Djava.io.tmpdir=" + folder.resolve("none")), 1))
                .contains("-Djava.io.tmpdir=FOLDER");
        outputOf(spawn(load, "-Djava.io.tmpdir=" + folder), 0);
        assertThat(csv("~/day.cube volume")).endsWith("510");
    }

    @Test
    @Tag("large")
    void aLoadThatRunsOutOfMemoryIsAllowedMore() throws Exception {
        Files.writeString(
                folder.resolve("in.csv"), TRADES + ("2024-03-01,A,N,1,1" + " ".repeat(900_000) + "\n").repeat(9));
        String load = "load ~/day.cube ~/in.csv" + SCHEMA;
        assertThat(outputOf(spawn(load, "-Xmx12m"), 1)).contains("-Xmx4g");
        outputOf(spawn(load, "-Xmx4g"), 0);
        assertThat(csv("~/day.cube volume")).endsWith("519");
    }
}
