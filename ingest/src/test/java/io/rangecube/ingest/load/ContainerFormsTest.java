package io.rangecube.ingest.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import io.rangecube.Cube;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.Loader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.ArchiveOutputStream;
import org.apache.commons.compress.archivers.ArchiveStreamFactory;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveOutputStream;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.apache.commons.compress.compressors.gzip.GzipCompressorOutputStream;
import org.apache.commons.compress.compressors.gzip.GzipParameters;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContainerFormsTest extends LoadFixture {
    private static final int MIDDLE = CLEAN.indexOf("2024-03-13T09:30:01Z");
    private static final String FIRST_HALF = CLEAN.substring(0, MIDDLE);
    private static final String SECOND_HALF = ("ts,symbol,price,size\n" + CLEAN.substring(MIDDLE)).replace(',', ';');

    private static byte[] gzip(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
            out.write(text.getBytes(UTF_8));
        }
        return bytes.toByteArray();
    }

    private static byte[] zip() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream out = new ZipOutputStream(bytes)) {
            out.putNextEntry(new ZipEntry("day/a.csv"));
            out.write(FIRST_HALF.getBytes(UTF_8));
            out.putNextEntry(new ZipEntry("__MACOSX/day/._a.csv"));
            out.write(new byte[] {0, 5, 22, 7});
            out.putNextEntry(new ZipEntry("day/b.csv.gz"));
            out.write(gzip(SECOND_HALF));
        }
        return bytes.toByteArray();
    }

    private Path parquet(String select, String codec) throws SQLException {
        Path file = folder.resolve("trades.parquet");
        try (Connection duck = DriverManager.getConnection("jdbc:duckdb:");
                Statement sql = duck.createStatement()) {
            sql.execute("set autoinstall_known_extensions=false");
            sql.execute("copy (" + select + ") to '" + file + "' (format parquet, compression " + codec + ")");
        }
        return file;
    }

    @Test
    void compressionIsFoundWhateverTheName() throws IOException {
        trades(write("a.csv", gzip(FIRST_HALF)), write("b.gz", Zstd.compress(SECOND_HALF.getBytes(UTF_8))))
                .load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aZipGivesAllItsDataFiles() throws IOException {
        trades(write("day.zip", zip())).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aStreamMayBeAZip() throws IOException {
        trades().stream("feed", new ByteArrayInputStream(zip())).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aLiveStreamMayBeGzip() throws IOException {
        trades().stream("feed", new ByteArrayInputStream(gzip(CLEAN)))
                .decimals("price", 2)
                .ingest();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aBinaryFileIsNamedAsSuch() {
        byte[] noise = new byte[5000];
        new Random(1).nextBytes(noise);

        assertThatThrownBy(trades(write("noise", noise))::load).hasMessageContaining("neither text nor Parquet");
    }

    @Test
    void aFileThatWasCutShortLoadsNothingEvenWithSkipBad() throws IOException {
        byte[] whole = gzip(CLEAN + filler(50_000));

        assertThatThrownBy(trades(write("cut.gz", Arrays.copyOf(whole, whole.length - 20)))
                        .skipBad()::load)
                .isInstanceOf(LoadException.class)
                .hasMessageContainingAll("cut.gz", "cut short");
        assertThat(folder.toFile().list()).containsExactly("cut.gz");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            timestamp_ms | decimal(9,2)   | snappy
            timestamp    | decimal(18,6)  | zstd
            timestamp_ns | decimal(38,10) | gzip
            timestamptz  | double         | lz4
            timestamp_s  | float          | brotli
            varchar      | varchar        | uncompressed
            """)
    void parquetGivesTheCubeOfTheCleanFile(String time, String price, String codec) throws SQLException {
        String csv = "read_csv('" + write("clean.csv", CLEAN) + "', all_varchar=true)";
        trades(parquet(
                        "select [1, 2] as other, ts::" + time + " as ts, symbol, price::" + price
                                + " as price, size::int as size from " + csv,
                        codec))
                .load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void parquetMayHaveDictionariesNullsAndDates() throws SQLException {
        Path file = parquet(
                "select date '1969-12-31' as ts, 'S' || i % 2 as symbol, case when i % 2 = 0 then 1.234 end as price, 1::ubigint as size from range(10000) t(i)",
                "snappy");

        assertThat(trades(file).load().withMissingValues()).isEqualTo(5000);
        assertThat(tradeCells())
                .containsExactly(
                        "1969-12-31T00:00:00Z S0 5000 5000 6170 1.234 1.234",
                        "1969-12-31T00:00:00Z S1 5000 5000 0 - -");
    }

    private static byte[] joined(byte[] one, byte[] other) {
        return ByteBuffer.allocate(one.length + other.length)
                .put(one)
                .put(other)
                .array();
    }

    private static byte[] compressed(String codec, byte[] content) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        GzipParameters everyField = new GzipParameters();
        everyField.setFileName("a.csv");
        everyField.setComment("generated");
        everyField.setHeaderCRC(true);
        try (OutputStream out = codec.equals("gz")
                ? new GzipCompressorOutputStream(bytes, everyField)
                : new CompressorStreamFactory().createCompressorOutputStream(codec, bytes)) {
            out.write(content);
        }
        return bytes.toByteArray();
    }

    private static byte[] twoMembers(String codec) throws IOException {
        return joined(
                compressed(codec, FIRST_HALF.getBytes(UTF_8)),
                compressed(codec, CLEAN.substring(MIDDLE).getBytes(UTF_8)));
    }

    private static byte[] tar() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream out = new TarArchiveOutputStream(bytes)) {
            for (byte[] content : List.of(FIRST_HALF.getBytes(UTF_8), gzip(SECOND_HALF))) {
                TarArchiveEntry entry = new TarArchiveEntry("./day/" + content.length);
                entry.setSize(content.length);
                out.putArchiveEntry(entry);
                out.write(content);
                out.closeArchiveEntry();
            }
        }
        return bytes.toByteArray();
    }

    /** The bytes come one at a time, and none is ever said to be available. */
    private static InputStream trickle(byte[] bytes) {
        return new FilterInputStream(new ByteArrayInputStream(bytes)) {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                return super.read(into, offset, Math.min(1, length));
            }

            @Override
            public int available() {
                return 0;
            }
        };
    }

    @ParameterizedTest
    @ValueSource(strings = {"gz", "bzip2", "xz", "zstd"})
    void everyMemberIsReadHoweverSlowlyItArrives(String codec) throws IOException {
        trades().stream("feed", trickle(twoMembers(codec))).decimals("price", 2).ingest();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"gz", "bzip2", "xz", "zstd"})
    void aLastMemberThatIsCutAnywhereOrFollowedByOtherBytesIsRefused(String codec) throws IOException {
        byte[] whole = twoMembers(codec);
        for (int length = compressed(codec, FIRST_HALF.getBytes(UTF_8)).length + 1; length < whole.length; length++) {
            assertThatThrownBy(
                            trades(write("cut", Arrays.copyOf(whole, length))).skipBad()::load, "cut at %d", length)
                    .isInstanceOf(LoadException.class)
                    .hasMessageFindingMatch("cut short|data after a valid");
        }
        for (String more : List.of("x", "2024-03-15,A,1,1\n")) {
            assertThatThrownBy(trades(write("more", joined(whole, more.getBytes(UTF_8))))::load)
                    .isInstanceOf(LoadException.class)
                    .hasMessageContaining("cannot be read");
        }
        trades(write("whole", whole)).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aWrongGzipChecksumIsRefused() throws IOException {
        byte[] bytes = gzip(CLEAN);
        bytes[bytes.length - 6] ^= 1;
        assertThatThrownBy(trades(write("damaged", bytes))::load).hasMessageContaining("CRC32");
    }

    @Test
    void zstdMayHaveSkippableFramesAndALongWindow() throws IOException {
        byte[] skippable = {0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 1, 2};
        byte[] text = CLEAN.getBytes(UTF_8);
        // A frame that asks for a window of 2^30 bytes, with one raw block.
        byte[] frame = {
            0x28,
            (byte) 0xb5,
            0x2f,
            (byte) 0xfd,
            0,
            (byte) ((30 - 10) << 3),
            (byte) (text.length << 3 | 1),
            (byte) (text.length >> 5),
            0
        };

        trades(write("long", joined(joined(skippable, frame), joined(text, skippable))))
                .load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aTarGivesAllItsFilesUnlessItIsCutOrGoesOn() throws IOException {
        for (int length : new int[] {600, 1024, 1600, 2048}) {
            assertThatThrownBy(trades(write("cut.tar", Arrays.copyOf(tar(), length)))::load)
                    .isInstanceOf(LoadException.class)
                    .hasMessageContaining("cut short");
        }
        assertThatThrownBy(trades(write("two.tar", joined(tar(), tar())))::load).hasMessageContaining("after the end");

        trades(write("day.tar.xz", compressed("xz", tar()))).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    /** Names and texts by turns. */
    private Path archive(String format, String... entries) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        if (format.equals("folder")) {
            for (int i = 0; i < entries.length; i += 2) {
                Files.createDirectories(folder.resolve("in/" + entries[i]).getParent());
                write("in/" + entries[i], entries[i + 1]);
            }
            return folder.resolve("in");
        }
        try (ArchiveOutputStream<ArchiveEntry> out =
                new ArchiveStreamFactory("UTF-8").createArchiveOutputStream(format, bytes)) {
            if ((Object) out instanceof ZipArchiveOutputStream zip) {
                zip.setUseLanguageEncodingFlag(false);
            }
            for (int i = 0; i < entries.length; i += 2) {
                Path content = write("entry", entries[i + 1]);
                out.putArchiveEntry(out.createArchiveEntry(content, entries[i]));
                Files.copy(content, out);
                out.closeArchiveEntry();
            }
        }
        return write("in." + format, bytes.toByteArray());
    }

    private static String trade(int price) {
        return "ts,price,size\n2024-05-02," + price + ",1\n";
    }

    @ParameterizedTest
    @ValueSource(strings = {"folder", "zip", "tar"})
    void anArchiveGivesWhatItsUnpackedFolderDoes(String format) throws IOException {
        trades(archive(
                        format,
                        "symbol=A/b.csv",
                        trade(99),
                        "symbol=A/a.csv",
                        trade(1),
                        "symbol=A/b.csv",
                        trade(2),
                        "symbol=A/.old/a.csv",
                        trade(98),
                        "symbol=A/_stats/a.csv",
                        trade(97),
                        "symbol=A/_index.csv",
                        trade(96),
                        "_desk=x/symbol=B/a.csv",
                        trade(3)))
                .load();

        assertThat(cells("trades", "open", "close"))
                .containsExactly("2024-05-02T00:00:00Z A 2 1 2", "2024-05-02T00:00:00Z B 1 3 3");
    }

    @ParameterizedTest
    @CsvSource({
        "folder,_delta_log/0.json",
        "folder,.hoodie/0.commit",
        "zip,_delta_log/0.json",
        "tar,.hoodie/0.commit",
        "folder,metadata/v1.metadata.json"
    })
    void aTableWithALogIsRefused(String format, String log) throws IOException {
        assertThatThrownBy(trades(archive(format, "t/" + log, "{}", "t/symbol=A/a.csv", trade(1)))::load)
                .hasMessageContaining("deleted rows");
    }

    @Test
    void aPartOfATableWithALogIsRefused() throws IOException {
        Path table = archive("folder", "_delta_log/0.json", "{}", "symbol=A/a.csv", trade(1));

        for (String part : List.of("symbol=A", "symbol=A/a.csv")) {
            assertThatThrownBy(trades(table.resolve(part))::load).hasMessageContaining("Delta");
        }
    }

    @Test
    void theNamesInAZipAreUtf8WithoutItsFlagAndMayGiveColumns() throws IOException {
        Path zip = archive("zip", "x/Z\u00fcrich_1.csv", trade(1), "x/\u6771\u4eac_2.csv", trade(1));

        assertThatThrownBy(trades(zip).fromName(Pattern.compile("(?<symbol>.*)_1"))::load)
                .hasMessageContaining("_2.csv does not match");
        trades(zip).fromName(Pattern.compile("^(?<symbol>.*)_(?<size>\\d)")).load();

        assertThat(cells("volume"))
                .containsExactly("2024-05-02T00:00:00Z Z\u00fcrich 1", "2024-05-02T00:00:00Z \u6771\u4eac 2");
    }

    /** Blocks that are stored as they are mean the same in Deflate and in Deflate64. */
    @Test
    void aZipMayBeInDeflate64() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream out = new ZipOutputStream(bytes)) {
            out.setLevel(0);
            out.putNextEntry(new ZipEntry("a.csv"));
            out.write(CLEAN.getBytes(UTF_8));
        }
        byte[] zip = bytes.toByteArray();
        zip[8] = 9;
        zip[bytes.toString(StandardCharsets.ISO_8859_1).indexOf("PK\1\2") + 10] = 9;

        trades(write("large.zip", zip)).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aZipWhoseContentWasChangedIsRefused() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream out = new ZipOutputStream(bytes)) {
            out.setLevel(0);
            out.putNextEntry(new ZipEntry("a.csv"));
            out.write((CLEAN + filler(100)).getBytes(UTF_8));
        }
        String changed = bytes.toString(StandardCharsets.ISO_8859_1).replace("1200", "1300");

        assertThatThrownBy(trades(write("a.zip", changed.getBytes(StandardCharsets.ISO_8859_1)))::load)
                .hasMessageContainingAll("a.csv", "Checksum");
    }

    /** The fingerprints of older cubes must still match. */
    @Test
    void aFilesFingerprintIsItsLengthAndTwoChecksums() {
        loader(write("a.csv", "123456789"))
                .columns("k")
                .category("k")
                .measure("n", "count()")
                .load();

        try (Cube cube = Cube.open(cube())) {
            assertThat(cube.info().notes().keySet()).anyMatch(key -> key.startsWith("file.9-cbf43926e3069283-"));
        }
    }

    @Test
    void anArrowFileIsNamedWithItsCure() {
        assertThatThrownBy(trades(write("a.feather", "ARROW1\0\0 and so on"))::preview)
                .hasMessageContainingAll("Arrow", "as Parquet");
    }

    /** Each of these files was written by PyArrow, and has the one time 2024-05-02 10:15. */
    @ParameterizedTest
    @CsvSource({"int96,Asia/Tokyo,01:15", "int96,UTC,10:15", "int96-spark,,10:15"})
    void int96IsInTheFilesZoneWhichOnlySparksFooterTells(String name, String zone, String utc) {
        Supplier<Loader> loader =
                () -> loader().stream(name, getClass().getResourceAsStream("/parquet/" + name + ".parquet"))
                        .time("ts")
                        .zone(ZoneId.of("Asia/Tokyo"))
                        .measure("n", "count()");
        if (zone != null) {
            assertThatThrownBy(loader.get()::load).hasMessageContainingAll("row 1", "--file-zone " + zone);
        }

        (zone == null ? loader.get() : loader.get().fileZone(ZoneId.of(zone))).load();

        assertThat(cells("n")).containsExactly("2024-05-02T" + utc + ":00Z 1");
    }

    @Test
    void parquetsRowGroupsCountWhereItsFooterSaysThatThereAreNoRows() throws SQLException, IOException {
        Path file = parquet("select 'A' as k from range(37)", "uncompressed");
        String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
        // In Thrift: the count of 37 rows, and the start of a list of one row group.
        assertThat(bytes).containsOnlyOnce("\u0016J\u0019\u001c");
        Files.writeString(
                file, bytes.replace("\u0016J\u0019\u001c", "\u0016\0\u0019\u001c"), StandardCharsets.ISO_8859_1);

        loader(file).category("k").measure("n", "count()").load();

        assertThat(cells("n")).containsExactly("A 37");
    }

    @Test
    void parquetsUnsignedItemsStayUnsignedAndAListIsNoNumber() throws SQLException {
        Path file = parquet(
                "select [4000000000::uinteger] as a, [18446744073709551615::ubigint, 1] as b, [200::utinyint] as c, 60000::usmallint as d",
                "snappy");

        assertThatThrownBy(loader(file).category("b").measure("n", "sum(a)")::load)
                .hasMessageContainingAll("column a", "list");
        loader(file)
                .category("a")
                .category("b")
                .category("c")
                .measure("n", "sum(d)")
                .load();

        assertThat(cells("n")).containsExactly("4000000000 18446744073709551615,1 200 60000");
    }

    @Test
    void aWorkbookIsNamedWithItsCure() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream out = new ZipOutputStream(bytes)) {
            out.putNextEntry(new ZipEntry("xl/workbook.xml"));
        }

        assertThatThrownBy(trades(write("book", bytes.toByteArray()))::load).hasMessageContainingAll("xlsx", "as CSV");
        trades(write("book", CLEAN)).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            1.5 as "trade.price"                                   | "trade.price"
            {'price': 9, 'size': 9} as other, 1.5 as price         | price
            map {'a': [1]} as other, [{'size': 9}], 1.5 as price   | price
            {'id': 1, 'at': {'price': 1.5}} as trade               | "trade.at.price"
            """)
    void parquetMayHaveDottedNamesAndNestedColumns(String columns, String price) throws SQLException {
        Path file = parquet(
                "select " + columns + ", date '2024-05-02' as ts, 2 as size, [14, 37 + i] as codes from range(3) t(i)",
                "snappy");

        loader(file).time("ts").ohlcv(price, "size").filter("codes!~38").load();

        assertThat(cells("volume", "high")).containsExactly("2024-05-02T00:00:00Z 4 1.5");
    }

    @Test
    void parquetsBinaryMembersStayApart() throws SQLException {
        loader(parquet(
                        "select unhex(x) as symbol from unnest(['ff01', 'fe01', '0001', '0002', '4142']) t(x)",
                        "snappy"))
                .category("symbol")
                .measure("n", "count()")
                .load();

        assertThat(cells("n")).containsExactly("0x0001 1", "0x0002 1", "0xfe01 1", "0xff01 1", "AB 1");
    }

    @Test
    void parquetsTimeOfDayInUtcIsNotOnTheCubesClock() throws SQLException {
        loader(parquet("select date '2024-05-02' as day, timetz '14:30:00+00' as clock", "snappy"))
                .time("day", "clock")
                .zone(ZoneId.of("America/New_York"))
                .measure("n", "count()")
                .load();

        assertThat(cells("n")).containsExactly("2024-05-02T14:30:00Z 1");
    }

    @Test
    void parquetsNoiseIsRoundedItsBooleansCompareAndItsBadRowsAreSavedWhole() throws SQLException, IOException {
        Path file = parquet(
                "select * from (values (date '2024-05-02', 'A', 0.00031099999999999997::double, 1, true, 'x'), (null, 'A', 1, 2, true, 'y,z'), (null, 'A', 1, 2, false, ''))"
                        + " t(ts, symbol, price, size, maker, note)",
                "zstd");

        LoadReport report = trades(file)
                .decimals("price", 8)
                .round()
                .filter("maker=True")
                .skipBad()
                .load();

        assertThat(cells("high")).containsExactly("2024-05-02T00:00:00Z A 0.000311");
        assertThat(Files.readAllLines(report.badRows().orElseThrow()))
                .hasSize(2)
                .last()
                .asString()
                .endsWith("\",A,1,2,true,\"\"y,z\"\"\"");
    }

    private void tar(String options, Path file) throws Exception {
        Path into = Files.createDirectories(folder.resolve("unpacked"));
        assertThat(new ProcessBuilder("tar", options, file.toString(), "-C", into.toString())
                        .start()
                        .waitFor())
                .isZero();
    }

    @Test
    void tarsThatWereJoinedAreUnpackedWhole() throws Exception {
        byte[] first = Files.readAllBytes(archive("tar", "a.csv", FIRST_HALF));
        Path both = write("two.tar", joined(first, Files.readAllBytes(archive("tar", "b.csv", SECOND_HALF))));
        assertThatThrownBy(trades(both)::load).hasMessageContaining("tar -xi");
        tar("-xif", both);
        trades(folder.resolve("unpacked")).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void anArchiveWithALinkIsUnpacked() throws Exception {
        write("rows", CLEAN);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream out = new TarArchiveOutputStream(bytes)) {
            TarArchiveEntry link = new TarArchiveEntry("a.csv", TarArchiveEntry.LF_SYMLINK);
            link.setLinkName("../rows");
            out.putArchiveEntry(link);
            out.closeArchiveEntry();
        }
        Path file = write("link.tar", bytes.toByteArray());
        assertThatThrownBy(trades(file)::load).hasMessageContaining("unpack the archive, and load its folder");
        tar("-xf", file);
        trades(folder.resolve("unpacked")).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTarThatArrivesLiveIsNamedAsAFileOrPipedThroughTar(boolean piped) throws Exception {
        Path file = archive("tar", "a.csv", CLEAN);
        assertThatThrownBy(trades().stream("feed", new ByteArrayInputStream(Files.readAllBytes(file)))::ingest)
                .hasMessageContaining("name its file, or pipe it through tar -xO");
        Loader cured = piped
                ? trades().stream(
                        "feed",
                        new ProcessBuilder("tar", "-xOf", file.toString())
                                .start()
                                .getInputStream())
                : trades(file);
        cured.decimals("price", 2).ingest();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void anotherCodecIsPipedIn() throws IOException {
        Path file = write("a.lz4", compressed("lz4-framed", CLEAN.getBytes(UTF_8)));
        assertThatThrownBy(trades(file)::load).hasMessageContaining("pipe it to standard input");
        try (InputStream unpacked = new FramedLZ4CompressorInputStream(Files.newInputStream(file))) {
            trades().stream("standard input", unpacked).load();
        }
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aFileThatIsPackedTooDeepIsUnpackedFirst() throws IOException {
        byte[] packed = CLEAN.getBytes(UTF_8);
        for (int depth = 0; depth < 5; depth++) {
            packed = compressed("gz", packed);
        }
        assertThatThrownBy(trades(write("deep", compressed("gz", packed)))::load)
                .hasMessageContaining("unpack it first");
        trades(write("deep", packed)).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @ParameterizedTest
    @CsvSource({"ARROW1,save it as Parquet", "\u00d0\u00cf\u0011\u00e0,save it as CSV"})
    void aFormatThatIsNotReadIsSavedAsOneThatIs(String magic, String cure) throws SQLException {
        assertThatThrownBy(trades(write("a", (magic + "\0 and so on").getBytes(StandardCharsets.ISO_8859_1)))::load)
                .hasMessageContaining(cure);
        Path csv = write("clean.csv", CLEAN);
        trades(cure.endsWith("CSV") ? csv : parquet("from read_csv('" + csv + "', all_varchar=true)", "snappy"))
                .load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aTableWithALogAndAListAreExportedAsPlainParquet() throws SQLException, IOException {
        Path table = archive("folder", "_delta_log/0.json", "{}");
        Path part = Files.move(parquet("select 'A' as k, [7] as n", "snappy"), table.resolve("part.parquet"));
        assertThatThrownBy(loader(table).category("k").measure("n", "sum(n)")::load)
                .hasMessageContaining("export the table as plain Parquet, to another folder");
        assertThatThrownBy(loader(parquet("from '" + part + "'", "snappy"))
                        .category("k")
                        .measure("n", "sum(n)")::load)
                .hasMessageContaining("export it as plain columns");
        loader(parquet("select k, n[1] as n from '" + part + "'", "snappy"))
                .category("k")
                .measure("n", "sum(n)")
                .load();
        assertThat(cells("n")).containsExactly("A 7");
    }
}
