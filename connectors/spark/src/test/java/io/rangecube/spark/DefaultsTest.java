package io.rangecube.spark;

import static io.rangecube.spark.Tape.lines;
import static io.rangecube.spark.Tape.read;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** With no further option, a write gives the right numbers or fails with a cure. */
class DefaultsTest extends LocalSession {
    private static final String NOON = "timestamp'2026-03-02 12:00:";

    private DataFrameWriter<Row> write(String rows) {
        return spark.sql("select * from values " + rows + " as t(ts, price, size)")
                .write()
                .format("rangecube")
                .option("time", "ts")
                .option("ohlcv", "price,size")
                .option("path", folder.resolve("shards").toString())
                .mode("append");
    }

    private String stored(String... columns) {
        return String.join(" ", lines(read(folder.resolve("shards")).selectExpr(columns)));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "(timestamp_ntz'2026-03-02 12:00:00', -9999, 1) | null-marker   | [2026-03-02T17:00:00Z, -9999, 1]",
                "(timestamp_ntz'2026-03-02 12:00:00', 10, -2)   | negative-size | [2026-03-02T17:00:00Z, 10, -2]",
                "(timestamp_ntz'2026-03-02 12:00:00', int(null), int(null)) | no-trade | [2026-03-02T17:00:00Z, null, 0]",
                "(timestamp_ntz'2026-11-01 01:30:00', 10, 1)    | clock-change  | [2026-11-01T05:30:00Z, 10, 1]",
                "(timestamp_ntz'2026-03-08 02:30:00', 10, 1)    | clock-change  | [2026-03-08T07:30:00Z, 10, 1]"
            })
    void aRowWithTwoReadingsFailsUntilItsDoubtIsAccepted(String row, String doubt, String asWritten) {
        DataFrameWriter<Row> writer = write(row).option("zone", "America/New_York");
        assertThatThrownBy(writer::save).hasStackTraceContaining("accept=" + doubt);
        writer.option("accept", doubt).save();
        assertThat(stored("time", "low", "volume")).isEqualTo(asWritten);
    }

    @Test
    void theCuresOfTheDoubtsNeedNoAccepting() {
        String rows =
                "(timestamp'2026-11-01 01:30:00-05:00', -9999, 1), (timestamp'2026-11-01 01:30:00-05:00', 10, -2), (timestamp'2026-11-01 01:30:00-05:00', null, null)";
        spark.sql("select ts, nullif(price, -9999) price, abs(size) size from values " + rows
                        + " as t(ts, price, size) where coalesce(price, size) is not null")
                .write()
                .format("rangecube")
                .option("time", "ts")
                .option("zone", "America/New_York")
                .option("ohlcv", "price,size")
                .mode("append")
                .save(folder.resolve("shards").toString());
        assertThat(stored("time", "low", "volume")).isEqualTo("[2026-11-01T06:30:00Z, 10, 3]");
    }

    @Test
    void rowsMayFollowOrFillAGapButNotComeTwice() {
        String first = "(" + NOON + "00', 10, 1), (" + NOON + "01.5', 11, 2)";
        write(first).option("accept", "overlap").save();
        write("(" + NOON + "09', 12, 4)").save();
        write("(" + NOON + "01.5', 13, 8), (" + NOON + "05', 14, 16)").save();
        for (String again : new String[] {first, "(" + NOON + "09', 12, 4)"}) {
            assertThatThrownBy(write(again)::save).hasMessageContaining("accept=overlap");
        }
        assertThat(stored("sum(volume)")).isEqualTo("[31]");
    }

    @Test
    void aTimeWithoutAZoneIgnoresTheClockOfTheSession() {
        spark.conf().set("spark.sql.session.timeZone", "America/New_York");
        try {
            write("(timestamp_ntz'2026-03-08 02:30:00.25', 10, 1)")
                    .option("bucket", "250ms")
                    .save();
        } finally {
            spark.conf().set("spark.sql.session.timeZone", "UTC");
        }
        assertThat(stored("time")).isEqualTo("[2026-03-08T02:30:00.250Z]");
    }

    @Test
    void notANumberIsMissingAndTheDefaultDecimalIsRead() {
        write("(" + NOON + "00', cast(508.125 as decimal(38,18)), 3d), (" + NOON
                        + "00', cast(500 as decimal(38,18)), double('NaN'))")
                .option("decimals", "size=0")
                .save();
        assertThat(stored("trades", "volume", "vwap", "low")).isEqualTo("[2, 3, 508.125, 500]");
    }

    @Test
    void tiesFollowTheOrderOfTheDataFrame() {
        spark.range(0, 1000, 1, 7)
                .selectExpr(NOON + "00' as ts", "(id * 37 + 5) % 1000 as price", "1 as size")
                .write()
                .format("rangecube")
                .option("time", "ts")
                .option("ohlcv", "price,size")
                .save(folder.resolve("shards").toString());
        assertThat(stored("open", "close")).isEqualTo("[5, 968]");
    }

    @Test
    void aCachedViewSeesAnAppend() {
        write("(" + NOON + "00', 10, 1)").save();
        Dataset<Row> cached = read(folder.resolve("shards")).where("volume > 0").cache();
        try {
            cached.createOrReplaceTempView("cached");
            assertThat(lines(spark.sql("select sum(volume) from cached"))).containsExactly("[1]");
            write("(" + NOON + "05', 10, 2)").save();
            assertThat(lines(spark.sql("select sum(volume) from cached"))).containsExactly("[3]");
        } finally {
            cached.unpersist();
        }
    }
}
