package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Aggregates that the cube lacks, conditions and groups on inputs, quotes, bars of an amount, sessions and groups of members. */
class QuestionCommandsTest extends CliFixture {
    private static final String PLAIN = " --time ts --zone America/New_York --ohlcv price,size";
    private static final String QUOTES = """
   ts,symbol,venue,b,a
   2024-03-01 09:29:00,SPY,N,10.00,10.04
   2024-03-01 09:30:30,SPY,N,10.01,10.02
   2024-03-01 09:30:40,SPY,P,9.00,11.00
   2024-03-01 09:30:45,SPY,N,10.03,
   2024-03-01 09:32:00,IBM,N,200,201
   """;

    private void write(String file, String text) throws IOException {
        Files.writeString(folder.resolve(file), text);
    }

    /** Each trade is a time and a size, and has the price of its row's number. */
    private void load(String... trades) {
        ok(
                "load ~/day.cube -" + PLAIN,
                IntStream.range(0, trades.length)
                        .mapToObj(i -> trades[i].replace(",", "," + (i + 1) + ",") + "\n")
                        .collect(Collectors.joining("", "ts,price,size\n", "")));
    }

    private List<String> rows(String query) {
        List<String> lines = csv("~/day.cube " + query);
        return lines.subList(1, lines.size());
    }

    private List<String> lastColumn(String query) {
        return rows(query).stream()
                .map(row -> row.substring(row.lastIndexOf(',') + 1))
                .toList();
    }

    private void assertRefused(String command, String... words) {
        Result result = run(command);
        assertThat(result.status()).as(command).isNotZero();
        assertThat(result.err()).as(command).contains(words).doesNotContain("Exception", "verify");
    }

    @Test
    void anyAggregateFilterOrGroupOfTheInputsIsAnswered() {
        loadTrades();
        assertThat(
                        csv(
                                "~/day.cube 'median(size)' 'q=quantile(price,0.25)' 'big=max(size)' 'lot=avg(size)' --where symbol=SPY --locate"))
                .containsExactly(
                        "median(size),q,big,big_time,big_symbol,big_venue,lot",
                        "100,10.375,300,2024-03-01T09:30:30-05:00,SPY,P,166.66666667");
        assertThat(rows("trades --where 'size>=100' --where price=10.3..11")).containsExactly("2");
        assertThat(rows("volume --where symbol=SPY --by price:0.25 --fill"))
                .containsExactly("10.25,100", "10.5,100", "10.75,0", "11,300");
        assertThat(rows("volume --by size --top 1")).containsExactly("300,300");
        assertThat(ok("query ~/day.cube volume --where size!=10 --explain")).contains("scanned");
        assertThat(ok("query ~/day.cube 'x=sum(size)' --explain")).doesNotContain("scanned");
        assertThat(ok("events ~/day.cube --where 'size>100' --format csv").lines())
                .hasSize(2);
        assertThat(ok("delete ~/day.cube --where 'price>100'")).contains("Deleted 1 event");
    }

    @Test
    void aCubeOfCellsSaysThatItHasNoEvents() {
        ok("load ~/day.cube - --aggregates-only" + SCHEMA, TRADES);
        for (String question :
                List.of("'median(size)'", "--where 'size>1'", "--by price:1", "--by volume:10", "--until volume=10")) {
            assertRefused("query ~/day.cube " + question, "needs the events", "aggregates only");
        }
        assertThat(rows("'x=sum(size)' --by timeofday:1m")).containsExactly("09:30,400", "09:31,10", "09:32,100");
        assertRefused("load ~/other.cube - --time ts --aggregates-only --quotes b,a", "spread is weighted by time");
        assertRefused("load ~/other.cube - --time ts --measure 'm=median(size)'", "ask for it in a query");
    }

    @Test
    void quotesAreThoseOfOneStream() {
        ok("load ~/day.cube - --time ts --dim symbol --dim venue --quotes b,a", QUOTES);
        assertThat(csv("~/day.cube --where symbol=SPY --where venue=N --from 09:30 --to 09:31"))
                .containsExactly("quotes,bid,ask,mid,spread", "1,10.03,10.02,10.015,0.02500000");
        assertThat(lastColumn("spread --where symbol=SPY --where venue=N --by time:1m --fill"))
                .containsExactly("0.04000000", "0.02500000", "0.01000000", "");
        assertThat(lastColumn("spread --by symbol --by venue")).containsExactly("", "0.02500000", "2.00000000");
        assertThat(rows("")).containsExactly("4,,,,");
        assertRefused("query ~/day.cube bid --where symbol=SPY", "bid is for one venue at a time");
        assertRefused("query ~/day.cube spread --where venue=N", "spread is for one symbol at a time");
        assertThat(ok(
                        "join ~/day.cube - mid spread --on symbol --on venue --start from --end to --format csv",
                        "symbol,venue,from,to\nSPY,N,2024-03-01 09:30,2024-03-01 09:31\n"))
                .endsWith(",10.015,0.02500000\n");
        ok("backup ~/day.cube ~/copy.cube");
        assertThat(csv("~/copy.cube --by symbol --by venue")).isEqualTo(csv("~/day.cube --by symbol --by venue"));
    }

