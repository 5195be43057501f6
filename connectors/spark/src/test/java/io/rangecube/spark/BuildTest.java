package io.rangecube.spark;

import static io.rangecube.spark.Tape.cubesIn;
import static io.rangecube.spark.Tape.lines;
import static io.rangecube.spark.Tape.read;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.merge.Manifest;
import io.rangecube.spark.shards.ShardFolder;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BuildTest extends LocalSession {
    private static final Tape THREE_DAYS = Tape.of(1, 3_000, 0, 71);

    private Path shards() {
        return folder.resolve("my shards");
    }

    @Test
    void shardsEqualSparksOwnAnswerAndTheLoadOfOneProcess() throws IOException {
        THREE_DAYS.write().save(shards().toString());
        THREE_DAYS.assertIsIn(shards());
        assertThat(lines(read(shards()))).isEqualTo(lines(read(THREE_DAYS.load(folder.resolve("one")))));
        assertThat(cubesIn(shards())).hasSize(3 * 3 + 1).allSatisfy(data -> {
            try (Cube cube = Cube.open(data.getParent())) {
                assertThat(cube.schema()).isEqualTo(Tape.SCHEMA);
                assertThat(cube.verify()).isEmpty();
            }
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void theShardsOfEachReleaseAreReadMergedAndAppendedTo(int format) throws IOException {
        Path frozen = Path.of(
                System.getProperty("rangecube.root"), "examples/src/test/resources/format-" + format + "/shards.zip");
        try (FileSystem zip = FileSystems.newFileSystem(frozen)) {
            ShardFixture.copy(zip.getPath("/"), shards());
        }
        ShardFixture.TAPE.assertIsIn(shards());
        Cubes.merge(folder.resolve("merged"), List.of(shards()));
        ShardFixture.TAPE.assertIsIn(folder.resolve("merged"));
        Tape later = Tape.of(2, 200, 26, 50);
        later.frame()
                .write()
                .format("rangecube")
                .option("accept", "overlap")
                .mode("append")
                .save(shards().toString());
        ShardFixture.TAPE.then(later).assertIsIn(shards());
    }

    @ParameterizedTest
    @CsvSource({"false,seq", "true,seq", "false,''"})
    void mergedShardsSettleTiesBetweenSymbolsAsOneLoadDoes(boolean aggregatesOnly, String orderBy) {
        Tape first = Tape.of(1, 500, 0, 30);
        Tape second = Tape.of(2, 500, 26, 50);
        for (Tape tape : List.of(first, second)) {
            (orderBy.isEmpty() ? tape.frame().sort("seq") : tape.frame())
                    .write()
                    .format("rangecube")
                    .options(Tape.OPTIONS)
                    .option("orderBy", orderBy)
                    .option("aggregatesOnly", aggregatesOnly)
                    .option("accept", "overlap")
                    .mode("append")
                    .save(shards().toString());
        }
        Cubes.merge(folder.resolve("merged"), List.of(shards()));
        try (Cube merged = Cube.open(folder.resolve("merged"));
                Cube one = Cube.open(first.then(second).load(folder.resolve("one")))) {
            assertThat(merged.schema().keepsEvents()).isEqualTo(!aggregatesOnly);
            assertThat(merged.verify()).isEmpty();
            assertThat(opensAndCloses(merged)).hasSizeGreaterThan(50).isEqualTo(opensAndCloses(one));
            if (!aggregatesOnly) {
                assertThat(events(merged)).hasSize(1_000).isEqualTo(events(one));
            }
        }
    }

    private static List<String> opensAndCloses(Cube cube) {
        List<String> bars = new ArrayList<>();
        for (Cursor bar = cube.query("open", "close").by("time").prepare().cursor(); bar.next(); ) {
            bars.add(bar.time() + " " + bar.asDecimal(0) + " " + bar.asDecimal(1));
        }
        return bars;
    }

    private static List<String> events(Cube cube) {
        List<String> events = new ArrayList<>();
        for (EventCursor event = cube.query().prepare().events(); event.next(); ) {
            events.add(event.time() + event.member(1) + event.member(2) + " " + event.number(3) + " " + event.value(0));
        }
        return events;
    }

    @Test
    void mergedShardsAreOneCubeThatAWriterCarriesOn() {
        THREE_DAYS.write().save(shards().toString());
        Path merged = folder.resolve("merged");
        Cubes.merge(merged, List.of(shards()));
        assertThat(lines(read(merged))).isEqualTo(lines(read(THREE_DAYS.load(folder.resolve("one")))));
        try (CubeWriter writer = CubeWriter.open(merged)) {
            writer.appender()
                    .at(Tape.MIDNIGHT.toEpochMilli() * 1_000_000)
                    .member(1, "NEW")
                    .member(2, "V0")
                    .position(3, 100)
                    .append();
            writer.flush();
            assertThat(lines(read(merged).selectExpr("sum(trades)"))).containsExactly("[3001]");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "remote:"})
    void anAppendAddsDaysAndAddsToThoseThatAreThere(String scheme) throws IOException {
        String path = scheme + shards();
        Tape first = Tape.of(1, 500, 0, 30);
        Tape second = Tape.of(2, 500, 26, 71);
        first.write().mode("append").save(path);
        Dataset<Row> loadedBefore = read(path);
        List<Path> firstDay = cubesIn(shards()).stream()
                .filter(cube -> cube.toString().contains("2026-03-07_"))
                .toList();
        second.frame()
                .write()
                .format("rangecube")
                .option("accept", "overlap")
                .mode("append")
                .save(path);
        first.then(second).assertIsIn(path);
        assertThat(lines(loadedBefore.selectExpr("sum(trades)"))).containsExactly("[1000]");
        assertThat(cubesIn(shards())).hasSize(3 * 3 + 1).containsAll(firstDay);

        assertThatThrownBy(() ->
                        second.write().option("bucket", "1s").mode("append").save(path))
                .hasMessageContaining("cannot append");
        assertThatThrownBy(() -> second.write().save(path)).hasMessageContaining("has shards already");
        second.write().mode("ignore").save(path);
        first.then(second).assertIsIn(path);

        second.write().option("period", "1mo").mode("overwrite").save(path);
        second.assertIsIn(path);
        assertThat(cubesIn(shards())).hasSize(3 + 1);

        // This comes last, since the other tasks of a failed job may still upload their cubes.
        assertThatThrownBy(() -> second.write().mode("append").save(path)).hasMessageContaining("accept=overlap");
        second.assertIsIn(path);
    }

    @Test
    void aDynamicOverwriteReplacesTheDaysThatItWritesInAllParts() {
        String path = shards().toString();
        Tape others = Tape.of(1, 300, 0, 20).then(Tape.of(2, 300, 50, 60));
        others.then(Tape.of(3, 300, 25, 40)).write().save(path);
        Tape mended = Tape.of(4, 1, 30, 31);
        mended.write()
                .option("partitionOverwriteMode", "dynamic")
                .mode("overwrite")
                .save(path);
        others.then(mended).assertIsIn(path);

        mended.write().option("period", "1mo").mode("overwrite").save(path);
        mended.assertIsIn(path);
        spark.conf().set("spark.sql.sources.partitionOverwriteMode", "DYNAMIC");
        try {
            assertThatThrownBy(() -> others.write().mode("overwrite").save(path))
                    .hasMessageContaining("period=1d");
        } finally {
            spark.conf().unset("spark.sql.sources.partitionOverwriteMode");
        }
        mended.assertIsIn(path);
    }

    @Test
    void whatAnAppendLeavesOutComesFromTheFirstJob() {
        Tape tape = Tape.of(1, 100, 0, 5);
        tape.write().save(shards().toString());
        Dataset<Row> rows = tape.frame().withColumn("other", expr("ts + interval 90 days"));
        rows.write().format("rangecube").option("time", "other").mode("append").save(shards().toString());
        rows.write()
                .format("rangecube")
                .option("accept", "overlap")
                .mode("append")
                .save(shards().toString());
        assertThat(lines(read(shards()).groupBy(expr("month(time)")).sum("trades")))
                .containsExactly("[3, 200]", "[6, 100]");
    }

    @Test
    void aCommitThatTakesEffectAndThenFailsIsASuccess() throws IOException {
        Path fault = Files.createFile(folder.resolve(RemoteFileSystem.TIME_OUT));
        THREE_DAYS.write().save("remote:" + shards());
        assertThat(fault).doesNotExist();
        THREE_DAYS.assertIsIn(shards());
    }

    @Test
    void aReplacedShardIsNotKeptOpen() throws IOException {
        for (int i = 0; i < 2; i++) {
            Tape.of(i, 100, 0, 5).write().mode("overwrite").save(shards().toString());
            assertThat(lines(read(shards()).selectExpr("sum(trades)"))).containsExactly("[100]");
        }
        assertThat(Files.readAllLines(Path.of("/proc/self/maps")))
                .filteredOn(mapping -> mapping.contains(shards().toString()))
                .isNotEmpty()
                .noneMatch(mapping -> mapping.endsWith("(deleted)"));
    }

    @Test
    void aTaskThatFailsAfterStoringAShardCountsOnce() throws IOException {
        Path fault = Files.createFile(folder.resolve(RemoteFileSystem.FAIL));
        THREE_DAYS.write().save("remote:" + shards());
        assertThat(fault).doesNotExist();
        THREE_DAYS.assertIsIn(shards());
        assertThat(cubesIn(shards())).hasSize(3 * 3 + 1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "append    | symbol | if(seq = 1002999, null, symbol)    | null in the column symbol",
                "overwrite | ts     | if(seq = 1002999, null, ts)        | null in the column ts",
                "overwrite | price  | if(seq = 1002999, 112.50, price)   | 112.50 is outside the range level",
                "dynamic   | price  | if(seq = 1002999, 112.50, price)   | 112.50 is outside the range level",
                "append    | price  | if(seq = 1002999, 99.125, price)   | price",
                "append    | size   | if(seq = 1002999, 'lots', '100')   | 'lots' in the column size"
            })
    void aJobThatFailsLeavesTheOldDataWhole(String mode, String column, String spoiled, String message) {
        Tape old = Tape.of(2, 200, 0, 30);
        old.write().save(shards().toString());
        assertThatThrownBy(() -> THREE_DAYS
                        .frame()
                        .withColumn(column, expr(spoiled))
                        .write()
                        .format("rangecube")
                        .options(Tape.OPTIONS)
                        .option("accept", "overlap")
                        .option("partitionOverwriteMode", mode.equals("dynamic") ? mode : "static")
                        .mode(mode.replace("dynamic", "overwrite"))
                        .save(shards().toString()))
                .hasMessageContaining(message);
        old.assertIsIn(shards());
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "remote:"})
    void ofTwoJobsFromOneManifestTheSecondIsRefused(String scheme) throws IOException {
        Tape.of(1, 10, 0, 1).write().save(scheme + shards());
        ShardFolder shards = ShardFolder.of(spark, Map.of("path", scheme + shards()));
        Manifest old = shards.latest().orElseThrow();
        shards.commit(new Manifest(2, old.options(), old.template(), old.shards(), old.arrivals()), "job-one");
        assertThatThrownBy(() -> shards.commit(
                        new Manifest(2, old.options(), old.template(), List.of(), old.arrivals()), "job-two"))
                .hasMessageContaining("another job");
        assertThat(shards.latest().orElseThrow().shards()).isEqualTo(old.shards());
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "dim      | symbol       | has no option 'dim'",
                "dims     | ticker       | there is no column 'ticker'",
                "time     | seq          | time needs a timestamp",
                "bucket   | 1mo          | the option bucket",
                "zone     | New York     | the option zone",
                "period   | 1h           | the option period",
                "parts    | 0            | the option parts",
                "ranges   | level        | the option ranges",
                "ohlcv    | price        | the option ohlcv",
                "ohlcv    | price,venue  | as in venue=4",
                "measures | sum(size     | the option measures",
                "decimals | prize=2      | the option decimals"
            })
    void anOptionThatDoesNotFitIsRefusedBeforeAnythingIsWritten(String option, String value, String message) {
        assertThatThrownBy(
                        () -> Tape.of(1, 5, 0, 1).write().option(option, value).save(shards().toString()))
                .hasMessageContaining(message);
        assertThat(shards()).doesNotExist();
    }

    @Test
    void aFolderThatHoldsSomethingElseIsNeverOverwritten() throws IOException {
        Path other = Files.writeString(Files.createDirectory(shards()).resolve("notes.txt"), "mine");
        assertThatThrownBy(() -> THREE_DAYS.write().mode("overwrite").save(shards().toString()))
                .hasMessageContaining("something other than shards");
        assertThat(other).hasContent("mine");
    }

    @Test
    void noRowsMakeAnEmptyTable() {
        new Tape(List.of()).write().save(shards().toString());
        assertThat(lines(read(shards()).selectExpr("count(*)", "sum(volume)"))).containsExactly("[0, null]");
    }

    @Test
    void otherTypesOfColumnAreReadExactly() {
        spark.sql("""
                        select * from values (timestamp_ntz'2026-07-01 09:30:00', 7, -0.3d, 0.1f, ' 2.5', 1234567890123456.25),
                            (timestamp_ntz'2026-07-01 09:30:00.5', 7, -0.25d, 0.2f, null, 9234567890123456.50)
                            as t(`Local.Time`, id, d, f, s, big)""")
                .write()
                .format("rangecube")
                .options(Map.of(
                        "time", "local.time",
                        "zone", "Asia/Tokyo",
                        "dims", "id",
                        "ranges", "step=d:0.1",
                        "measures", "d=sum(d), f=sum(f), s=avg(s), big=sum(big*1000), p=product(f*10)",
                        "wide", "big",
                        "decimals", "d=2, f=1, s=1"))
                .save(shards().toString());
        assertThat(lines(read(shards()).withColumn("p", expr("round(p, 9)"))))
                .containsExactly("[2026-07-01T00:30:00Z, 7, -0.3, -0.55, 0.3, 2.5, 10469135780246912750, 2.0]");
    }

    @Test
    void aCubeNeedsNeitherTimeNorACategory() {
        spark.range(100)
                .write()
                .format("rangecube")
                .options(Map.of("ranges", "tens=id:50", "measures", "total=sum(id)"))
                .save(shards().toString());
        assertThat(lines(read(shards()))).containsExactly("[0, 1225]", "[50, 3725]");
    }

    @ParameterizedTest
    @CsvSource({"1d, 1w, 11", "2d, 10d, 8", "1d, 1mo, 3", "1h, 1y, 2"})
    void noBucketIsSplitOverTwoPeriods(String bucket, String period, int periods) throws IOException {
        spark.range(64 * 24)
                .selectExpr("timestamp_seconds(1765065600 + id * 3600) as ts")
                .write()
                .format("rangecube")
                .options(Map.of("time", "ts", "bucket", bucket, "period", period, "measures", "n=count()"))
                .option("zone", "Asia/Kolkata")
                .save(shards().toString());
        assertThat(cubesIn(shards())).hasSize(periods + 1);
        assertThat(lines(read(shards()).selectExpr("count(time) = count(distinct time)", "sum(n)")))
                .containsExactly("[true, 1536]");
    }
}
