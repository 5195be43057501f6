package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every cure that an error or a warning offers is run, and must give the right cube. */
class FileAdviceTest extends FileFixture {
    private static final String NOISY =
            "ts,price,size|2024-05-02,412.07,10|2024-05-02,0.7000000000000001,10|2024-05-02,9412.5,30";

    @ParameterizedTest
    @ValueSource(strings = {"", "--skip-bad"})
    void noiseThatDoesNotFitIsBlamedAndRounded(String more) {
        file(NOISY);

        String error = refusal(T + " " + more);

        assertThat(error)
                .contains("line 3", "0.7000000000000001", "--decimals price=2 --round")
                .doesNotContain("--skip-bad");
        load(T + " " + advice(error));
        assertThat(answer("trades low high")).containsExactly("3,0.7,9412.5");
    }

    @Test
    void roundingComesBeforeAnyLimitOnDigits() {
        file(
                "ts,price,size|2024-05-02,61000.5,0.00042699999999999997|2024-05-02,61001,7.25|2024-05-02,61002,5.551115123125783e-17");

        for (String options : List.of("--decimals size=8 --round", advice(refusal(T)))) {
            load(T + " " + options);
            assertThat(answer("trades volume")).containsExactly("3,7.250427");
        }
    }

    @Test
    void roundAloneTakesOffNoiseButNoDigitThatWasMeant() {
        file(NOISY + "|2024-05-02,508.9800109863281,1");
        load(T + " --round");
        assertThat(answer("close")).containsExactly("508.98");

        file("ts,price,size|2024-05-02,1,0.00000001|2024-05-02,1,900000000000");
        assertThat(refusal(T + " --round")).contains("line 2", "line 3");
    }

    @Test
    void noiseThatFitsIsWarnedOf() {
        file("ts,price,size|2024-05-02,0.25,1|2024-05-02,0.30000000000000004,1");

        load(T + " " + advice(warning(T)));

        assertThat(answer("high")).containsExactly("0.3");
    }

    @Test
    void noiseThatOverflowsAProductIsBlamed() {
        file("ts,price,size|" + "2024-05-02,90.30000000000001,9.100000000000001|".repeat(2000)
                + "2024-05-02,0.30000000000000004,0.010000000000000002");

        load(T + " " + advice(refusal(T)));

        assertThat(answer("trades volume")).containsExactly("2001,18200.01");
    }

    @Test
    void noiseInALaterFileIsRoundedToTheCubesDecimals() {
        file("ts,price,size|2024-05-01,1.25,1");
        load(T);
        file("later.csv", NOISY);

        String error = failure("load ~/c ~/later.csv");

        assertThat(error).contains("line 3").doesNotContain("merge");
        ok("load ~/c ~/later.csv " + advice(error));
        assertThat(answer("trades low")).containsExactly("4,0.7");
    }

    @ParameterizedTest
    @ValueSource(strings = {"2024-05-02,1.0625,0.5", "2024-05-02,1.0625,0.5|2024-05-02,0.30000000000000004,0"})
    void theMergeThatIsOfferedMakesRoomForALaterFile(String rows) {
        file("ts,price,size|2024-05-01,1.25,1");
        ok("load '~/my cube' ~/in.csv " + T);
        file("later.csv", "ts,price,size|" + rows);

        String error = failure("load '~/my cube' ~/later.csv");

        makeTheWiderCopy(error);
        ok("load ~/c ~/later.csv" + (error.contains("with --round") ? " --round" : ""));
        assertThat(answer("volume notional")).containsExactly("1.5,1.78125");
    }