    @Test
    void barsAndWindowsEndWithTheEventThatReachesTheAmount() {
        load(
                "2024-03-01 10:00:00,10",
                "2024-03-01 10:00:00,5",
                "2024-03-01 10:00:00,20",
                "2024-03-01 10:01:00,1",
                "2024-03-04 10:00:00,3");
        assertThat(csv("~/day.cube open close volume --by trades:2"))
                .containsExactly(
                        "time,open,close,volume",
                        "2024-03-01T10:00:00-05:00,1,2,15",
                        "2024-03-01T10:00:00-05:00,3,4,21",
                        "2024-03-04T10:00:00-05:00,5,5,3");
        assertThat(lastColumn("volume --by volume:12")).containsExactly("15", "20", "4");
        assertThat(csv("~/day.cube volume --by time:1d --by volume:12"))
                .hasSize(5)
                .startsWith("time,bar_time,volume");
        assertThat(rows("close --until volume=11")).containsExactly("2");
        assertThat(lastColumn("volume --until volume=36 --by time:1m --fill")).containsExactly("35", "1");
        assertThat(ok("events ~/day.cube --until volume=11 --format csv").lines())
                .hasSize(3);
        assertThat(ok("join ~/day.cube - volume --start at --until volume=4 --format csv", "at\n2024-03-01 10:00:01\n"))
                .endsWith(",4\n");
        assertRefused("query ~/day.cube --by high:2", "only a sum or a count");
        assertRefused("query ~/day.cube --by volume:0", "above 0");
        assertRefused("query ~/day.cube --by volume", "needs a step");
    }

    @Test
    void barsAreForOneMemberAtATime() {
        loadTrades();
        assertRefused("query ~/day.cube --by volume:200", "one symbol at a time");
        assertThat(lastColumn("volume --by symbol --by volume:200")).containsExactly("10", "400", "100");
        assertThat(rows("volume --by symbol --until volume=101")).containsExactly("IBM,10", "SPY,400");
    }

    @Test
    void stepsCountFromEachSessionAndStopAtItsEnd() throws IOException {
        load(
                "2024-03-04 09:30:00,1",
                "2024-03-04 11:29:59,2",
                "2024-03-04 12:00:00,100",
                "2024-03-04 13:00:00,4",
                "2024-03-04 15:00:00,8",
                "2024-03-05 09:45:00,16");
        write(
                "s.csv",
                "\uFEFFStart;End;Name\r\n2024-03-04 13:00;2024-03-04 15:00:01;pm\r\n2024-03-04 09:30;2024-03-04 11:30;am\r\n2024-03-05 09:30;2024-03-05 11:30;am\r\n;;\r\n");
        assertThat(rows("volume --sessions ~/s.csv --by time:1h --fill").stream()
                        .map(row -> row.substring(11, 16) + row.substring(25)))
                .containsExactly("09:30,1", "10:30,2", "13:00,4", "14:00,0", "15:00,8", "09:30,16");
        assertThat(rows("volume --sessions ~/s.csv --by session")).containsExactly("am,19", "pm,12");
        assertThat(lastColumn("volume --sessions ~/s.csv --by time:1h --cumulative session"))
                .containsExactly("1", "3", "4", "12", "16");
        assertThat(lastColumn("volume --by time:6h --cumulative 1d")).containsExactly("3", "115", "16");
        assertThat(lastColumn("volume --by time:6h --cumulative all --from 2024-03-04T10:00"))
                .containsExactly("2", "114", "130");
        assertThat(rows("volume --hours 09:30-11:30,13:00-15:00 --by timeofday:2h --origin 09:30"))
                .containsExactly("09:30,19", "11:30,4");
        write("rows.csv", "start,end\n2024-03-03 17:00,2024-03-04 12:00\n2024-03-04 12:00,2024-03-10 17:00\n");
        assertThat(rows("volume --sessions ~/rows.csv --by session"))
                .containsExactly("2024-03-03T17:00:00-05:00,3", "2024-03-04T12:00:00-05:00,128");
        for (Map.Entry<String, String> bad : Map.of(
                        "start,end\n2024-03-04,2024-03-06\n2024-03-05,2024-03-07\n",
                        "may not overlap",
                        "start,end\n2024-03-04,\n",
                        "needs a start and a later end",
                        "2024-03-04,2024-03-05\n",
                        "give it the header start,end")
                .entrySet()) {
            write("bad.csv", bad.getKey());
            assertRefused("query ~/day.cube --sessions ~/bad.csv", bad.getValue());
        }
        assertRefused("query ~/day.cube --by session", "add --sessions");
    }

