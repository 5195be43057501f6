package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Schema;
import io.rangecube.ingest.CubeWriter;
import java.time.Duration;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rows with two readings stop a load. The cure gives one reading, and accepting the doubt gives the other. */
class DoubtsTest extends FileFixture {
    private static final String BARS = "--time day --bucket 1d --bars o,h,l,c,v";
    private static final String BERLIN = T + " --zone Europe/Berlin";

    @ParameterizedTest
    @CsvSource(delimiter = '#', quoteCharacter = '`', textBlock = """
            null-marker       # 3 # 10:00,20,1|10:01,-999.99,1|10:02,22,1                      # low         # 20    # -999.99
            null-marker       # 3 # 10:00,20,1|10:01,-99,1|10:02,22,1                          # low         # 20    # -99
            null-marker       # 3 # 10:00,20,1|10:01,-999.25,1|10:02,22,1                      # low         # 20    # -999.25
            null-marker       # 3 # 10:00,20,1|10:01,9999.99,1|10:02,22,1                      # high        # 22    # 9999.99
            negative-size     # 3 # 10:00,200,3|10:01,204,-1                                   # volume vwap # 4,201 # 2,198
            backwards         # 3 # 10:02,4,1|10:02,3,1|10:01,2,1|10:00,1,1                    # close       # 4     # 3
            unpadded-fraction # 3 # 10:00:00.9,1,1|10:00:00.31,2,1|10:00:00.200,3,1            # open close  # 1,3   # 3,1
            unpadded-fraction # 3 # 10:00:00.9,1,1|10:00:00.3100,2,1|10:00:00.200000,3,1       # open close  # 1,3   # 3,1
            unpadded-fraction # 4 # 10:00:02,4,1|10:00:01.200,3,1|10:00:01.9,1,1               # open        # 1     # 3
            fractions         # 2 # 10:00,108'160,1|10:01,108'240,1                            # open        # 108.5 # 108160
            """)
    void theCureGivesOneReadingAndAcceptingTheOther(
            String doubt, int line, String rows, String query, String cured, String asWritten) {
        file("ts,price,size|" + rows);
        String options = T + " --date 2024-05-02";

        String error = refusal(options + " --skip-bad");

        assertThat(error).contains("in.csv line " + line, "--accept " + doubt);
        assertThat(failure("ingest ~/live ~/in.csv --decimals price=2 " + options))
                .contains("line " + line, doubt);
        load(options + " " + advice(error));
        assertThat(answer(query)).containsExactly(cured);
        load(options + " --accept overlap," + doubt);
        assertThat(answer(query)).containsExactly(asWritten);
    }

    @ParameterizedTest
    @ValueSource(strings = {"214748.3647", "9223372036.854775807"})
    void theLimitOfATypeIsAMarkerWithADecimalPointInItToo(String limit) {
        file("ts,price,size|2024-05-02 10:00,20,1|2024-05-02 10:01," + limit + ",1");

        load(T + " " + advice(refusal(T)));

        assertThat(answer("high")).containsExactly("20");
    }

    @Test
    void timesOfDayThatPassMidnightStopUnlessANewSymbolStartsItsDay() {
        String options = T + " --dim s --date 2024-05-02";
        file("ts,s,price,size|23:59:58,A,1,1|23:59:59,B,2,1|00:00:01,A,3,1|00:00:02,A,4,1");
        assertThat(refusal(options)).contains("line 4", "--accept midnight");
        load(options + " --accept midnight");
        assertThat(answer("open close")).containsExactly("3,2");
        file("ts,s,price,size|23:59:58,A,1,1|23:59:59,B,2,1");
        file("next.csv", "ts,s,price,size|00:00:01,A,3,1|00:00:02,A,4,1");
        load(options);
        ok("load ~/c ~/next.csv --date 2024-05-03");
        assertThat(answer("open close")).containsExactly("1,4");
        file("ts,s,price,size|23:59:58,A,1,1|23:59:59,A,2,1|00:00:01,B,3,1|00:00:02,B,4,1");
        assertThat(load(options)).startsWith("4 rows");
    }

    @Test
    void anIngestStopsAtTheDoubtedRowAndKeepsThoseBefore() {
        Result result = run(
                "ingest ~/c - " + T, "ts,price,size\n2024-05-02,20,1\n2024-05-02,-9999,2\n2024-05-02,21,4\n", false);

        assertThat(result.err()).contains("line 3", "--null=-9999", "The row before it is in the cube");
        assertThat(answer("low volume")).containsExactly("20,1");
    }

    @Test
    void negativeNumbersThatAreNoSizesLoad() {
        file("ts,pnl,position|2024-05-02,-1,-300|2024-05-02,250,0|2024-05-02,-999,100|2024-05-02,-40,5");

        load("--time ts --measure pnl=sum(pnl) --measure position=last(position)");

        assertThat(answer("pnl")).containsExactly("-790");
    }

    @Test
    void twoWholeDaysOfDistantYearsAreNoStrays() {
        file("ts,price,size" + "|2011-05-02 10:00,1,1".repeat(30) + "|2024-05-02 10:00,1,1".repeat(40));

        assertThat(load(T)).startsWith("70 rows");
    }