    @Test
    void theWideMeasuresThatAreOfferedExist() {
        file("ts,price,size|2024-05-01,2,1");
        ok("load ~/narrow ~/in.csv " + T);
        file("later.csv", "ts,price,size" + "|2024-05-02,2,900000000000000000".repeat(20));

        makeTheWiderCopy(failure("load ~/narrow ~/later.csv --skip-bad"));
        ok("load ~/c ~/later.csv");

        assertThat(answer("volume")).containsExactly("18000000000000000001");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--dim coin", ""})
    void sizesThatNoDecimalsHoldTogetherAreSplitWithoutLosingADigit(String dimension) {
        file("ts,coin,price,size|2024-05-02,BIG,64000.01,0.00270003|2024-05-02,TINY,0.00000812,420000000000");

        String error = refusal(T + " " + dimension);

        assertThat(error)
                .contains("line 2", "0.00270003", "line 3", "420000000000")
                .doesNotContain("--round");
        List<String> volumes = new ArrayList<>();
        for (String half : allAdvice(error)) {
            load(T + " " + dimension + " " + half);
            volumes.addAll(answer("volume"));
        }
        assertThat(volumes).containsExactly("420000000000", "0.00270003");
    }

    @Test
    void aWholeNumberOfTooManyDigitsIsCountedInLargerUnits() {
        file("ts,price,size|2024-05-02,2,25000000000000000000000");

        load(T + " " + advice(refusal(T)));

        assertThat(answer("volume")).containsExactly("250000000");
    }

    @ParameterizedTest
    @ValueSource(strings = {"9223372036854775807", "2147483647", "-9999", "99999999", "-1", "0"})
    void aMarkerIsNotTakenAsAPriceInSilence(String marker) {
        file("ts,price,size|2024-05-02," + marker + ",0|2024-05-02,5025,6|2024-05-02,5000,2");
        String options = "--time ts --ohlcv price/100,size";

        String error = refusal(options);

        assertThat(error).contains("line 2", marker);
        load(options + " " + advice(error));
        assertThat(answer("high low")).containsExactly("50.25,50");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "9223372036854775807",
                "-9223372036854775808",
                "18446744073709551615",
                "1.7976931348623157E308",
                "?",
                "#VALUE!",
                "--"
            })
    void aMarkerThatCannotBeHeldIsOfferedAsNullAndNotForSkipping(String marker) {
        file("ts,price,size|2024-05-02," + marker + ",3|2024-05-02,50.25,6");

        String error = refusal(T);

        assertThat(error).contains("line 2").doesNotContain("--skip-bad");
        load(T + " " + advice(error));
        assertThat(answer("high low volume")).containsExactly("50.25,50.25,9");
    }

    @Test
    void thirtySecondsAreAskedAbout() {
        file("ts,price,size|2024-05-02 10:00,108'045,1|2024-05-02 10:01,108'312,1");
        load(T + " " + advice(refusal(T)));
        assertThat(answer("open high")).containsExactly("108.140625,108.9765625");

        file("ts,price,size|2024-05-02,99-16+,1");
        load(T + " " + advice(refusal(T)));
        assertThat(answer("open")).containsExactly("99.515625");

        file("ts,price,size|2024-05-02,99-164,1");
        load(T + " " + advice(refusal(T + " --fractions price=32")));
        assertThat(answer("open")).containsExactly("99.515625");
    }

    @Test
    void tiesInAFileThatRunsBackwardsAreAskedAboutAndSettled() {
        file("id,ts,price,size|10,1714644060,7,1|9,1714644060,6,1|8,1714644030,5,1|7,1714644000,4,1|6,1714644000,3,1");

        String error = refusal(T);

        assertThat(error).contains("line 3", "backwards", "--order-by");
        for (String cure : List.of(advice(error), "--order-by id")) {
            load(T + " " + cure);
            assertThat(answer("open close trades")).containsExactly("3,7,5");
        }
    }

    @Test
    void mixedUnitsOfTimeAreNamedAndReadEachByItsSize() {
        file("ts,price,size|1714644000,1,1|1714644001000,1,2");

        String error = refusal(T);

        assertThat(error).contains("units are mixed");
        load(T + " " + advice(error));
        assertThat(answer("volume --by time:1d")).containsExactly("2024-05-02T00:00:00Z,3");
        assertThat(refusal(T + " --time-format epoch-ms")).contains("line 2", "1970-01-20");
    }