    @Test
    void aRepeatedHourStartsNoSecondBarOfFourHours() {
        load(
                "2024-11-03T04:00:00Z,1",
                "2024-11-03T05:00:00Z,2",
                "2024-11-03T06:00:00Z,4",
                "2024-11-03T09:00:00Z,8",
                "2024-11-03T10:00:00Z,16");
        assertThat(lastColumn("volume --by time:4h --origin 17:00")).containsExactly("1", "14", "16");
        assertThat(rows("volume --by time:1h")).hasSize(5);
    }

    @Test
    void membersFormGroups() throws IOException {
        loadTrades();
        for (String header : List.of("member,group", "Symbol,Sector")) {
            write("g.csv", header + "\nSPY,funds\nXOM,oil\n");
            assertThat(csv("~/day.cube volume --group sector=~/g.csv --by sector"))
                    .containsExactly("sector,volume", ",10", "funds,500");
        }
        assertThat(rows("volume --group sector=~/g.csv --by sector --by symbol --fill"))
                .containsExactly(",IBM,10", "funds,SPY,500");
        assertThat(rows("volume --group sector=~/g.csv --where sector!=funds")).containsExactly("10");
        assertThat(run("query ~/day.cube --group sector=~/g.csv --where sector=Funds")
                        .err())
                .contains("did you mean 'funds'");
        write("g.csv", "member,group\nSPY,funds\nSPY,oil\n");
        assertRefused("query ~/day.cube --group sector=~/g.csv", "the symbol 'SPY' in two groups");
        write("g.csv", "SPY,funds\nIBM,tech\n");
        assertRefused("query ~/day.cube --group sector=~/g.csv", "give it the header member,group or symbol,sector");
    }

    @Test
    void aDeadFeedShowsInTheLastMinutes() {
        load(Instant.now().minusSeconds(3_600) + ",1", Instant.now().minusSeconds(30) + ",2");
        assertThat(rows("volume --last 20m")).containsExactly("2");
        assertThat(ok("watch ~/day.cube volume close --last 1s --count 1")
                        .strip()
                        .lines()
                        .toList()
                        .getLast()
                        .strip())
                .isEqualTo("0");
        assertRefused("query ~/day.cube --last 5m --from 2024-01-01", "--last takes the place");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "volume --by price:0.25",
                "--by volume:100",
                "volume --by timeofday:1m",
                "volume --by price:0.25 --by timeofday:1m"
            })
    void theNewGroupsAreDrawn(String query) {
        loadTrades();
        ok("plot ~/day.cube --where symbol=SPY --out ~/p.svg " + query);
        assertThat(folder.resolve("p.svg"))
                .content()
                .contains(
                        query.contains("volume:") ? "09:30:30" : query.contains("timeofday") ? "time of day" : "10.5");
    }

    @Test
    void aGroupThatIsSpelledInTwoWaysIsNotTakenForTwo() throws IOException {
        loadTrades();
        write("g.csv", "member,group\nSPY,caf\u00e9\nIBM,cafe\u0301\n");
        assertThat(rows("volume --group sector=~/g.csv --by sector")).containsExactly("caf\u00e9,510");
        write("g.csv", "member,group\nSPY,Banks\nIBM,BANKS\n");
        assertThat(run("query ~/day.cube --group sector=~/g.csv --by sector").err())
                .contains("'Banks' and 'BANKS'");
    }

    @Test
    void cellsRefuseStepsThatAChangeOfTheClockMovesIntoABucket() throws IOException {
        ok(
                "load ~/c - --time ts --ohlcv price,size --zone Australia/Lord_Howe --bucket 1h --aggregates-only",
                "ts,price,size\n2024-04-06 22:10,1,1\n");
        write("s.csv", "start,end\n2024-04-06 22:00,2024-04-07 06:00\n");
        assertThat(csv("~/c volume --sessions ~/s.csv")).endsWith("1");
        assertRefused("query ~/c volume --sessions ~/s.csv --by time:1h", "start a new session there");
    }
}
