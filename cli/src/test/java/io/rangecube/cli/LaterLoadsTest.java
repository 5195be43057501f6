package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A later load, or a merge, against what a cube holds. */
class LaterLoadsTest extends FileFixture {
    private static final String HEADER = "ts,s,price,size|";
    private static final String TRADES_BY_SYMBOL = T + " --dim s";
    private static final String SUMS = "--time ts --bucket 1d --dim s --measure volume=sum(size)";
    private static final String BARS = "--time ts --bucket 1d --dim s --bars price,size,price,size,size";

    private static String schema(String name) {
        return switch (name) {
            case "trades" -> TRADES_BY_SYMBOL;
            case "sums" -> SUMS;
            default -> BARS;
        };
    }

    /** Writes rows such as {@code A2T10:00}, which is member A on 2 May at ten. Each file has sizes of its own. */
    private String rows(String name, String rows) {
        file(
                name + ".csv",
                HEADER + rows.replaceAll("(\\p{Alpha})(\\d)(\\S*) *", "2024-05-0$2$3,$1,1," + name.length() + "|"));
        return " ~/" + name + ".csv ";
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            trades, A2T10:00 B2T10:01 A2T15:00,        A2T10:00 A2T15:00
            trades, A2T10:00 A2T15:00,                 A2T11:00 A2T12:00
            trades, A2T11:00 A2T12:00,                 A2T10:00 A2T15:00
            trades, A2T10:00:00.1 A2T10:00:00.5,       A2T10:00:00.4 A2T10:00:00.9
            sums,   A2T10:00 A2T12:00,                 A2T11:00 A2T13:00
            bars,   A1 A2,                             A2 A3
            bars,   A1 A2 A3,                          A2
            """)
    void anOverlapStopsUnlessItIsAccepted(String schema, String first, String second) {
        ok("load ~/c" + rows("a", first) + schema(schema));
        List<String> before = answer("volume");

        for (String command : List.of("load", "ingest")) {
            assertThat(failure(command + " ~/c" + rows("bb", second)))
                    .contains("bb.csv line 2", "rows of A", "a.csv", "--accept overlap");
        }

        assertThat(answer("volume")).isEqualTo(before);
        ok("load ~/c ~/bb.csv --accept overlap");
        assertThat(answer("volume"))
                .containsExactly(Integer.toString(first.split(" ", -1).length + 2 * second.split(" ", -1).length));
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            trades, A2T10:00 A2T11:00,           A2T11:00 A2T12:00,                 A2T09:00 A2T10:00
            trades, A2T10:00 A2T11:00,           B2T10:00 B2T11:00,                 A2T10:30
            trades, A1T10:00 A1T11:00 B3T12:00,  A3T10:00 A3T11:00,                 A2T10:00 A2T11:00
            trades, A2T10:00 A2T10:01:00.4,      A2T10:01:00.6 A2T10:02,            B2T10:00
            sums,   A2T12:00 A2T13:00 B2T18:00,  A2T14:00 A2T15:00,                 A2T09:00 A2T10:00
            bars,   A1 A3 B2,                    A4 A5,                             A2
            bars,   A2T10:00 A2T10:01,           A2T10:02 A2T10:03,                 A2T09:59
            """)
    void loadsThatOnlyTouchOrFillAGapAreNoOverlap(String schema, String first, String second, String third) {
        for (String command : List.of("load", "ingest")) {
            removeCube();
            ok(command + " ~/c" + rows("a", first) + schema(schema));
            ok(command + " ~/c" + rows("b", second));
            ok(command + " ~/c" + rows("c", third));

            assertThat(answer("volume"))
                    .containsExactly(Integer.toString((first + " " + second + " " + third).split(" ", -1).length));
        }
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            trades, A2T10:00 A2T10:30 A2T15:00,    A2T10:00 A2T15:00,             false
            trades, A2T10:00:00.1 A2T10:00:00.5,   A2T10:00:00.4 A2T10:00:00.9,   false
            sums,   A1 A2 A3,                      A2 A3 A4,                      false
            bars,   A1 A2,                         A2 A3,                         false
            trades, A1 A3 A5,                      A2 A4,                         true
            trades, A1 A2,                         B1 B2,                         true
            trades, A1 A2,                         A2 A3,                         true
            sums,   A2T10:00,                      A2T15:00,                      true
            bars,   A2T10:00 A2T10:01,             A2T10:02 A2T10:03,             true
            """)
    void aMergeTakesCubesThatAreApart(String schema, String first, String second, boolean apart) {
        ok("load ~/one" + rows("a", first) + schema(schema));
        ok("load ~/two" + rows("bb", second) + schema(schema));
        if (!apart) {
            assertThat(failure("merge ~/c ~/one ~/two")).contains("rows of A", "--accept overlap");
            assertThat(folder.resolve("c")).doesNotExist();
        }

        ok("merge ~/c ~/one ~/two" + (apart ? "" : " --accept overlap"));

        assertThat(answer("volume"))
                .containsExactly(Integer.toString(first.split(" ", -1).length + 2 * second.split(" ", -1).length));
        assertThat(failure("load ~/c" + rows("ccc", "A1 A9"))).contains("overlap");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                TRADES_BY_SYMBOL,
                SUMS,
                "--dim s --range size:1 --measure volume=sum(size)",
                "--dim s --measure volume=sum(size) --measure close=last(price)"
            })
    void aCubeIsNotMergedWithItsOwnCopy(String schema) {
        ok("load ~/one" + rows("a", "A2T10:00 B2T11:00") + schema);
        ok("backup ~/one ~/copy");

        assertThat(failure("merge ~/c ~/one ~/copy")).contains("same rows as", "--accept overlap");
        assertThat(failure("merge ~/c ~/one ~/copy --wide volume")).contains("same rows as");
        ok("merge ~/c ~/one ~/copy --wide volume --accept overlap");
        assertThat(answer("volume")).containsExactly("4");
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
        A1 A2 A3 B3,      A2 A3 B3 A4 B4
        A3 A4 A5,         A1 A2 A3 A4
        A1 A2 B1 B2 B3,   A2 A3 B2 B3 B4
        A2 A3,            A1 A2 A3 A4
        A1 A2 A3 A4,      A2 A3
        """)
    void filesOfOneLoadThatRepeatEachOthersRowsStop(String first, String second) {
        String load = "load ~/c" + rows("a", first) + rows("b", second) + TRADES_BY_SYMBOL;
        assertThat(failure(load)).contains("b.csv line", "a.csv has these rows too", "--accept overlap");
        assertThat(folder.resolve("c")).doesNotExist();

        ok(load + " --accept overlap");
        assertThat(answer("volume")).containsExactly(Integer.toString((first + " " + second).split(" ", -1).length));
        removeCube();
        ok("load ~/c ~/a.csv " + TRADES_BY_SYMBOL);
        ok("load ~/c ~/b.csv --replace");
        assertThat(answer("volume"))
                .containsExactly(Long.toString(Stream.of((first + " " + second).split(" ", -1))
                        .distinct()
                        .count()));
    }

