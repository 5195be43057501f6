package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeskCommandsTest extends CliFixture {
    private static final Path SESSIONS = Path.of(System.getProperty("rangecube.root"), "../shared/faults/sessions.csv");
    private static final String LATER = "ts,symbol,venue,price,size\n";

    @Test
    void theSharedSessionsGiveTheirHoursAndDays() {
        assumeTrue(Files.exists(SESSIONS), "the shared files are not beside this checkout");
        ok("load ~/s.cube " + SESSIONS + " --time ts --zone America/New_York --ohlcv price,size");
        assertThat(csv("~/s.cube open close --by time:1h --origin 09:30 --from 2024-03-04T09:30 --to 2024-03-04T16:00"))
                .containsExactly(
                        "time,open,close", "2024-03-04T09:30:00-05:00,100,101", "2024-03-04T10:30:00-05:00,102,103");
        assertThat(csv("~/s.cube volume --by time:1d --origin 18:00"))
                .containsExactly(
                        "time,volume",
                        "2024-03-03T18:00:00-05:00,11",
                        "2024-03-04T18:00:00-05:00,16",
                        "2024-03-05T18:00:00-05:00,7");
        assertThat(csv("~/s.cube volume --by time:1d --hours 09:30-16:00"))
                .containsExactly("time,volume", "2024-03-04T00:00:00-05:00,4", "2024-03-05T00:00:00-05:00,2");
    }

    @Test
    void hoursDaysMoversAndCarriedPricesWorkInEveryAskingCommand() {
        loadTrades();
        ok("load ~/day.cube -", LATER + "2024-03-02 23:00:00.5,IBM,N,150,1\n");
        assertThat(csv("~/day.cube volume --days sat-mon,Wednesday --hours 22:00-9:31"))
                .containsExactly("volume", "1");
        assertThat(csv("~/day.cube volume --hours 9:31-24:00 --by time:1y"))
                .containsExactly("time,volume", "2024-01-01T00:00:00-05:00,111");
        assertThat(csv("~/day.cube change=close/open-1 range=high-low --by symbol --bottom 1"))
                .containsExactly("symbol,change,range", "IBM,-0.25000000,50");
        String carried =
                "~/day.cube close volume --where symbol=SPY --by time:1m --from 2024-03-01T09:31 --to 2024-03-01T09:33 --fill --carry";
        assertThat(csv(carried + " --times"))
                .containsExactly(
                        "time,close,close_time,volume",
                        "2024-03-01T09:31:00-05:00,11,2024-03-01T09:30:30-05:00,0",
                        "2024-03-01T09:32:00-05:00,10.25,2024-03-01T09:32:00-05:00,100");
        assertThat(ok("watch " + carried + " --times --days fri --count 1")).contains("2024-03-01T09:30:30-05:00");
        assertThat(
                        ok(
                                "plot ~/day.cube change=close/open-1 --by symbol --bottom 2 --hours 09:30-16:00 --out ~/movers.svg"))
                .contains("Wrote");
        assertThat(folder.resolve("movers.svg")).content().contains("IBM", "SPY", "09:30-16:00");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--hours 09:30|two times of day",
                "--hours 09:30-25:00|not '25:00'",
                "--days mon-fry|not 'fry'",
                "--origin 09:30|needs groups of time",
                "--by time --carry|add --fill",
                "--by symbol --fill --carry|needs groups of time",
                "--by symbol --top 1 --bottom 1|not both",
                "--bottom 1|needs groups",
                "--changed-since 0|groups of a category",
                "x=close/price|no measure"
            })
    void aWrongOptionIsNamed(String options, String words) {
        loadTrades();
        Result result = run("query ~/day.cube " + options);
        assertThat(result.status()).isNotZero();
        assertThat(result.err()).contains(words);
    }

    @Test
    void aTimeOfDayThatProbablyMeansMoreThanTheLatestDateIsDoubted() {
        loadTrades();
        String daily = "query ~/day.cube volume --from 09:30 --to 16:00 --by time:1d";
        ok(daily);
        ok("load ~/day.cube -", LATER + "2024-03-04 10:00:00,IBM,N,150,1\n");
        ok("query ~/day.cube volume --from 09:30");
        assertThat(run(daily).out()).isEmpty();
        assertThat(run(daily).err()).contains("2024-03-04", "use --hours");
        assertThat(csv("~/day.cube volume --hours 09:30-16:00 --by time:1d"))
                .hasSize(3)
                .last()
                .asString()
                .endsWith(",1");
        assertThat(run("query ~/day.cube volume --from 14:30").err()).contains("2024-03-04", "no rows then");
        ok("load ~/day.cube -", LATER + "2025-03-04 15:00:00,IBM,N,150,1\n");
        assertThat(run("query ~/day.cube volume --from 14:30").err()).contains("2025-03-04", "wrong timestamp");
        ok("query ~/day.cube volume --from 2024-03-01T14:30");
    }

    @Test
    void aFillOfManyMillionsOfRowsIsAnnounced() {
        loadTrades();
        String fill =
                "plot ~/day.cube volume --by time --by symbol --fill --from 2024-01-01 --to 2024-01-31 --out ~/fill.png";
        assertThat(run(fill).err()).contains("--fill gives about 5184000 rows");
        ok(
                "query ~/day.cube volume --by time --by symbol --fill --from 2024-01-01 --to 2024-01-31 --hours 10:00-10:01");
    }

    @Test
    void onlyTheMembersThatChangedAreShown() {
        loadTrades();
        Result all = run("query ~/day.cube volume --by symbol --changed-since 0 --format csv");
        ok("load ~/day.cube -", LATER + "2024-03-01 10:00:00,IBM,N,150,1\n");
        assertThat(all.out().lines()).containsExactly("symbol,volume", "IBM,10", "SPY,500");
        assertThat(run("query ~/day.cube volume --by symbol --format csv --changed-since "
                                + all.err().replace("version", ""))
                        .out()
                        .lines())
                .containsExactly("symbol,volume", "IBM,11");
    }

    @Test
    void aMergeAddsWhatTheCellsCanGiveAndLeavesOutTheRest() {
        loadTrades();
        ok(
                "merge ~/new.cube ~/day.cube --measure last=last(price) --measure lot=avg(size) --measure 'net=sum(price*size - size/100)' --drop-measure open,low --drop-dim venue --dim desk=east --bucket 1m");
        ok("load ~/new.cube -", "ts,symbol,desk,price,size\n2024-03-01 09:30:40,SPY,west,12,50\n");
        assertThat(csv("~/new.cube last lot net --where symbol=SPY --by time --by desk"))
                .containsExactly(
                        "time,desk,last,lot,net",
                        "2024-03-01T09:30:00-05:00,east,11,200.00000000,4346",
                        "2024-03-01T09:30:00-05:00,west,12,50.00000000,599.5",
                        "2024-03-01T09:32:00-05:00,east,10.25,100.00000000,1024");
        assertThat(run("query ~/new.cube open").err()).contains("no measure 'open'");
        ok("verify ~/new.cube");
        assertThat(run("merge ~/both.cube ~/new.cube ~/day.cube --wide volume").err())
                .contains("it has venue", "--drop-dim");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--measure risk=var(price)|risk needs sum(price)",
                "--measure big=max(size)|big needs max(size)",
                "--measure lot=avg(size)|over just the events that have size",
                "--bucket 500ms|the time of each event",
                "--drop-dim time|the order in which the events arrived",
                "--measure fee=sum(fee)|there is no input 'fee'"
            })
    void aMergeSaysWhatTheCellsLack(String options, String words) {
        ok("load ~/day.cube - --aggregates-only" + SCHEMA, TRADES + "2024-03-01 09:33:00,SPY,N,10,\n");
        assertThat(run("merge ~/new.cube ~/day.cube " + options).err()).contains(words);
        assertThat(folder.resolve("new.cube")).doesNotExist();
    }

    @Test
    void keptEventsGiveAnyMeasureAndFinerBuckets() {
        ok("load ~/day.cube - --keep-events --bucket 1h" + SCHEMA, TRADES);
        ok("merge ~/new.cube ~/day.cube --bucket 1m --measure risk=stddev(size)");
        assertThat(csv("~/new.cube risk close --where symbol=SPY --by time"))
                .containsExactly(
                        "time,risk,close",
                        "2024-03-01T09:30:00-05:00,141.42135624,11",
                        "2024-03-01T09:32:00-05:00,,10.25");
        ok("ingest ~/new.cube - --cancel-when size=300", LATER + "2024-03-01 09:30:30,SPY,P,11.00,300\n");
        ok("verify ~/new.cube");
        assertThat(csv("~/new.cube risk --where symbol=SPY")).containsExactly("risk", "0.00000000");
        assertThat(run("merge ~/huge.cube ~/day.cube --measure huge=max(price*1e17)")
                        .err())
                .contains("huge would overflow");
        ok("ingest ~/day.cube - --overwrite", LATER + "2024-03-01 09:45:00,SPY,P,12,1\n");
        ok("merge ~/fine.cube ~/day.cube --bucket 1m");
        assertThat(csv("~/fine.cube volume --where venue=P --by time"))
                .containsExactly("time,volume", "2024-03-01T09:45:00-05:00,1");
    }
}
