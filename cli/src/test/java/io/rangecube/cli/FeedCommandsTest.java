package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The options of a live feed. */
class FeedCommandsTest extends CliFixture {
    private static final String HEADER = "seq,kind,id,ts,symbol,price,size\n";
    private static final String OPTIONS = " - --time ts --dim symbol --ohlcv price,size";
    private static final String INGEST = "ingest ~/feed.cube" + OPTIONS + " --sequence seq";
    private static final String WITH_BUSTS = INGEST + " --cancel-when kind=bust";

    /** Trades whose ids and sizes are their numbers. */
    private static String trades(int... numbers) {
        return HEADER
                + IntStream.of(numbers)
                        .mapToObj(n -> "%d,new,%d,1709303400,SPY,%d,%d\n".formatted(n, n, 100 + n, n))
                        .collect(Collectors.joining());
    }

    @Test
    void aGapFillIsTakenByDefault() {
        ok(INGEST, trades(8, 10, 9, 10));
        assertThat(csv("~/feed.cube volume")).endsWith("27");
    }

    @Test
    void aGapFillThatHasLeftItsWindowStopsAndIsCounted() {
        Result late = run(INGEST + " --sequence-window 1", trades(8, 10, 9), false);
        assertThat(late.status()).isOne();
        assertThat(late.err()).contains("line 4", "fills a gap", "--sequence-window above 1");
        assertThat(ok("info ~/feed.cube --format csv")).contains("missed,default,1");
        ok(INGEST.replace("feed.cube", "cured.cube") + " --sequence-window 2", trades(8, 10, 9));
        assertThat(csv("~/cured.cube volume")).endsWith("27");
    }

    @Test
    void theCubeRemembersItsWindowAndShowsTheFirstGap() {
        ok(INGEST + " --sequence-window 100", trades(1, 2, 5));
        assertThat(ok("info ~/feed.cube --format csv")).containsPattern("first gap,.*,3");
        ok(INGEST, trades(2, 4, 3, 4, 5));
        assertThat(csv("~/feed.cube volume")).endsWith("15");
        assertThat(ok("info ~/feed.cube --format csv")).doesNotContain("first gap");
    }

    @Test
    void aFeedCanStartAtOneAgain() {
        ok(INGEST, trades(1, 2));
        ok(INGEST + " --restart-sources", trades(1, 2, 3));
        assertThat(csv("~/feed.cube volume")).endsWith("9");
    }

    @Test
    void theNextDayStopsEvenWhereBadRowsAreSkippedAndItsCureCanBeRepeated() {
        String nextDay = trades(1, 2, 3).replace("1709303400", "1709389800") + "4,new,4,1709389801,SPY,100,4\n";
        ok(INGEST, trades(1, 2));
        Result refused = run(INGEST + " --skip-bad", nextDay, false);
        assertThat(refused.status()).isOne();
        assertThat(refused.err()).contains("line 2", "--restart-sources");
        for (int run = 0; run < 2; run++) {
            ok(INGEST + " --restart-sources", nextDay);
            assertThat(csv("~/feed.cube volume")).endsWith("13");
        }
    }

    @Test
    void aCancelWithItsTradesNumberStops() {
        Result result = run(WITH_BUSTS, trades(1) + "1,bust,1,1709303400,SPY,101,1\n", false);
        assertThat(result.status()).isOne();
        assertThat(result.err()).contains("line 3", "a number of its own");
        ok(WITH_BUSTS, trades(1, 2) + "3,bust,1,1709303400,SPY,101,1\n");
        assertThat(csv("~/feed.cube volume")).endsWith("2");
    }

    @Test
    void historyFarBelowTheWindowIsTakenUnderAnotherSource() {
        ok(INGEST, trades(2_000_000));

        Result result = run(INGEST, trades(3), false);

        assertThat(result.status()).isOne();
        assertThat(result.err()).contains("line 2", "under another source");
        ok(INGEST + " --source kind", trades(3));
        assertThat(csv("~/feed.cube volume")).endsWith("2000003");
    }