    @Test
    void aListUnderAConditionOnWholeFieldsIsAskedAbout() {
        file(
                "ts,codes,price,size|2024-05-02,,10,100|2024-05-02,37,15,5|2024-05-02,\"2,37,41\",19,5|2024-05-02,\"2,137\",11,100");

        String error = refusal(T + " --volume-only codes=37");

        assertThat(error).contains("line 4", "2,37,41");
        load(T + " --volume-only " + error.substring(error.indexOf("use ") + 4, error.indexOf(", or --accept")));
        assertThat(answer("high volume")).containsExactly("11,210");
        load(T + " --filter codes!~41,137");
        assertThat(answer("volume")).containsExactly("105");
    }

    @Test
    void anInexactDivisionAsksForDecimalsAndTheCubeRemembersThem() {
        file("ts,price,cost|2024-05-02,3,2");
        String options = T + " --compute size=cost/price";

        load(options + " " + advice(refusal(options)));
        file("later.csv", "ts,price,cost|2024-05-03,6,1");
        ok("load ~/c ~/later.csv");

        assertThat(answer("volume --by time:1d"))
                .containsExactly("2024-05-02T00:00:00Z,0.66666667", "2024-05-03T00:00:00Z,0.16666667");
    }

    @Test
    void theDecimalsThatAnIngestIsOfferedHoldTheNextRowsToo() {
        file("ts,price,size|2024-05-02,1.5,1|2024-05-02,1.125,0.25");

        String error = failure("ingest ~/c ~/in.csv " + T);

        assertThat(error).doesNotContain("--skip-bad");
        ok("ingest ~/c ~/in.csv " + T + " " + advice(error));
        assertThat(answer("low volume")).containsExactly("1.125,1.25");
    }

    @ParameterizedTest
    @ValueSource(strings = {"02.05.24 10h,1,1", "2024-05-02,1.5k,1", "2024-05-02,1,234.5,1", "2024-05-02,0.125,1"})
    void skippingIsNotOfferedForARowThatMayBeGoodAndWarnsIfItIsAskedFor(String row) {
        file("ts,price,size|2024-05-02,1.5,1|2024-05-02,1.5,1|" + row);

        assertThat(refusal(T + " --decimals price=1")).contains("line 4").doesNotContain("--skip-bad");
        assertThat(warning(T + " --decimals price=1 --skip-bad")).contains("may be good", "line 4");
    }

    @Test
    void skippingIsNotOfferedWhereMostRowsFail() {
        file("ts,price,size|2024-05-02,high,1|2024-05-02,low,1|2024-05-02,1,1");

        assertThat(refusal(T)).doesNotContain("--skip-bad");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            when,Open,High,Low,Close,Adj Close,Volume|2024-05-02 09:30,5,7,4,6,3,10|2024-05-02 09:31,6,9,5,8,4,20 # --bars
            1714642200000,5.0,7.0,4.0,6.0,10.0|1714642260000,6.0,9.0,5.0,8.0,20.0                                  # --time c1
            Date,Price,Open,High,Low,Vol.,Change %|2024-05-03,8,6,9,5,20,1.5%|2024-05-02,6,5,7,4,10,2%             # Low,Price
            Date,Open,High,Low,Last,Size|2024-05-02,5,7,4,6,10|2024-05-03,6,9,5,8,20                               # Low,Last,Size
            day,open,high,low,close,tickvol,vol|2024-05-02,5,7,4,6,10,0|2024-05-03,6,9,5,8,20,0                    # close,tickvol
            Price,Close,High,Low,Open,Volume|Ticker,X,X,X,X,X|Date,,,,,|2024-05-02,6,7,4,5,10|2024-05-03,8,9,5,6,20 # --time Date
            """)
    void theSuggestedCommandForBarsKeepsThemBars(String content, String expected) {
        file(content);

        assertThat(followSuggestion()).contains("--bars", expected);
        assertThat(answer("open high low close volume")).containsExactly("5,9,4,8,30");
    }

    @Test
    void theSuggestedCommandRunsWhateverTheColumnsAreCalled() {
        file("t+s,\u001b[1m,=2*2,<i>y</i>,o'clock $(date),Last Price,qty|2024-05-02 10:00,a,b,c,d,1.5,2");

        assertThat(followSuggestion()).contains("<i>y</i>", "o'clock $(date)", "=2*2");
        assertThat(answer("notional")).containsExactly("3");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            expiry_date,day,clock,price,qty|20250620,2024-05-02,10:00,5,1       # <expiry_date+clock or day+clock>
            trading_day,ts,price,qty|2024-05-03,2024-05-02 21:00,5,1            # <ts or trading_day>
            ts,bid_price,ask_price,qty|2024-05-02 21:00,5,6,1                   # <bid_price or ask_price>,qty
            ts,price,size,volume|2024-05-02 21:00,5,1,900                       # price,<size or volume>
            """)
    void ofTwoCandidatesTheSuggestionNamesBothAndChoosesNeither(String content, String listed) {
        file(content);

        String shown = run("load ~/c ~/in.csv").out();

        assertThat(shown).contains("you must replace", listed);
        failure(suggestion(shown));
        ok(suggestion(shown).replaceAll("<\\S+ or (\\S+)>", "$1"));
        assertThat(answer("volume")).containsExactly(content.substring(content.lastIndexOf(',') + 1));
    }