    @Test
    void strayQuotesSwallowNoRows() {
        file("ts,note,price,size|2024-05-02,\"odd,1,1|2024-05-02,ok,1,2|2024-05-02,disk 3\",1,4");

        String error = refusal(T + " --skip-bad");

        assertThat(error).contains("line 2", "stray-quote");
        load(T + " " + advice(error));
        assertThat(answer("volume")).containsExactly("7");
        load(T + " --accept stray-quote");
        assertThat(answer("volume")).containsExactly("4");
    }

    @Test
    void thousandsAmongWholeNumbersAreAskedAbout() {
        file("ts\tprice\tsize|2024-05-02\t5\t1.200|2024-05-02\t5\t300");

        load(T + " " + advice(refusal(T)));
        assertThat(answer("volume")).containsExactly("1500");

        file("ts\tprice\tsize|2024-05-02\t151.234\t1|2024-05-02\t151.240\t300");
        load(T);
        assertThat(answer("high")).containsExactly("151.24");
    }

    @Test
    void aTimeThatASpreadsheetHasRoundedStopsTheLoad() {
        file("ts,price,size|1.71464E+12,1,1|1.71464E+12,1,1");

        assertThat(refusal(T)).contains("line 2", "lost digits", "--accept rounded-time");
        load(T + " --accept rounded-time");
        assertThat(answer("volume")).containsExactly("2");
    }

    @Test
    void aTimeFarFromTheRestStopsTheLoad() {
        String rows = "ts,price,size|2024-05-02,1,1|2024-05-03,2,1|2204-05-03,3,1|2024-05-04,4,1";
        file(rows);

        assertThat(refusal(T)).contains("line 4", "2204-05-03", "--accept stray-time");
        load(T + " --accept stray-time");
        assertThat(answer("close")).containsExactly("3");
        file(rows.replace("2204", "2024"));
        load(T);
        assertThat(answer("close")).containsExactly("4");
    }

    @Test
    void anUnusualSeparatorIsAskedFor() {
        file("ts^price^size|2024-05-02^1^2");

        assertThat(refusal(T)).contains("give --separator");
        load(T + " --separator ^");
        assertThat(answer("volume")).containsExactly("2");
    }