    @Test
    void aBustWithOnlyASymbolAndAnIdCancelsALoadedTrade() {
        ok("load ~/feed.cube" + OPTIONS + " --id id", trades(1, 2, 3));
        ok(WITH_BUSTS, HEADER + "4,bust,3,,SPY,,\n");
        assertThat(csv("~/feed.cube volume high")).endsWith("3,102");
        assertThat(ok("info ~/feed.cube --format csv")).contains("events,kept,by id");
        Result again = run(WITH_BUSTS, HEADER + "5,bust,3,,SPY,,\n", false);
        assertThat(again.status()).isOne();
        assertThat(again.err()).contains("line 2", "no event with the id 3");
    }

    @Test
    void keptEventsCanBeCancelledByTheirFieldsAfterAMerge() {
        ok("load ~/day.cube" + OPTIONS + " --keep-events", trades(1, 2, 3));
        ok("merge ~/feed.cube ~/day.cube --decimals price=2");
        ok(WITH_BUSTS, HEADER + "4,bust,,1709303400,SPY,103,3\n");
        assertThat(csv("~/feed.cube volume high")).endsWith("3,102");
    }

    @Test
    void theCureForADamagedLiveFileWorks() throws IOException {
        loadTrades();
        Files.writeString(folder.resolve("day.cube/live"), "x".repeat(40_000));
        assertThat(run("query ~/day.cube").err()).contains("rangecube recover --repair");
        ok("recover --repair ~/day.cube");
        assertThat(csv("~/day.cube volume")).endsWith("510");
    }

    @Test
    void aNumberThatCameWithAnotherTimeIsReplayedWithItsOwnOrStartsASession() {
        ok(INGEST, trades(IntStream.rangeClosed(1, 2000).toArray()));
        String earlier = trades(1500).replace("1709303400", "1709303000");
        assertThat(run(INGEST, earlier, false).err()).contains("the feed's own times", "--restart-sources");
        assertThat(ok(INGEST, trades(1500))).contains("1 duplicate");
        ok(INGEST + " --restart-sources", earlier);
        assertThat(csv("~/feed.cube trades")).endsWith("2001");
    }

    @Test
    void aBustWaitsForItsGapAcrossRuns() {
        String ingest = WITH_BUSTS + " --id id";
        ok(ingest, trades(1) + "3,bust,2,,SPY,,\n");
        assertThat(ok("info ~/feed.cube --format csv")).contains("waiting cancels,default,1");
        assertThat(run(ingest, trades(2, 4), false).status()).isZero();
        assertThat(csv("~/feed.cube volume")).endsWith("5");
        assertThat(ok("info ~/feed.cube --format csv")).doesNotContain("waiting");
    }

    @Test
    void aBustWhoseTradeWasNotInTheGapIsABadRow() throws IOException {
        String rows = trades(1) + "3,bust,9,,SPY,,\n" + trades(2).substring(HEADER.length());
        Result stopped = run(WITH_BUSTS + " --id id", rows, false);
        assertThat(stopped.status()).isOne();
        assertThat(stopped.err()).contains("number 3 of the source default", "--skip-bad");

        assertThat(run(WITH_BUSTS.replace("feed.", "cured.") + " --id id --skip-bad", rows, false)
                        .status())
                .isZero();
        assertThat(csv("~/cured.cube volume")).endsWith("3");
        assertThat(Files.readString(folder.resolve("cured.cube.bad.csv"))).contains("number 3 of the source default");
    }

    @Test
    void aBustByIdGoesByTheVenueAndTheTimeThatItHas() {
        ok("ingest ~/feed.cube" + OPTIONS + " --dim venue --id id --cancel-when kind=bust", """
                kind,id,ts,symbol,venue,price,size
                new,7,1709303400,SPY,N,100,1
                new,7,1709303401,SPY,Q,100,20
                new,7,1709389800,SPY,N,100,300
                bust,7,1709303460,SPY,N,,
                """);
        assertThat(csv("~/feed.cube volume")).endsWith("320");
    }
}