    @Test
    void aTimeOfDayAloneIsSuggestedWithItsDateLeftOpen() {
        file("time,price,qty|0D10:00:00.000000000,5,3");

        ok(suggestion(run("load ~/c ~/in.csv").out()).replace("<YYYY-MM-DD>", "2024-05-02"));

        assertThat(answer("volume --by time")).containsExactly("2024-05-02T10:00:00Z,3");
    }

    @Test
    void idsAndPricesWithoutAHeaderAreNeitherBarsNorSums() {
        file("7,3100.5,0.2,11,12,1714644000001|8,3100.6,0.1,13,13,1714644000002");

        assertThat(followSuggestion()).doesNotContain("--bars", "sum(");
        assertThat(answer("rows")).containsExactly("2");
    }

    @Test
    void theSuggestionKeepsTheSymbolAndTheLoadChecksItsBars() {
        file("day,kind,venue,ticker,open,high,low,close|2024-05-02,x,y,600519,4,7,5,6");

        String command = suggestion(run("load ~/c ~/in.csv").out());

        assertThat(command).contains("--dim ticker");
        assertThat(failure(command)).contains("line 2", "bad-bar");
    }

    @Test
    void theSuggestionIsForTheFirstFileThatHasRows() {
        file("in/1.csv", "");
        file("in/2.csv", "ts,price,size");
        file("in/3.csv", "ts,price,size|2024-05-02 10:00,5,3");

        run(suggestion(run("load ~/c ~/in").out()));

        assertThat(answer("volume")).containsExactly("3");
    }

    @Test
    void aHeaderInACodePageIsNotShownGarbled() throws IOException {
        Files.writeString(folder.resolve("in.csv"), "\u65f6\u95f4,\u91cf\n2024-05-02,3\n", Charset.forName("GBK"));

        assertThat(refusal("")).contains("--encoding GBK");
        ok(suggestion(run("load ~/c ~/in.csv --encoding GBK").out()));
        assertThat(answer("sum_\u91cf")).containsExactly("3");
    }

    @Test
    @Timeout(20)
    void theWidestFileGetsItsSuggestion() {
        file("ts" + IntStream.range(1, 16_384).mapToObj(i -> ",n" + i).collect(Collectors.joining()) + "|2024-05-02"
                + ",1".repeat(16_383));

        assertThat(run("load ~/c ~/in.csv").out()).contains("--time ts", "sum(n1)");
    }

    private static String suggestion(String shown) {
        return shown.substring(shown.indexOf("  rangecube ") + "  rangecube ".length());
    }

    private String followSuggestion() {
        String shown = run("load ~/c ~/in.csv").out();
        ok(suggestion(shown));
        return shown;
    }
}
