package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.cli.output.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import javax.imageio.ImageIO;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class QueryCommandTest extends CliFixture {
    private static final String HOSTILE =
            "symbol,n\n\"=cmd|' /C calc'!A0\",1\n\"a,\"\"b\"\"\n\u001b[2J<i>&\",2\n-5,3\n";

    @BeforeEach
    void load() {
        loadTrades();
    }

    @Test
    void csvHasTheGroupsAndThenTheMeasuresAsAsked() {
        assertThat(csv("~/day.cube vwap VOLUME high --where symbol=SPY --by time:1m"))
                .containsExactly(
                        "time,vwap,volume,high",
                        "2024-03-01T09:30:00-05:00,10.87500000,400,11",
                        "2024-03-01T09:32:00-05:00,10.25000000,100,10.25");
    }

    @Test
    void eventsAreListedBetweenAnyInstantsAndOnlyWhereTheyAreKept() {
        assertThat(ok("events ~/day.cube --format csv --where symbol=SPY --from 09:30:00.5 --newest --limit 2")
                        .lines())
                .containsExactly(
                        "time,symbol,venue,size,price",
                        "2024-03-01T09:32:00-05:00,SPY,N,100,10.25",
                        "2024-03-01T09:30:30-05:00,SPY,P,300,11");
        ok("merge ~/cells.cube ~/day.cube --aggregates-only");
        assertThat(run("events ~/cells.cube").err()).hasLineCount(1).contains("aggregates only");
    }

    @Test
    void aTableAlignsItsNumbers() {
        assertThat(ok("query ~/day.cube volume low --by symbol")).isEqualTo("""
                symbol  volume     low
                IBM         10  200.00
                SPY        500   10.25
                """);
    }

    @Test
    void overNoRowsSumsAreZeroAndTheRestIsEmpty() {
        Result result = run("query ~/day.cube --where symbol=spy --format csv");

        assertThat(result.out()).isEqualTo("trades,volume,notional,vwap,open,high,low,close\n0,0,0,,,,,\n");
        assertThat(result.err()).contains("unknown symbol 'spy'", "'SPY'");
        assertThat(result.status()).isZero();
        assertThat(ok("query ~/day.cube trades high --to 09:00 --format json"))
                .isEqualTo("[\n  {\"trades\": 0, \"high\": null}\n]\n");
    }

    @Test
    void timeBoundsComeInEveryForm() {
        for (String from :
                List.of("9:31", "09:31:00", "'2024-03-01 09:31'", "2024-03-01T14:31Z", "2024-03-01T15:31:00+01:00")) {
            assertThat(csv("~/day.cube volume --from " + from + " --to 09:32"))
                    .as(from)
                    .containsExactly("volume", "10");
        }
        assertThat(csv("~/day.cube volume --from 2024-03-01 --to 24:00")).containsExactly("volume", "510");
    }

    @Test
    void groupsCanBeRankedFilledRolledAndLocated() {
        assertThat(csv("~/day.cube notional --by symbol --top 1")).containsExactly("symbol,notional", "SPY,5375");
        assertThat(csv("~/day.cube volume --where symbol!=IBM --by time:1m --fill"))
                .contains("2024-03-01T09:31:00-05:00,0");
        assertThat(csv("~/day.cube volume --by time:1m --rolling 2m")).endsWith("2024-03-01T09:32:00-05:00,110");
        assertThat(csv("~/day.cube volume --by time:1w")).endsWith("2024-02-26T00:00:00-05:00,510");
        assertThat(csv("~/day.cube low --locate"))
                .containsExactly("low,low_time,low_symbol,low_venue", "10.25,2024-03-01T09:32:00-05:00,SPY,N");
        assertThat(csv("~/day.cube volume --bounds")).containsExactly("volume_lower,volume_upper", "510,510");
        assertThat(ok("query ~/day.cube volume --explain")).contains("index: timeline(time:1)", "cells read");
    }

    @Test
    void rangesTakeIntervalsListsAndComparisons() {
        ok("load ~/levels.cube - --range level=price:0.25 --measure volume=sum(size)", TRADES);

        assertThat(csv("~/levels.cube --where level=10.25..10.5")).endsWith("200");
        assertThat(csv("~/levels.cube --where level>10.25 --where level<200")).endsWith("400");
        assertThat(csv("~/levels.cube --where level!=11,200")).endsWith("200");
        assertThat(csv("~/levels.cube --by level:1")).containsExactly("level,volume", "10,200", "11,300", "200,10");
    }

    @Test
    void aWrongCallExitsWithTwoAndOneLineThatNamesTheCure() {
        ok("merge ~/cells.cube ~/day.cube --aggregates-only");
        String[][] calls = {
            {"query ~/day.cube vwop", "vwap"},
            {"query ~/day.cube --where sym=A", "symbol"},
            {"query ~/day.cube --where symbol>A", "= or !="},
            {"query ~/cells.cube --from 09:30:00.5", "09:30:01"},
            {"events ~/day.cube --limit -1", "number of events"},
            {"query ~/day.cube --from yesterday", "2024-03-01"},
            {"query ~/day.cube --by time:5x", "5m"},
            {"query ~/day.cube --top 3", "--by"},
            {"query ~/day.cube --fromm 1", "--from"},
            {"load ~/day.cube - --bucket 1m", "1s"},
            {"load ~/new.cube - --time ts --zone Mars", "America/New_York"},
            {"plot ~/day.cube --by time --out ~/a.gif", ".png"},
            {"qurey", "query"}
        };
        for (String[] call : calls) {
            Result result = run(call[0]);
            assertThat(result.status()).as(call[0]).isEqualTo(2);
            assertThat(result.out()).isEmpty();
            assertThat(result.err()).hasLineCount(1).contains(call[1]).doesNotContain("Exception");
        }
    }

    @Test
    void usersTextStaysText() throws Exception {
        ok("load ~/odd.cube - --dim symbol --measure n=sum(n)", HOSTILE);

        assertThat(ok("query ~/odd.cube --by symbol --format csv"))
                .isEqualTo("symbol,n\n-5,3\n'=cmd|' /C calc'!A0,1\n\"a,\"\"b\"\"\n\\u001b[2J<i>&\",2\n");
        assertThat(ok("query ~/odd.cube --by symbol --format json")).contains("\"a,\\\"b\\\"\\n\\u001b[2J<i>&\"");
        assertThat(ok("query ~/odd.cube --by symbol")).hasLineCount(4).doesNotContain("\u001b");
        assertThat(run("load ~/odd.cube -", "symbol,n\nA,1\u001b[2J\n", false).err())
                .contains("1\\u001b[2J")
                .doesNotContain("\u001b");
        ok("plot ~/odd.cube --by symbol --out ~/odd.svg --width 2000");
        var svg = DocumentBuilderFactory.newDefaultInstance();
        svg.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
        assertThat(svg.newDocumentBuilder()
                        .parse(folder.resolve("odd.svg").toFile())
                        .getDocumentElement()
                        .getTextContent())
                .contains("[2J<i>&");
    }

    @Test
    void aClosedPipeEndsQuietlyButAFullDiskDoesNot() {
        for (String cause : List.of("Broken pipe", "No space left on device")) {
            OutputStream failing = new OutputStream() {
                @Override
                public void write(int b) throws IOException {
                    throw new IOException(cause);
                }

                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    write(0);
                }
            };
            ByteArrayOutputStream err = new ByteArrayOutputStream();
            int status = Main.run(
                    new Terminal(InputStream.nullInputStream(), failing, err, 0, false), words("query ~/day.cube"));
            assertThat(status).isEqualTo(cause.equals("Broken pipe") ? 0 : 1);
            assertThat(err.size() == 0).isEqualTo(status == 0);
        }
    }

    @Test
    void watchRedrawsATerminalWithTheLatestRowsThatFit() {
        String screen = run("watch ~/day.cube volume --by time:1m --count 2 --interval 1ms", "", true)
                .out();

        assertThat(screen.split("\u001b\\[H", -1)).hasSize(3);
        assertThat(screen).contains("no writer", "09:32:00", "(1 earlier row)").doesNotContain("09:30:00");
        assertThat(ok("watch ~/day.cube volume --count 1")).contains("510").doesNotContain("\u001b");
    }

    @Test
    void plotDrawsCandlesAndHeatMaps() throws IOException {
        ok("plot ~/day.cube --where symbol=SPY --by time:1m --out ~/candles.png --width 600 --height 400");
        ok("plot ~/day.cube --by venue --by time:1m --out ~/heat.svg");

        int[] pixels = ImageIO.read(folder.resolve("candles.png").toFile()).getRGB(0, 0, 600, 400, null, 0, 600);
        assertThat(Arrays.stream(pixels).filter(pixel -> pixel == 0xff1b9e77).count())
                .as("the rising candle")
                .isGreaterThan(1000);
        assertThat(Files.readString(folder.resolve("heat.svg"))).contains(">N<", ">P<", ">09:31:00<", "rgb(11,31,92)");
    }
}
