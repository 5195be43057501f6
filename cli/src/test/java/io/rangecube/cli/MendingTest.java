package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Deleting, replacing and actions. */
class MendingTest extends CliFixture {
    private static final String SYMBOLS = " --time ts --zone America/New_York --dim symbol --ohlcv price,size";
    private static final String HEAD = "ts,symbol,price,size\n";
    private static final String SPOILED = HEAD + """
            2025-02-03 11:00:00,X,40,5
            2025-02-04 09:45:00,X,4100,5
            2025-02-04 09:46:00,Y,7,9
            2025-02-04 12:00:00,X,9999,1
            2025-02-04 15:00:00,X,42,5
            """;
    private static final String MENDED = HEAD + "2025-02-04 09:45:00,X,41,5\n2025-02-04 12:00:00,X,43,1\n";
    private static final String ACROSS = HEAD + """
            2025-02-03 11:00:00,X,100,10
            2025-02-03 12:00:00,WAS,8,3
            2025-02-05 11:00:00,X,34,70
            """;

    private String file(String name, String text) throws IOException {
        Files.writeString(folder.resolve(name), text);
        return " ~/" + name;
    }

    private void assertRefused(String command, String words) {
        Result result = run(command);
        assertThat(result.status()).isNotZero();
        assertThat(result.err()).contains(words);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " --aggregates-only"})
    void aReplacementTakesEachMembersOwnSpan(String kind) throws IOException {
        ok("load ~/c" + file("spoiled.csv", SPOILED) + SYMBOLS + kind);
        assertRefused("load ~/c" + file("mended.csv", MENDED), "--replace");
        for (int i = 0; i < 2; i++) {
            assertThat(ok("load ~/c ~/mended.csv --replace")).contains("2 old rows replaced");
            assertThat(csv("~/c trades high close --by symbol")).endsWith("X,4,43,42", "Y,1,7,7");
        }
        assertThat(ok("info ~/c --format csv").lines().filter(line -> line.startsWith("load")))
                .satisfiesExactly(
                        first -> assertThat(first)
                                .contains(
                                        "spoiled.csv",
                                        "5 rows from 2025-02-03T11:00:00-05:00 to 2025-02-04T15:00:00-05:00"),
                        second -> assertThat(second).contains("mended.csv", "2 rows"));
        ok("load ~/c ~/mended.csv --replace-days");
        assertThat(csv("~/c trades open close --by symbol")).endsWith("X,3,40,43", "Y,1,7,7");
        assertThat(csv("~/c high")).endsWith("43");
        assertThat(ok("verify ~/c")).contains("OK");
    }

    @Test
    void filesOfSeparateDaysDoNotWipeTheDaysBetween() throws IOException {
        ok("load ~/c -" + SYMBOLS, SPOILED);
        String files = file("early.csv", HEAD + "2025-02-03 11:00:00,X,39,5\n")
                + file("late.csv", HEAD + "2025-02-05 11:00:00,X,44,5\n");
        assertRefused("load ~/c --replace-days" + files, "lie between two files");
        assertThat(csv("~/c trades")).endsWith("5");
        ok("load ~/c --replace --accept overlap" + files);
        assertThat(csv("~/c trades")).endsWith("3");
    }

    @Test
    void mendingOneSymbolSetsNoRuleForLaterLoads() throws IOException {
        ok("load ~/c" + file("spoiled.csv", SPOILED) + SYMBOLS);
        ok("load ~/c ~/spoiled.csv --replace");
        assertThat(ok("info ~/c")).containsOnlyOnce("spoiled.csv");
        ok("load ~/c ~/spoiled.csv --replace --filter symbol=Y");
        ok("load ~/c -", HEAD + "2025-02-06 10:00:00,X,1,1\n");
        assertThat(csv("~/c trades")).endsWith("6");
    }

    @Test
    void slipsInAFileOfActionsAreNotTakenAtTheirWord() throws IOException {
        ok("load ~/c -" + SYMBOLS, ACROSS);
        String query = "query ~/c open --by symbol --format csv --actions";
        assertThat(ok(query + file("a.csv", "time;member;ratio;becomes\n2025-02-05;X;2:1;NULL\n"))
                        .lines())
                .endsWith("WAS,8", "X,50");
        assertThat(run(query + file("a.csv", "time,member,ratio\n2025-02-05,x,2:1\n"))
                        .err())
                .contains("did you mean 'X'");
        assertThat(run(query + file("a.csv", "time,member,ratio\n")).err()).contains("has no actions");
        assertThat(run(query + file("a.csv", "")).err()).contains("a.csv is empty");
        assertRefused(query + file("a.csv", "time,member,ratio,new\n2025-02-05,X,2:1,Z\n"), "have the columns");
    }

    @Test
    void aReplacementMayReorderItsRows() {
        ok("load ~/c -" + SYMBOLS, SPOILED);
        assertThat(ok("load ~/c - --replace --order-by price", MENDED)).contains("2 old rows replaced");
        assertThat(csv("~/c trades high")).endsWith("5,43");
    }

    @Test
    void aReplacementWithABadRowRemovesNothing() throws IOException {
        ok("load ~/c -" + SYMBOLS, SPOILED);
        assertRefused("load ~/c" + file("bad.csv", MENDED + "2025-02-04 12:30:00,X,dear,1\n") + " --replace", "dear");
        assertThat(csv("~/c trades high")).endsWith("5,9999");
    }

    @Test
    void aReplacementMayBeTheFirstLoadOrComeFromStandardInput() {
        ok("load ~/c -" + SYMBOLS + " --replace", SPOILED);
        ok("load ~/c - --replace", MENDED);
        assertThat(csv("~/c trades high")).endsWith("5,43");
    }

    @Test
    void aCellThatHasOtherRowsTooIsNotReplaced() throws IOException {
        ok("load ~/c -" + SYMBOLS + " --aggregates-only --bucket 1d", SPOILED);
        assertRefused("load ~/c" + file("mended.csv", MENDED) + " --replace", "would also remove the row of X");
        assertThat(csv("~/c trades")).endsWith("5");
    }

    @Test
    void laterBarsReplaceThoseOfTheSameDays() {
        String head = "day,o,h,l,c,v\n";
        ok(
                "load ~/c - --time day --bucket 1d --bars o,h,l,c,v",
                head + "2025-02-03,5,6,4,5,11\n2025-02-04,5,6,4,5,2\n");
        ok("load ~/c - --replace", head + "2025-02-04,5,7,4,6,12\n2025-02-05,6,7,4,5,13\n");
        assertThat(csv("~/c volume --by time").stream().map(line -> line.replaceAll(".*,", "")))
                .containsExactly("volume", "11", "12", "13");
    }

    @Test
    void aDeleteNeedsAFilterAndSaysHowManyEventsWent() {
        ok("load ~/c -" + SYMBOLS, SPOILED);
        assertRefused("delete ~/c", "needs a filter");
        assertRefused("delete ~/c --from 12:00", "has no date");
        assertRefused("delete ~/c --where symbol!=y", "did you mean 'Y'");
        assertThat(ok("delete ~/c --where symbol=X --from 2025-02-04 --dry-run"))
                .contains("Would delete 3 events of 5");
        assertThat(csv("~/c trades")).endsWith("5");
        assertThat(ok("delete ~/c --where symbol=X --from 2025-02-04")).contains("Deleted 3 events");
        assertThat(csv("~/c high --by symbol --top 1")).containsExactly("symbol,high", "X,40");
    }

    @ParameterizedTest
    @ValueSource(strings = {"delete ~/c --from 2025-02-04 --to 2025-02-05", "trim ~/c --before 2025-02-05"})
    void aFileWhoseRowsAreGoneLoadsAgain(String removal) throws IOException {
        ok("load ~/c" + file("mended.csv", MENDED) + SYMBOLS);
        ok("load ~/c -", HEAD + "2025-02-06 10:00:00,X,1,1\n");
        assertRefused("load ~/c ~/mended.csv", "already loaded");
        ok(removal);
        assertThat(ok("info ~/c")).doesNotContain("mended.csv");
        ok("load ~/c ~/mended.csv");
        assertThat(csv("~/c trades volume")).endsWith("3,7");
    }

    @Test
    void actionsApplyToBarsRankingsEventsAndJoins() throws IOException {
        ok("load ~/c -" + SYMBOLS, ACROSS);
        String actions = " --actions"
                + file(
                        "actions.csv",
                        "\uFEFFTime,Member,Ratio,Becomes\r\n2025-02-05,X,3:1,\r\n1999-01-04,X,2:1,\r\n2025-02-04,WAS,,IS\r\n");
        assertThat(csv("~/c open volume notional vwap --by symbol" + actions))
                .endsWith("IS,8,3,24,8.00000000", "X,33.33333333,100,3380,33.80000000");
        assertThat(csv("~/c close --where symbol=X --by time:1d --fill --carry" + actions).stream()
                        .map(line -> line.replaceAll(".*,", "")))
                .containsExactly("close", "33.33333333", "33.33333333", "34");
        assertThat(csv("~/c gain=close-open --by symbol --top 1" + actions)).endsWith("X,0.66666667");
        assertThat(ok("events ~/c --to 2025-02-04 --format csv" + actions)
                        .lines()
                        .map(line -> line.split(",", 2)[1]))
                .containsExactly("symbol,size,price", "X,30,33.33333333", "IS,3,8");
        assertThat(ok(
                                "join ~/c - close --on symbol --at ts --format csv" + actions,
                                "symbol,ts\nX,2025-02-04 10:00\nIS,2025-02-04 10:00\n")
                        .lines())
                .endsWith("X,2025-02-04 10:00,33.33333333", "IS,2025-02-04 10:00,8");
        assertThat(csv("~/c open --by symbol")).endsWith("WAS,8", "X,100");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            2025-02-05,X,3,                     | volume                | NEW:OLD
            2025-02-05,X,0:1,                   | volume                | above 0
            2025-02-05,X,,                      | volume                | has nothing
            ,X,2:1,                             | volume                | needs a time
            2025-02-05,X,2:1,;2025-02-05,X,2:1, | volume                | two actions
            2025-02-05,X,,Z;2025-02-05,Z,2:1,   | volume                | takes its name
            02/05/2025,X,2:1,                   | volume                | write dates as
            2025-02-05,X,2:1,                   | spread                | spread cannot be adjusted
            2025-02-05,X,2:1,                   | x=mixed+1             | mixed cannot be adjusted
            2025-02-05,X,2:1,                   | high --locate         | cannot go with actions
            2025-02-05,X,2:1,                   | volume --by level     | level cannot be adjusted
            2025-02-05,X,1:1000000000000,       | high                  | more digits
            """)
    void whatCannotBeAdjustedIsRefused(String rows, String query, String words) throws IOException {
        ok(
                "load ~/c -" + SYMBOLS
                        + " --measure spread=stddev(price) --measure mixed=sum(price+size) --range level=price:10 --keep-events",
                ACROSS);
        assertRefused(
                "query ~/c " + query + " --actions"
                        + file("actions.csv", "time,member,ratio,becomes\n" + rows.replace(';', '\n')),
                words);
        assertThat(ok("events ~/c --actions" + file("good.csv", "time,member,ratio\n2025-02-05,X,2:1\n")))
                .contains("50");
    }
}
