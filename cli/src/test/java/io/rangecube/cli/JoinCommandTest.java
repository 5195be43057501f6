package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JoinCommandTest extends CliFixture {
    private static final String WINDOW = " --on symbol=ticker --start from --end to";
    private static final String ORDERS = """
        id,ticker,venue,from,to
        1,SPY,P,2024-03-01 09:30:00,2024-03-01 09:32:00
        2,IBM,N,2024-03-01T14:00:00Z,2024-03-01T15:00:00Z
        3,SPY,N,2024-03-01 09:30:30,2024-03-01 09:30:30
        """;

    @BeforeEach
    void load() {
        loadTrades();
    }

    /** The lines, from the field after the orders' own on. */
    private List<String> added(String options) {
        return ok("join ~/day.cube - " + options + " --format csv", ORDERS)
                .lines()
                .map(line -> line.split(",", 6)[5])
                .toList();
    }

    @Test
    void eachRowKeepsItsTextAndGetsTheMeasuresOfItsWindow() {
        assertThat(ok("join ~/day.cube - vwap volume" + WINDOW + " --format csv", ORDERS))
                .isEqualTo("""
            id,ticker,venue,from,to,vwap,volume
            1,SPY,P,2024-03-01 09:30:00,2024-03-01 09:32:00,10.87500000,400
            2,IBM,N,2024-03-01T14:00:00Z,2024-03-01T15:00:00Z,200.00000000,10
            3,SPY,N,2024-03-01 09:30:30,2024-03-01 09:30:30,,0
            """);
        assertThat(added("volume --on venue" + WINDOW)).containsExactly("volume", "300", "10", "0");
        assertThat(added("volume --start from --end to")).containsExactly("volume", "410", "510", "0");
        assertThat(added("volume --where venue=N --filter id!=2" + WINDOW)).containsExactly("volume", "100", "0");
        assertThat(added("id=high-low --from 09:30:10" + WINDOW)).containsExactly("id_cube", "0", "0", "");
    }

    @Test
    void anInstantTakesAllEventsUpToItself() {
        String at = "close --on symbol=ticker --filter ticker=SPY --at from";
        assertThat(added(at)).containsExactly("close", "10.5", "11");
        assertThat(added(at + " --strict --times"))
                .containsExactly("close,close_time", ",", "10.5,2024-03-01T09:30:00-05:00");
        assertThat(added(at + " --offsets -1ns,2m"))
                .containsExactly("offset,close", "'-1ns,", "2m,10.25", "'-1ns,10.5", "2m,10.25");
        assertThat(added(at + " --offsets 30s,31s --tolerance 30s"))
                .containsExactly("offset,close", "30s,11", "31s,11", "30s,11", "31s,");
    }

    @Test
    void anUnknownMemberHasNoEventsAndABlankTimeNoValues() {
        String orders =
                "ticker,from,to\nspy,2024-03-01,2024-03-02\nIBM,2024-03-01,\nIBM,,2024-03-02\nIBM,2024-03-01,2024-03-02\n";
        Result result = run("join ~/day.cube - volume" + WINDOW + " --format csv", orders, false);
        assertThat(result.out().lines().map(line -> line.split(",", -1)[3]))
                .containsExactly("volume", "0", "", "", "10");
        assertThat(result.err()).contains("lacks the member of 1 row, first the symbol 'spy'");
        assertThat(run("join ~/day.cube - volume" + WINDOW + " --format csv", "ticker,from,to\n", false)
                        .out())
                .isEqualTo("ticker,from,to,volume\n");
    }

    @Test
    void aFileIsReadAsALoadReadsIt() throws IOException {
        Files.writeString(
                folder.resolve("orders.csv"),
                "Orders of the day\r\n\r\nTicker;Day;At;Note\r\n SPY ;01.03.2024;14:31;=1+é\r\n",
                StandardCharsets.UTF_16);
        assertThat(
                        ok(
                                "join ~/day.cube ~/orders.csv close --on symbol=ticker --at day+at --date-order dmy --file-zone UTC --format csv"))
                .isEqualTo("Ticker,Day,At,Note,close\nSPY,01.03.2024,14:31,'=1+é,11\n");
        assertThat(ok(
                        "join ~/day.cube - close --on symbol --set symbol=IBM --at t --format json",
                        "{\"t\": 1709303460000, \"side\": \"B\"}\n"))
                .contains("{\"t\": \"1709303460000\", \"side\": \"B\", \"close\": 200}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        4,SPY,P,2024-03-01 09:30,soon              | line 5, column to: 'soon'
        4,SPY,P,2024-03-01 09:31,2024-03-01 09:30  | line 5: to is before from
        4,SPY,P                                    | line 5: the row has 3 fields
        4,SPY,P,2024-03-01 09:31,2024-03-10 02:30  | whose clock skipped it
        4,SPY,P,2024-03-01 09:31,2024-11-03 01:30  | a clock change repeats this local time
        """)
    void aBadRowIsNamedBeforeAnyIsPrinted(String row, String message) {
        Result result = run("join ~/day.cube - volume" + WINDOW + " --format csv", ORDERS + row + "\n", false);
        assertThat(result.status()).isOne();
        assertThat(result.out()).isEmpty();
        assertThat(result.err()).contains(message).doesNotContain("--skip-bad");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        --on symbol=ticker                              | --start COL --end COL
        --at from --end to                              | --start COL --end COL
        --start from --end to --strict                  | go with --at
        --at from --tolerance=-1s                       | a length of time
        --at from --offsets 5                           | --offsets takes a number
        --at when                                       | has no column 'when'
        --at from --on time=from                        | time is not a category
        --at from --on symbol=ticker --where symbol=SPY | with --filter
        """)
    void aWrongCallSaysWhatToGive(String options, String message) {
        Result result = run("join ~/day.cube - close " + options, ORDERS, false);
        assertThat(result.status()).isEqualTo(2);
        assertThat(result.err()).contains(message);
    }

    @Test
    void aCubeOfAggregatesNeedsTheEdgesOfBuckets() {
        ok("load ~/cells.cube - --aggregates-only" + SCHEMA, TRADES);
        String join = "join ~/cells.cube - volume --on symbol=ticker --at to --format csv";
        assertThat(run(join, ORDERS, false).err()).contains("inside a bucket", "aggregates only");
        assertThat(ok(join + " --strict", ORDERS).lines().map(line -> line.split(",", -1)[5]))
                .containsExactly("volume", "400", "10", "100");
    }
}