    @Test
    void aConditionInAnotherCaseStopsTheLoad() {
        file("ts,side,price,size|2024-05-02,Buy,1,1|2024-05-02,Sell,2,2");

        assertThat(refusal(T + " --filter side!=buy")).contains("line 2", "'Buy'", "--accept condition");
        load(T + " --filter side!=Buy");
        assertThat(answer("volume")).containsExactly("2");
        load(T + " --filter side!=buy --accept condition");
        assertThat(answer("volume")).containsExactly("3");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "01:59,1,1|02:20,1,2|02:40,1,4|02:10,1,8|03:00,1,16",
                "01:59,1,1|02:20:01,1,2|02:20:00,1,4|02:10,1,8|03:00,1,16",
                "03:00,1,16|02:10,1,8|02:40,1,4|02:20,1,2|01:59,1,1"
            })
    void theOrderOfTheRowsTellsTheRepeatedHourFromTheFirst(String rows) {
        file("ts,price,size|" + rows);

        load(BERLIN + " --date 2023-10-29");

        assertThat(answer("volume --by time:1h"))
                .containsExactly(
                        "2023-10-29T01:00:00+02:00,1",
                        "2023-10-29T02:00:00+02:00,6",
                        "2023-10-29T02:00:00+01:00,8",
                        "2023-10-29T03:00:00+01:00,16");
    }

    @Test
    void anHourlyBarThatComesTwiceIsOfTheRepeatedHour() {
        file("ts,s,o,c|02:00,A,1,2|02:00,B,1,3|02:00,A,1,4|02:00,B,1,5");

        load("--time ts --date 2023-10-29 --zone Europe/Berlin --dim s --bars o,c,o,c");

        assertThat(answer("close --where s=B --by time"))
                .containsExactly("2023-10-29T02:00:00+02:00,3", "2023-10-29T02:00:00+01:00,5");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            2023-10-29 # 01:59,A,1,1|02:20,A,1,1|03:00,A,1,1
            2023-10-29 # 01:59,A,1,1|02:40,A,1,1|02:20,A,1,1|02:50,A,1,1|02:10,A,1,1
            2023-10-29 # 01:59,A,1,1|02:40,A,1,1|02:20,B,1,1
            2023-10-29 # 01:59,A,1,1|02:40,A,1,1|02:20,A,1,1|01:00,A,1,1
            2023-03-26 # 01:59,A,1,1|02:30,A,1,1
            """)
    void aTimeAtAClockChangeStopsWhereTheOrderDoesNotTell(String date, String rows) {
        file("ts,s,price,size|" + rows);
        String options = BERLIN + " --dim s --date " + date;

        String error = refusal(options);

        assertThat(error).contains("line 3", "clock-change");
        assertThat(failure("ingest ~/live ~/in.csv " + options)).contains("line 3", "The row before it");
        load(options + " " + advice(error));
        assertThat(answer("trades --from " + date + "T02:00Z --to " + date + "T03:00Z"))
                .containsExactly(Integer.toString(rows.split("\\|02:", -1).length - 1));
    }

    @Test
    void aDateWhoseMidnightWasSkippedIsThatDay() {
        file("ts,price,size|2018-11-04,1,1");

        load(T + " --zone America/Sao_Paulo");

        assertThat(answer("volume --by time")).containsExactly("2018-11-04T01:00:00-02:00,1");
    }

    @Test
    void aBarOfZerosSetsNoPriceButItsSettlementCounts() {
        file(
                "day,o,h,l,c,v|2024-05-01,0,0,0,0,0|2024-05-02,21,24,20,22,7|2024-05-03,0.0,0.0,0.0,23,0|2024-05-06,0,0,0,0,");

        load(BARS);

        assertThat(answer("open high low close volume")).containsExactly("21,24,20,23,7");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            ,-1,-1,,0        # null-marker
            21,-1,20,22,1    # null-marker
            21,24,0,22,1     # null-marker
            0,24,20,22,1     # null-marker
            21,24,20,22,-999 # null-marker
            21,24,20,22,-5   # negative-size
            """)
    void aBarWithAMarkerOrANegativeVolumeIsCured(String bar, String doubt) {
        file("day,o,h,l,c,v|2024-05-01,21,24,20,22,7|2024-05-02," + bar);

        String error = refusal(BARS);

        assertThat(error).contains("line 3", doubt);
        load(BARS + " " + advice(error));
        assertThat(answer("open high low close")).containsExactly("21,24,20,22");
    }

    @ParameterizedTest
    @ValueSource(strings = {"21,20,24,22", "20,24,21,22", "21,24,20,25"})
    void aBarWhosePricesLieOutsideItsRangeStopsTheLoad(String bar) {
        file("day,o,h,l,c,v|2024-05-01,21,24,20,24.000001,7|2024-05-02," + bar + ",1");

        assertThat(refusal(BARS)).contains("line 3", "bad-bar");
        assertThat(load(BARS + " --accept bad-bar")).startsWith("2 rows");
    }

    @Test
    void twoBarsOfOneMemberAndTimeStopTheLoad() {
        file("day,s,o,h,l,c,v|2024-05-02,A,21,24,20,22,1|2024-05-01,A,21,24,20,22,2|2024-05-02,B,21,24,20,22,4");

        String error = refusal(BARS);

        assertThat(error).contains("line 4", "overlap");
        load(BARS + " " + advice(error));
        assertThat(answer("volume")).containsExactly("3");
        load(BARS + " --dim s");
        assertThat(answer("volume")).containsExactly("7");
    }

    @Test
    void aQuoteAmongTradesIsNoTrade() {
        file(
                "ts,price,size,bid,ask|2024-05-02 10:00,,,5.10,5.13|2024-05-02 10:01,5.12,40,,|2024-05-02 10:02,,,5.11,5.12");
        String withQuotes = T + " --measure mid=last((bid+ask)/2)";

        load(T);
        assertThat(answer("trades")).containsExactly("1");
        load(withQuotes);
        ok("load ~/c ~/in.csv --again " + withQuotes);
        assertThat(answer("trades mid")).containsExactly("2,5.115");
    }

    @Test
    void aCubeThatWouldCountAQuoteAsATradeRefusesIt() {
        CubeWriter.create(
                        folder.resolve("c"),
                        Schema.builder()
                                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                                .decimal("price", 0)
                                .decimal("size", 0)
                                .decimal("bid", 0)
                                .ohlcv("price", "size")
                                .measure("bid", "last(bid)")
                                .build())
                .close();
        file("ts,price,size,bid|2024-05-02,5,1,|2024-05-02,,,4");

        assertThat(failure("load ~/c ~/in.csv --time ts")).contains("line 3", "into a new cube", "--accept no-trade");
        ok("load ~/c ~/in.csv --time ts --accept no-trade");
        assertThat(answer("trades bid")).containsExactly("2,4");
        load(T + " --measure bid=last(bid)");
        assertThat(answer("trades bid")).containsExactly("1,4");
    }

    @Test
    void overwritingWithTicksStopsButABarMayBeSentAgain() {
        file("ts,price,size|1714644000.1,5,1|1714644001.1,5,2|1714644001.6,5,4");
        assertThat(failure("ingest ~/ticks ~/in.csv --overwrite " + T)).contains("line 4", "leave out --overwrite");
        ok("ingest ~/c ~/in.csv --overwrite --accept overwrite " + T);
        assertThat(answer("volume")).containsExactly("5");

        removeCube();
        file("day,o,h,l,c,v|2024-05-02,21,22,20,22,1|2024-05-02,21,24,20,23,3");
        ok("ingest ~/c ~/in.csv --overwrite " + BARS);
        assertThat(answer("close volume")).containsExactly("23,3");
    }
}