    @Test
    void aDayThatIsMissingBetweenTheFilesOfOneLoadIsNoOverlap() {
        ok("load ~/c" + rows("a", "A1T10:00 A1T11:00") + rows("b", "A3T10:00 A3T11:00") + TRADES_BY_SYMBOL);
        ok("load ~/c" + rows("c", "A2T10:00 A2T11:00"));
        assertThat(failure("load ~/c" + rows("dd", "A3T10:00 A3T11:00"))).contains("a.csv and other files");
        assertThat(answer("volume")).containsExactly("6");
    }

    @Test
    void aNumberedFeedOfAnEarlierDayMayHaveTradesThatAreAlike() {
        ok("load ~/c" + rows("a", "A3") + TRADES_BY_SYMBOL);
        String cancel = "3,2024-05-02,B,1,1,bust|";
        // A cancel waits until it is visible, and so is the trade before it.
        file(
                "feed.csv",
                "n,ts,s,price,size,kind|1,2024-05-02,A,1,1,new|2,2024-05-02,B,1,1,new|" + cancel
                        + "4,2024-05-02,A,1,1,new|");
        ok("ingest ~/c ~/feed.csv --sequence n --cancel-when kind=bust");
        assertThat(answer("volume")).containsExactly("3");
    }

    @Test
    void aNumberedFeedDoesNotRepeatAStreamOrAFileThatHadNoNumbers() {
        String feed = "n,ts,s,price,size\n1,2024-05-02,A,1,1\n2,2024-05-03,A,1,1\n";
        ok("ingest ~/c - " + TRADES_BY_SYMBOL, feed);
        file("feed.csv", feed);
        assertThat(failure("ingest ~/c ~/feed.csv --sequence n")).contains("line 2", "an earlier feed");
        assertThat(answer("volume")).containsExactly("2");

        removeCube();
        ok("load ~/c ~/feed.csv --aggregates-only " + TRADES_BY_SYMBOL);
        assertThat(failure("ingest ~/c ~/feed.csv --sequence n")).contains("--again");
        assertThat(answer("volume")).containsExactly("2");
        file("line.csv", feed.replace("-05-", "-06-"));
        ok("ingest ~/c ~/line.csv ~/line.csv --sequence n");
        assertThat(answer("volume")).containsExactly("4");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
        --filter k!=Y --filter k!=Z;      k;   --filter k!=Z;  --filter 'k!=Y'
        --filter k!=Z;                    kk;  --alias k=kk;   --filter 'k!=Z'
        --sequence n;                     k;   --skip-bad;     --sequence n
        --sequence n --source k;          k;   --sequence n;   --source k
        """)
    void anOptionIsMissedInPartAndUnderAnotherName(String earlier, String column, String later, String missed) {
        file("a.csv", "n,ts,s,price,size,k|1,2024-05-02,A,1,1,X|");
        file("b.csv", "n,ts,s,price,size," + column + "|2,2024-05-03,A,1,1,Y|");
        ok("ingest ~/c ~/a.csv " + TRADES_BY_SYMBOL + " " + earlier);
        assertThat(failure("ingest ~/c ~/b.csv " + later)).contains(missed, "--accept changed-options");
        assertThat(answer("volume")).containsExactly("1");
    }

    @Test
    void aStreamThatAddsAConditionOnAColumnIsHeldToItLater() {
        String feed = "ts,s,price,size,k\n2024-05-02,A,1,1,X\n";
        ok("ingest ~/c - --filter k!=Y " + TRADES_BY_SYMBOL, feed);
        ok("ingest ~/c - --filter k!=Y --filter k!=Z", feed.replace("05-02", "05-03"));
        file(feed.replace("05-02", "05-04").replace('X', 'Z'));
        assertThat(failure("ingest ~/c ~/in.csv --filter k!=Y")).contains("--filter 'k!=Z'");
        assertThat(answer("volume")).containsExactly("2");
    }

    @Test
    void thePartsOfOneTableMayShareTheirTimeAndSingleRows() {
        ok("load ~/c" + rows("a", "A1 A3 A5 A5") + rows("b", "A1 A2 A5 A5 A6") + rows("cc", "A1 A3 A5")
                + TRADES_BY_SYMBOL);
        assertThat(answer("volume")).containsExactly("15");
    }

    @Test
    void aNumberedFeedStopsAtLoadedRowsButTakesLateTradesAndItsOwnReplay() {
        ok("load ~/c" + rows("a", "A2T10:00 A2T11:00 A2T12:00") + TRADES_BY_SYMBOL);
        String header = "n,ts,s,price,size|";
        file("replay.csv", header + "1,2024-05-02T10:00,A,1.0,1|2,2024-05-02T11:00,A,1,1|");
        assertThat(failure("ingest ~/c ~/replay.csv --sequence n"))
                .contains("line 2", "load of", "a.csv", "--accept overlap");
        assertThat(answer("volume")).containsExactly("3");

        file("feed.csv", header + "3,2024-05-03T10:00,A,1,10|4,2024-05-02T11:00,A,1,10|6,2024-05-03T11:00,A,1,10|");
        file("fill.csv", header + "5,2024-05-03T10:00,A,1,10|");
        for (String name : List.of("feed", "feed", "fill")) {
            ok("ingest ~/c ~/" + name + ".csv --sequence n");
        }
        assertThat(answer("volume")).containsExactly("43");
        ok("ingest ~/c ~/replay.csv --sequence n --source s --accept overlap");
        assertThat(answer("volume")).containsExactly("45");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--cancel-when", "--overwrite-when"})
    void aFeedThatForgetsWhichRowsReachBackStops(String option) {
        ok("load ~/c" + rows("a", "A1") + TRADES_BY_SYMBOL);
        String feed = "ts,s,price,size,kind\n2024-05-02,A,1,10,new\n2024-05-02,A,1,10,fix\n";
        ok("ingest ~/c - " + option + " kind=fix", feed);
        List<String> before = answer("volume");

        file("next.csv", feed.replace("05-02", "05-03"));
        assertThat(failure("ingest ~/c ~/next.csv")).contains("give " + option + " kind=fix");
        assertThat(failure("load ~/c ~/next.csv")).contains("to ingest", "--filter");
        assertThat(answer("volume")).isEqualTo(before);

        ok("load ~/c ~/next.csv --filter kind!=fix");
        assertThat(answer("volume")).containsExactly(Integer.toString(Integer.parseInt(before.getFirst()) + 10));
    }

    @Test
    void aJoinSaysWhenItsRowsCannotMeanWhatTheyName() {
        ok("load ~/c" + rows("a", "A1 B2") + TRADES_BY_SYMBOL);
        file("orders.csv", "s,at|A,2024-05-03|");
        file("actions.csv", "time,member,ratio,becomes|2024-05-04,A,,NEW|");
        String join = "join ~/c ~/orders.csv volume --at at";
        assertThat(run(join + " --on s").err()).isEmpty();
        assertThat(run(join).err()).contains("add --on s");
        assertThat(run(join + " --on s --actions ~/actions.csv").err()).contains("'A' under 'NEW'");
        assertThat(run("query ~/c volume --where s=A --actions ~/actions.csv").err())
                .contains("'A' under 'NEW'");
        assertThat(run("query ~/c volume --where s=NEW --actions ~/actions.csv").err())
                .isEmpty();
    }

    @Test
    void aFeedsCubeIsNotMergedWithItsEarlierCopyButWithOtherEventsOfItsTime() {
        String feed = "ts,s,price,size\n2024-05-02 10:00,A,1,1\n2024-05-02 10:01,A,1,2\n2024-05-02 10:02,A,1,4\n";
        ok("ingest ~/one - " + TRADES_BY_SYMBOL, feed);
        ok("ingest ~/two - " + TRADES_BY_SYMBOL, feed.replace("A,1", "A,2"));
        ok("backup ~/one ~/copy");
        ok("ingest ~/one -", "ts,s,price,size\n2024-05-02 10:02,A,1,8\n2024-05-02 10:03,A,1,16\n");

        assertThat(failure("merge ~/c ~/copy ~/one")).contains("same rows as");
        ok("merge ~/c ~/one ~/two");
        assertThat(answer("volume")).containsExactly("38");
    }

    @Test
    void thePartsOfOneLoadMayInterleave() {
        ok("load ~/c" + rows("a", "A2T10:00 A2T12:00") + rows("b", "A2T11:00 A2T13:00") + TRADES_BY_SYMBOL);

        assertThat(answer("trades")).containsExactly("4");
    }

    @Test
    void trimmedTimeIsFreeAgain() {
        ok("load ~/c" + rows("a", "A1T10:00 A2T10:00 A3T10:00 A4T10:00") + TRADES_BY_SYMBOL);
        ok("trim ~/c --before 2024-05-03");

        assertThat(failure("load ~/c" + rows("b", "A2T10:00 A4T10:00"))).contains("overlap");
        ok("load ~/c" + rows("b", "A1T10:00 A2T10:00"));
        assertThat(answer("trades")).containsExactly("4");
    }

    @Test
    void theCellsOfACubeWithoutNotesOfItsLoadsShowWhereItHasRows() {
        ok(
                "ingest ~/c - " + TRADES_BY_SYMBOL,
                "ts,s,price,size\n2024-05-01 10:00,A,1,1\n2024-05-01 11:00,A,1,1\n2024-05-03 10:00,A,1,1\n");

        assertThat(failure("load ~/c" + rows("a", "A1T10:00 A1T11:00"))).contains("rows that the cube has");
        ok("load ~/c" + rows("a", "A1T11:00 A2T10:00 B1T10:00 B1T11:00"));
        assertThat(answer("trades")).containsExactly("7");
    }

    @Test
    void aLoadOfManySeriesIsJudgedByItsCellsAndItsNoteStaysSmall() {
        String many = IntStream.range(0, 600)
                .mapToObj(i -> "2024-05-02 10:00,S" + i + ",1,1|2024-05-02 15:00,S" + i + ",1,1|")
                .collect(Collectors.joining());
        file(HEADER + many + "2024-05-02 10:00,A,1,1|2024-05-02 12:00:00.4,A,1,1");
        load(TRADES_BY_SYMBOL);

        file(
                "again.csv",
                HEADER
                        + many.replace("10:00,S599", "11:00,S599")
                                .replace(",S", ",T")
                                .replace("T599", "S599"));
        assertThat(failure("load ~/c ~/again.csv")).contains("line 1200", "S599");
        ok("load ~/c" + rows("b", "A2T12:00:00.6 A2T15:00 B2T10:00 B2T15:00"));
        try (Cube cube = Cube.open(folder.resolve("c"))) {
            assertThat(cube.info().notes().toString()).hasSizeLessThan(1000);
        }
    }

    @Test
    void aFeedThatRunsIntoHeldRowsStopsThere() {
        ok("load ~/c" + rows("a", "A2T10:00 A2T11:00") + TRADES_BY_SYMBOL);
        file(HEADER + "2024-05-02 09:00,A,1,1|".repeat(10_000) + "2024-05-02 10:30,A,1,1");

        assertThat(failure("ingest ~/c ~/in.csv")).contains("line 10002", "overlap");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--file-zone Asia/Tokyo --filter kind=T",
                "--shift=-1m",
                "--volume-only 'size<100'",
                "--null 9",
                "--unique kind",
                "--newest-first",
                "--alias size=price"
            })
    void theOptionsThatALaterLoadLeavesOutArePrinted(String options) {
        String rows = "ts,kind,price,size|2024-05-02 10:00,T,7,200|2024-05-02 10:00,Q,9,5|2024-05-02 10:00,T,8,300";
        String query = "trades volume high close --by time:1m";
        file(rows);
        load(T + " " + options);
        file("later.csv", rows.replace("05-02", "05-03"));
        String day = answer(query).getFirst();

        String error = failure("load ~/c ~/later.csv");

        assertThat(error).contains("later.csv line 2", "give " + options + ", or --accept changed-options");
        ok("load ~/c ~/later.csv " + advice(error));
        assertThat(answer(query)).containsExactly(day, day.replace("05-02", "05-03"));
    }

    @Test
    void aPatternForTimesIsAskedForAgainButAUnitIsNot() {
        ok("load ~/c - --time-format yyyy-dd-MM " + T, "ts,price,size\n2024-01-05,1,1\n");
        file("ts,price,size|2024-02-05,1,2");

        ok("load ~/c ~/in.csv " + advice(failure("load ~/c ~/in.csv")));
        ok("load ~/c - --time-format epoch-s", "ts,price,size\n1714730400,1,4\n");
        ok("load ~/c -", "ts,price,size\n2024-05-04,1,8\n");

        assertThat(answer("volume --by time:1mo")).containsExactly("2024-05-01T00:00:00Z,15");
    }

    @Test
    void anOptionMayChangeItsValueOrHaveNoColumnAndIsForgottenOnceItsAbsenceIsAccepted() {
        file("ts,kind,price,size|2024-05-01,T,1,1|2024-05-01,Q,1,2");
        load(T + " --filter kind=T");

        ok("load ~/c -", "ts,price,size\n2024-05-02,1,4\n");
        assertThat(failure("load ~/c ~/in.csv --again")).contains("--filter kind=T");
        ok("load ~/c ~/in.csv --again --filter kind=Q");
        ok("load ~/c ~/in.csv --again --accept changed-options");
        ok("load ~/c ~/in.csv --again");

        assertThat(answer("volume")).containsExactly("13");
    }
}
