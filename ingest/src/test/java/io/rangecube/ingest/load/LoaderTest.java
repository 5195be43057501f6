package io.rangecube.ingest.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.Layout;
import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.Loader;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LoaderTest extends LoadFixture {
    private static final String HEADER = "ts,symbol,price,size\n";

    @Test
    void decimalsHoldForTheWholeFile() {
        LoadReport report = trades(HEADER + "bad\n" + filler(40_000) + "2024-03-13T09:30:00Z,FILL,1.000001,0.5\n")
                .skipBad()
                .load();

        assertThat(cells("trades", "volume", "low"))
                .containsExactly("2024-03-13T09:30:00Z FILL 40001 40000.5 1.000001");
        assertThat(report)
                .isEqualTo(new LoadReport(40_001, 0, 1, 0, 0, Optional.of(folder.resolve("test.cube.bad.csv"))));
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("trades.csv", "test.cube", "test.cube.bad.csv");
    }

    @Test
    void boundsHoldForTheWholeFileAndStartAtAMultipleOfTheStep() {
        loader(write("a.csv", HEADER + filler(40_000) + "2024-03-13,A,-7.3,1\n2024-03-13,A,99,1\n"))
                .range("level", "price", new BigDecimal("2.5"))
                .measure("n", "count()")
                .load();

        assertThat(cells("n")).containsExactly("-7.5 1", "0 40000", "97.5 1");
        try (Cube cube = Cube.open(cube())) {
            assertThat(((Dimension.Range) cube.schema().dimensions().getFirst()).steps())
                    .isEqualTo(43);
            assertThat(cube.info().plan().cuboids().getFirst().layout()).isEqualTo(Layout.DENSE);
        }
    }

    @Test
    void scatteredPointsGetTheSparseLayout() {
        loader(write("a.csv", "x,y\n0,0\n3000,3000\n"))
                .range("x", "x", BigDecimal.ONE)
                .range("y", "y", BigDecimal.ONE)
                .measure("n", "count()")
                .load();

        try (Cube cube = Cube.open(cube())) {
            assertThat(cube.info().plan().cuboids().getFirst().layout()).isEqualTo(Layout.SPARSE);
        }
    }

    @Test
    void aSumPastEighteenDigitsIsMadeWide() {
        loader(write("a.csv", "k,v\n" + "A,900000000000000000\n".repeat(20)))
                .category("k")
                .measure("total", "sum(v)")
                .skipBad()
                .load();

        assertThat(cells("total")).containsExactly("A 18000000000000000000");
    }

    @Test
    void aLaterFileThatNeedsMoreIsRefusedWithAllThatItNeeds() {
        trades(CLEAN).load();
        Path finer =
                write("finer.csv", HEADER + "2024-03-15,A,1.125,1\n" + filler(40_000) + "2024-03-15,A,1.00005,1\n");

        assertThatThrownBy(loader(finer).skipBad()::load)
                .isInstanceOf(LoadException.class)
                .hasMessageContainingAll("rangecube merge", "--decimals price=5");
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void moreDecimalsThanWereAskedForAreAnErrorUnlessRounded() {
        assertThatThrownBy(trades(CLEAN).decimals("price", 1)::load)
                .hasMessageContainingAll("line 3", "0.84", "--decimals price=2");

        trades(CLEAN).decimals("price", 1).round().load();
        assertThat(cells("low")).contains("2024-03-13T09:30:00Z NA 0.8", "2024-03-13T09:30:01Z 007 1234.2");
    }

    @Test
    void aBadRowInTheLastFileLeavesTheCubeAsItWas() {
        trades(CLEAN).load();

        assertThatThrownBy(loader(
                        write("good.csv", HEADER + filler(10)),
                        write("bad.csv", HEADER + filler(40_000) + "2024-03-15,A,x,1\n"))::load)
                .hasMessageContainingAll("bad.csv line 40002, column price", "'x' is not a number");
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
        assertThat(loader(folder.resolve("good.csv")).load().loaded()).isEqualTo(10);
    }

    @Test
    void skippedRowsAreSavedWithReasonsAndAreNotFormulas() throws IOException {
        LoadReport report =
                trades(CLEAN + "=1+1,A,1,1\n2024-03-15,A,1\n").skipBad().load();

        assertThat(Files.readAllLines(report.badRows().orElseThrow()))
                .satisfiesExactly(
                        header -> assertThat(header).isEqualTo("file,line,column,reason,row"),
                        time -> assertThat(time)
                                .contains(",6,ts,", "is not a time")
                                .endsWith("\"'=1+1,A,1,1\""),
                        width -> assertThat(width).contains(",7,,", "3 fields"));
    }

    @Test
    void theSkippedRowsAreNoMoreOpenThanAnyFileThatTheyCameFrom() throws IOException {
        Path shared = Files.setPosixFilePermissions(
                write("a.csv", CLEAN + "bad\n"), PosixFilePermissions.fromString("rw-r--r--"));
        Path secret = Files.setPosixFilePermissions(
                write("b.csv", HEADER + "worse\n"), PosixFilePermissions.fromString("rwxr-----"));
        if (System.getProperty("user.name").equals("root")) {
            Files.setAttribute(shared, "unix:uid", 4321);
        }

        Path bad = trades(shared, secret).skipBad().load().badRows().orElseThrow();

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(bad)))
                .isEqualTo("rw-r-----");
        assertThat(Files.getOwner(bad)).isEqualTo(Files.getOwner(shared));
    }

    @Test
    void theRootOfAFreshFileSystemIsAnEmptyFolder() throws IOException {
        Path found = Files.createDirectories(cube().resolve("lost+found"));

        assertThatThrownBy(trades(HEADER + filler(40_000) + "bad\n")::load).hasMessageContaining("line 40002");
        trades(CLEAN).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
        assertThat(found).exists();
    }

    @Test
    void aCubeMadeFromAHeaderIsFilledWithoutTouchingTheFolderAbove() throws IOException {
        Path rows = write("rows.csv", CLEAN);
        trades(HEADER).load();
        Path data = Files.setPosixFilePermissions(cube().resolve("data"), PosixFilePermissions.fromString("rw-r-----"));
        Files.setLastModifiedTime(folder, FileTime.fromMillis(0));

        loader(rows).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
        assertThat(Files.getLastModifiedTime(folder).toMillis()).isZero();
        assertThat(cube().resolve(".loading")).doesNotExist();
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(data)))
                .isEqualTo("rw-r-----");
    }

    @Test
    void theSameContentNeedsAFlagWhateverItsName() {
        trades(CLEAN).load();
        Path copy = write("copy.csv", CLEAN);

        assertThatThrownBy(loader(copy)::load).hasMessageContainingAll("trades.csv", "--again");
        assertThatThrownBy(loader(copy)::ingest).hasMessageContaining("--again");
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
        loader(copy).again().load();
        assertThat(cells("trades")).contains("2024-03-13T09:30:00Z NA 4");
    }

    @Test
    void aFileThatWasIngestedOrNamedTwiceIsNoticedToo() {
        Path file = write("a.csv", CLEAN);

        assertThatThrownBy(trades(file, file)::load).hasMessageContaining("--again");
        trades(file).decimals("price", 2).ingest();
        assertThatThrownBy(loader(file)::load).hasMessageContaining("--again");
    }

    @Test
    void theCubeRemembersItsColumnsAndRefusesOptionsThatDisagree() {
        loader(write("a.csv", "when,ticker,v\n2024-03-13,A,1\n"))
                .time("when")
                .category("symbol", "ticker")
                .measure("v", "sum(v)")
                .load();
        Path more = write("b.csv", "V,TICKER,WHEN\n2,A,2024-03-13\n");

        assertThatIllegalArgumentException()
                .isThrownBy(loader(more).bucket(Duration.ofMinutes(1))::load)
                .withMessageContainingAll("--bucket 1m", "1s");
        assertThatIllegalArgumentException()
                .isThrownBy(loader(more).zone(ZoneId.of("Asia/Tokyo"))::load)
                .withMessageContaining("UTC");
        assertThatIllegalArgumentException()
                .isThrownBy(loader(more).measure("v", "max(v)")::load)
                .withMessageContaining("sum(v)");
        assertThatIllegalArgumentException()
                .isThrownBy(loader(more).category("symbol", "v")::load)
                .withMessageContaining("ticker");
        assertThatIllegalArgumentException()
                .isThrownBy(loader(more).layout(Layout.DENSE)::load)
                .withMessageContaining("reindex");
        loader(more)
                .layout(Layout.TIMELINE)
                .blockSize(1)
                .zone(ZoneId.of("+00:00"))
                .load();
        loader(write("c.csv", "when,code,v\n2024-03-13,A,4\n"))
                .alias("ticker", "code")
                .load();
        assertThat(cells("v")).containsExactly("2024-03-13T00:00:00Z A 7");
    }

    @Test
    void anUnknownColumnListsThoseThatExist() {
        assertThatIllegalArgumentException()
                .isThrownBy(trades(CLEAN.replace("price", "px"))::load)
                .withMessageContainingAll("'price'", "ts, symbol, px, size");
    }

    @Test
    void filtersAndOddLotsGoByTextOrNumber() {
        LoadReport report = trades(CLEAN + "x,skip,x,x\n")
                .filter("symbol!=skip,007")
                .filter("price>=0")
                .volumeOnly("size<=100")
                .load();

        assertThat(report.filtered()).isEqualTo(3);
        assertThat(tradeCells()).containsExactly("2024-03-13T09:30:00Z NA 2 1300 12684 10.5 10.5");
    }

    @Test
    void aPreviewSuggestsTheOptions() {
        FilePreview preview = loader(write("a.csv", "<TICKER>;<DATE>;<TIME>;<LAST>;<VOL>\nA;20240313;093000;1,5;10\n"))
                .preview();

        assertThat(preview.columns())
                .extracting(FilePreview.Column::kind)
                .containsExactly("text", "date", "time of day", "number", "number");
        assertThat(String.join(" ", preview.suggestedOptions()))
                .isEqualTo("--time DATE+TIME --bucket 1s --dim TICKER --ohlcv LAST,VOL");
    }

    @Test
    void aStoppedLoadLeavesNothing() {
        Loader loader = trades(HEADER + filler(40_000));
        loader.listener(new LoadListener() {
            @Override
            public void progress(double fraction, long rows) {
                if (rows > 25_000) {
                    loader.stop();
                }
            }
        });

        assertThatThrownBy(loader::load).hasMessage("stopped");
        assertThat(folder.toFile().list()).containsExactly("trades.csv");
    }

    @Test
    void anIngestedRowIsVisibleBeforeTheNextArrives() throws Exception {
        trades(CLEAN).load();
        PipedOutputStream feed = new PipedOutputStream();
        CompletableFuture<LoadReport> ingest =
                CompletableFuture.supplyAsync(loader().stream("feed", new PipedInputStream(feed))::ingest);
        try (feed;
                Cube cube = Cube.open(cube())) {
            feed.write((HEADER + "2024-03-15,A,1.25,1\n").getBytes(UTF_8));
            feed.flush();
            for (long version = cube.version(); cube.info().rows() < 5; version = cube.version()) {
                assertThat(cube.awaitVersionAfter(version, Duration.ofSeconds(20)))
                        .isTrue();
            }
            assertThat(ingest).isNotDone();
        }
        assertThat(ingest.get(20, TimeUnit.SECONDS).loaded()).isOne();
    }

    @Test
    void anIngestThatFailsKeepsTheRowsBeforeOrLeavesNoCube() {
        assertThatThrownBy(trades(CLEAN)::ingest).hasMessageContainingAll("line 2", "--decimals price=2");
        assertThat(cube()).doesNotExist();

        assertThatThrownBy(trades(CLEAN + "oops\n2024-03-15,A,1,1\n").decimals("price", 2)::ingest)
                .hasMessageContainingAll("line 6", "4 rows before it");
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void ingestCancelsOverwritesAndDropsWhatASourceSentBefore() {
        Path feed = write("feed.csv", """
                feed,seq,kind,ts,symbol,price,size
                a,1,new,2024-03-13,A,10,1
                a,2,new,2024-03-13,A,99,1
                b,1,new,2024-03-13,B,5,1
                a,3,bust,2024-03-13,A,99,1
                b,2,fix,2024-03-13,B,6,2
                a,2,new,2024-03-13,A,99,1
                """);
        Loader loader = trades(feed)
                .source("feed")
                .sequence("seq")
                .cancelWhen("kind=bust")
                .overwriteWhen("kind=fix");

        assertThat(loader.ingest().duplicates()).isOne();
        assertThat(loader.ingest().duplicates()).isEqualTo(6);
        assertThat(tradeCells())
                .containsExactly("2024-03-13T00:00:00Z A 1 1 10 10 10", "2024-03-13T00:00:00Z B 1 2 12 6 6");
    }

    @Test
    void orderAndUniquenessHoldAcrossFilesAndRunsOnDisk() {
        List<Integer> ids = IntStream.range(0, 120_000).boxed().collect(Collectors.toCollection(ArrayList::new));
        ids.addAll(List.copyOf(ids.subList(0, 5000)));
        Collections.shuffle(ids, new Random(1));
        List<String> rows = ids.stream()
                .map(id -> "2024-03-13,S" + id % 2 + "," + id + ",1,"
                        + BigInteger.TWO.pow(64).add(BigInteger.valueOf(id - 60_000)) + "\n")
                .toList();
        String header = HEADER.strip() + ",id\n";

        LoadReport report = trades(
                        write("a.csv", header + String.join("", rows.subList(0, 70_000))),
                        write("b.csv", header + String.join("", rows.subList(70_000, rows.size()))))
                .orderBy("id")
                .unique("id")
                .load();

        assertThat(report.duplicates()).isEqualTo(5000);
        assertThat(cells("trades", "open", "close"))
                .containsExactly("2024-03-13T00:00:00Z S0 60000 0 119998", "2024-03-13T00:00:00Z S1 60000 1 119999");
    }

    @Test
    void anOptionOfTheOtherWayToLoadNamesThatWay() {
        Loader ordered = trades(CLEAN).orderBy("size");
        assertThatIllegalArgumentException().isThrownBy(ordered::ingest).withMessageContaining("are for load");
        ordered.load();
        assertThat(cells("open")).contains("2024-03-13T09:30:00Z NA 0.84");

        Loader numbered =
                loader(write("b.csv", HEADER + "2024-03-15,A,1,5\n".repeat(2))).sequence("size");
        assertThatIllegalArgumentException().isThrownBy(numbered::load).withMessageContaining("are for ingest");
        numbered.ingest();
        assertThat(cells("volume")).contains("2024-03-15T00:00:00Z A 5");
    }
}
