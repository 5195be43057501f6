package io.rangecube.ingest.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import io.rangecube.ingest.LoadException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
}
