package io.rangecube.ingest.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextFormsTest extends LoadFixture {
    private static final String HEADER = "ts,symbol,price,size\n";
    private static final String QUOTED = CLEAN.replaceAll("[^,\n]+", "\"$0\"");
    private static final String EUROPEAN = CLEAN.replace(',', ';').replace('.', ',');

    private static Named<byte[]> form(String name, String text) {
        return named(name, text.getBytes(UTF_8));
    }

    private static String times(String first, String second, String third) {
        return CLEAN.replace("2024-03-13T09:30:00Z", first)
                .replace("2024-03-13T09:30:01Z", second)
                .replace("2024-03-14T15:00:00Z", third);
    }

    private static String reordered(int... lines) {
        List<String> all = CLEAN.lines().toList();
        List<String> chosen = new ArrayList<>();
        for (int line : lines) {
            chosen.add(all.get(line));
        }
        return HEADER + String.join("\n", chosen);
    }

    static Stream<Named<byte[]>> forms() {
        return Stream.of(
                form("clean", CLEAN),
                form("a byte-order mark", "\ufeff" + QUOTED),
                named("UTF-16 with a mark", ("\ufeff" + CLEAN).getBytes(UTF_16LE)),
                form("CRLF", CLEAN.replace("\n", "\r\n")),
                form("CR", CLEAN.replace('\n', '\r')),
                form("no last line end", CLEAN.strip()),
                form("semicolons", CLEAN.replace(',', ';')),
                form("tabs", CLEAN.replace(',', '\t')),
                form("bars", CLEAN.replace(',', '|')),
                form("a separator at each line's end", CLEAN.replace("\n", ",\n")),
                form("padding", CLEAN.replace(",", "  , ")),
                form("padding around quotes", QUOTED.replace(",", " , ")),
                form("a header in capitals", CLEAN.replace(HEADER, " TS ,Symbol,<PRICE>,SIZE\n")),
                form("blank lines", "\n" + CLEAN.replace("\n", "\n\n  \n,,,\n")),
                form("a title", "Trades, by \"desk\"\nExported 2024-03-15\n\n" + CLEAN),
                form("a repeated header", CLEAN.replace(",7\n", ",7\n\ufeff" + HEADER)),
                form("Excel's sep line", "sep=;\r\n" + CLEAN.replace(',', ';')),
                form("line ends and quotes in another column", CLEAN.replace("\n", ",\"a\n\"\"b\"\",c\"\n")),
                form("decimal commas", EUROPEAN),
                form("decimal commas in quotes", QUOTED.replace('.', ',')),
                form("thousands with points", EUROPEAN.replace("1200", "1.200").replace("1234", "1.234")),
                form("thousands with commas", QUOTED.replace("1200", "1,200").replace("1234", "1,234")),
                form(
                        "thousands with spaces",
                        EUROPEAN.replace("1200", "1\u00a0200").replace("1234", "1 234")),
                form("thousands with apostrophes", CLEAN.replace("1234", "1'234")),
                form("no zero before the point", CLEAN.replace("0.84", ".84")),
                form("exponents", CLEAN.replace("0.84", "8.4E-1").replace("1200", "1.2e+3")),
                form("signs and zeros", CLEAN.replace("10.5", "+0010.5").replace(",-3,", ",\u22123.,")),
                form(
                        "accounts",
                        CLEAN.replace("10.5", "$10.5")
                                .replace("0.84", "0.84 \u20ac")
                                .replace(",-3,", ",($3),")),
                form("a minus behind", CLEAN.replace(",-3,", ",3-,")),
                form(
                        "trailing zeros",
                        CLEAN.replace("10.5", "10.50000000000000000000000").replace(",7\n", ",7.0\n")),
                form(
                        "offsets",
                        times("2024-03-13T05:30:00-04:00", "2024-03-13 15:00:01+0530", "2024-03-14 15:00:00 UTC")),
                form("no offsets", times("2024-03-13 09:30", "2024-03-13T09:30:01", "2024/03/14 3:00:00 PM")),
                form("epoch seconds with fractions", times("1710322200.25", "1710322201", "1.7104284E9")),
                form("epoch milliseconds", times("1710322200000", "1710322201999", "1710428400000")),
                form("epoch microseconds", times("1710322200000000", "1710322201999999", "1710428400000000")),
                form("epoch nanoseconds", times("1710322200000000000", "1710322201999999999", "1710428400000000000")),
                form("month names", times("13-MAR-2024 09:30:00", "13 march 2024 09:30:01", "\"Mar 14, 2024 15:00\"")),
                form(
                        "weekdays and ordinals",
                        times("Wednesday March 13th 2024 09:30", "Wed. 13. Mar. 2024 09:30:01", "2024-Mar-14 15:00")),
                form(
                        "kdb+",
                        times(
                                "2024.03.13D09:30:00.000000000",
                                "2024.03.13D09:30:01.500000000",
                                "2024.03.14D15:00:00.000000000")),
                form(
                        "NinjaTrader",
                        times("20240313 093000 0000000", "20240313 093001 9990000", "20240314 150000 0010000")),
                form("a rule under the header", CLEAN.replace(HEADER, HEADER + "---- ------ ----- ----\n")),
                form("a rule under each name", CLEAN.replace(HEADER, HEADER + "--,------,-----,----\n")),
                form("digits run together", times("20240313 093000", "20240313 093001", "20240314 150000")),
                form("twelve decimals", CLEAN.replace("01Z", "01.999999999999Z")),
                form("the day first", times("13/03/2024 09:30", "13.03.2024 09:30:01", "14/03/2024 15:00")),
                form("the month first", times("3/13/2024 9:30", "03/13/2024 09:30:01", "3/14/2024 15:00")),
                form("newest first", reordered(4, 3, 2, 1).replace("00Z,NA,0.84", "00.5Z,NA,0.84")),
                form("shuffled", reordered(2, 4, 1, 3)));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void everyFormGivesTheCubeOfTheCleanFile(byte[] content) {
        LoadReport report = trades(write("form.txt", content)).load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
        assertThat(report.loaded()).isEqualTo(4);
        assertThat(warnings).isEmpty();
    }

    @Test
    void newestFirstWithTiedTimesIsAskedAboutAndThenRead() {
        assertThatThrownBy(trades(reordered(4, 3, 2, 1))::load).hasMessageContainingAll("line 5", "backwards");
        trades(reordered(4, 3, 2, 1)).newestFirst().load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aCodePageIsAskedForAndThenRead() {
        Charset western = Charset.forName("windows-1252");
        var file = write("western.csv", CLEAN.getBytes(western));

        assertThatThrownBy(trades(file).skipBad()::load).hasMessageContainingAll("line 5", "symbol", "--encoding");
        trades(file).encoding(western).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16LE", "UTF-16BE"})
    void utf16WithoutAMarkIsNamedAndThenRead(String name) {
        var file = write("wide.csv", CLEAN.getBytes(Charset.forName(name)));

        assertThatThrownBy(trades(file)::load).hasMessageEndingWith("--encoding " + name);
        trades(file).encoding(Charset.forName(name)).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void spreadsheetSerialsAreAskedAboutAndThenRead() {
        String text = times("45364.3958333333", "45364.3958449074", "45365.625");

        assertThatThrownBy(trades(text)::load).hasMessageContainingAll("--time-format", "excel");
        trades(text).timeFormat("excel").load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aRepeatedHeaderInAnotherOrderStopsEvenSkipBad() {
        assertThatThrownBy(trades(CLEAN + "ts,symbol,size,price\n2024-03-15,A,100,2\n")
                        .skipBad()::load)
                .hasMessageContainingAll("line 6", "header");
    }

    @Test
    void aMemberThatEqualsItsColumnsNameIsData() {
        loader(write("a.csv", "kind,n\nkind,1\nkind,n\nother,2\n"))
                .category("kind")
                .measure("rows", "count()")
                .load();

        assertThat(cells("rows")).containsExactly("kind 1", "other 1");
    }

    @Test
    void anEmptyFileAmongOthersIsWarnedOf() {
        trades(write("empty.csv", ""), write("full.csv", CLEAN)).load();

        assertThat(warnings).singleElement().asString().endsWith("empty.csv has no rows");
    }

    @Test
    void charactersAndLineEndsSurviveTheCutsBetweenChunks() {
        trades(HEADER + "2024-03-13,\"\u65e5\u672c\r\n\ud83d\udcc8\",1,1\r\n".repeat(60_001))
                .load();

        assertThat(cells("trades")).containsExactly("2024-03-13T00:00:00Z \u65e5\u672c\r\n\ud83d\udcc8 60001");
    }

    @Test
    void aColumnThatMayHaveThousandsBesideDecimalCommasStopsTheLoad() {
        String text = EUROPEAN.replace("1200", "1,200");

        assertThatThrownBy(trades(text)::load).hasMessageContainingAll("line 2, column size", "1,200", "decimal-mark");
        trades(text).accept(Doubt.DECIMAL_MARK).load();
        assertThat(cells("volume")).contains("2024-03-13T09:30:00Z NA 101.2");
    }

    @Test
    void aPaddedFootnoteIsNotDataButALastRowWithoutANumberIs() {
        var file = write("sales.csv", "shop,sold\nA,1\nB,\nEnd of report,\n");

        assertThat(loader(file, write("more.csv", "shop,sold\nC,\n"))
                        .category("shop")
                        .measure("sold", "sum(sold)")
                        .skipBad()
                        .load()
                        .skipped())
                .isOne();
        assertThat(cells("sold")).containsExactly("A 1", "B 0", "C 0");
    }

    @Test
    void aTimespanOfKdbIsATimeOfDay() {
        trades(HEADER + "0D14:00:07.250000000,A,1,5\n")
                .date(LocalDate.of(2024, 5, 2))
                .load();

        assertThat(cells("volume")).containsExactly("2024-05-02T14:00:07Z A 5");
    }

    @Test
    void dateAndTimeMayBeTwoColumns() {
        loader(write("two.csv", CLEAN.replace("ts,", "day,clock,").replace('T', ',')))
                .time("day", "clock")
                .category("symbol")
                .ohlcv("price", "size")
                .load();

        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"(4 rows)", "Total,,,1327", "2024-03-14T15:00:01Z,AB,1"})
    void aTrailerIsReportedOrSkipped(String trailer) {
        assertThatThrownBy(trades(CLEAN + trailer)::load)
                .isInstanceOf(LoadException.class)
                .hasMessageContainingAll("line 6", "--skip-bad");
        assertThat(cube()).doesNotExist();

        assertThat(trades(CLEAN + trailer).skipBad().load().skipped()).isOne();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aLineOfTotalsIsNotDataEvenWithoutTime() {
        var file = write("sales.csv", "shop,sold\nA,1\nB,2\nTotal,3\n\n");

        assertThatThrownBy(loader(file).category("shop").measure("sold", "sum(sold)")::load)
                .hasMessageContainingAll("line 4", "--keep-totals");
        loader(file).category("shop").measure("sold", "sum(sold)").keepTotals().load();
        assertThat(cells("sold")).containsExactly("A 1", "B 2", "Total 3");
    }

    @Test
    void aLoneCommaBeforeThreeDigitsIsAskedAbout() {
        String text = HEADER + "2024-03-13,A,\"1,234\",1\n";

        assertThatThrownBy(trades(text).skipBad()::load).hasMessageContainingAll("line 2", "1,234", "--decimal-mark");
        trades(text).decimalMark(',').load();
        assertThat(cells("high")).containsExactly("2024-03-13T00:00:00Z A 1.234");
    }

    @Test
    void theDecimalMarkMayBeDecidedByTheLastRow() {
        trades("ts;symbol;price;size\n" + "2024-03-13;A;1,234;1\n".repeat(30_000) + "2024-03-13;A;0.5;1\n")
                .load();

        assertThat(cells("high", "low")).containsExactly("2024-03-13T00:00:00Z A 1234 0.5");
    }

    @Test
    void theOrderOfDayAndMonthIsDecidedByTheWholeFileOrAskedFor() {
        String open = HEADER + "01/02/2024,A,1,1\n".repeat(30_000);

        assertThatThrownBy(trades(open)::load).hasMessageContainingAll("line 2", "--date-order");
        trades(open + "13/02/2024,A,1,1\n").load();
        trades(open).dayFirst(false).load();
        assertThat(cells("trades"))
                .containsExactly(
                        "2024-01-02T00:00:00Z A 30000", "2024-02-01T00:00:00Z A 30000", "2024-02-13T00:00:00Z A 1");
    }

    @Test
    void missingNumbersAreSkippedByTheirMeasuresAlone() {
        StringBuilder text = new StringBuilder(HEADER + "1969-07-20,NA,2,5\n");
        List.of("", "null", "NA", "NaN", "-").forEach(none -> text.append("1969-07-20,NA," + none + ",1\n"));

        assertThat(trades(text.toString()).load().withMissingValues()).isEqualTo(5);
        assertThat(tradeCells()).containsExactly("1969-07-20T00:00:00Z NA 6 10 10 2 2");
    }

    @Test
    void timesAtAClockChangeThatAreAcceptedTakeTheEarlierOffset() {
        trades(HEADER + "2024-03-10 02:30,A,1,1\n2024-11-03 01:30,A,1,1\n")
                .zone(ZoneId.of("America/New_York"))
                .accept(Doubt.CLOCK_CHANGE)
                .load();

        assertThat(cells("trades")).containsExactly("2024-03-10T07:30:00Z A 1", "2024-11-03T05:30:00Z A 1");
    }

    @Test
    void limitsRefuseWithTheirFigures() {
        assertThatThrownBy(trades(CLEAN + "2024-03-13,\"" + "x".repeat(3 << 20))::load)
                .hasMessageContainingAll("line 6", "1048576");
        assertThatThrownBy(trades(CLEAN + "2024-03-13," + "x".repeat(5000) + ",1,1")::load)
                .hasMessageContainingAll("line 6", "4096");
        assertThatThrownBy(trades(HEADER.strip() + ",c".repeat(20_000) + "\n")::load)
                .hasMessageContaining("16384");
        assertThatThrownBy(() -> loader().measure("m", "sum(" + "(".repeat(100) + "x" + ")".repeat(101)))
                .hasMessageContaining("64");
    }

    @Test
    void aRowMayBeAsLongAsItsLimitAndNoLonger() {
        String start = "2024-03-13,A,1,1,";
        String row = start + "x".repeat((1 << 20) - start.length());
        String header = HEADER.strip() + ",note\n";

        assertThatThrownBy(trades(header + row + "x\n")::load).hasMessageContainingAll("line 2", "1048576");
        assertThat(trades(header + row + "\n" + row).load().loaded()).isEqualTo(2);
    }

    @Test
    void aHeaderMayBeAsFarDownAsItsLimitAndNoFurther() {
        String title = "A title of " + "many words ".repeat(100) + "\n";

        assertThatThrownBy(trades(title.repeat(201) + CLEAN)::load).hasMessageContaining("200 rows");
        trades(title.repeat(200) + CLEAN).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aSkippedRowIsSavedWithAllItsLines() throws IOException {
        byte[] content = (HEADER + filler(3) + "never,\"two\nlines \u001b \u00e9\",1,1\n").getBytes(ISO_8859_1);

        LoadReport report = trades(write("odd.csv", content)).skipBad().load();

        assertThat(Files.readString(report.badRows().orElseThrow()))
                .endsWith("\"never,\"\"two\nlines \\u001b \ufffd\"\",1,1\"\n");
    }

    @Test
    void aQuoteThatMakesARowTooLongIsClosed() {
        String rows = HEADER + "2024-03-13T09:30:00Z,\"FILL,1.5,1\n" + filler(40_000);
        assertThatThrownBy(trades(rows)::load).hasMessageContainingAll("line 2", "a quote that is not closed");
        trades(rows.replace("\"FILL", "\"FILL\"")).load();
        assertThat(cells("trades")).containsExactly("2024-03-13T09:30:00Z FILL 40001");
    }
}
