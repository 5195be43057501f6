package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Input;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The options and forms that vendors' files need, each on a small generated file. */
class FileOptionsTest extends FileFixture {
    private static final String NEW_YORK = " --zone America/New_York";

    @Test
    void aConditionComparesInputsAsNumbersBooleansAsBooleansAndMembersAsText() {
        file("ts,code,maker,price,size|2024-05-02,007,True,20.50,1|2024-05-02,7,FALSE,0.00,2|2024-05-02,7,1,20.70,4");

        load(T + " --filter price!=0");
        assertThat(answer("low volume")).containsExactly("20.5,5");
        load(T + " --filter maker=true");
        assertThat(answer("volume")).containsExactly("5");
        load(T + " --dim code --filter code=7 --null 0");
        assertThat(answer("volume")).containsExactly("6");
    }

    @Test
    void aConditionThatMatchesNoRowIsWarnedOfAndOneThatMissesByCaseStops() {
        file("ts,side,price,size|2024-05-02,Buy,1,1|2024-05-02,Sell,1,1");

        assertThat(warning(T + " --volume-only side=B")).contains("side=B matches no row");
        assertThat(warning(T + " --filter side=B")).contains("side=B matches no row");
        assertThat(refusal(T + " --filter side!=sell")).contains("line 3", "'Sell'");
        assertThat(refusal(T + " --compute 'size=if(side='\\''buy'\\'',size,0)'"))
                .contains("line 2", "'Buy'");
        load(T + " --filter side!=Cross --volume-only side=Buy,Sell --volume-only side=Sell");
    }

    @ParameterizedTest
    @ValueSource(strings = {"abc", "A\u200dBC", "\uff21BC"})
    void membersThatLookAlikeStopALoadUntilTheCubeHasBoth(String other) {
        file("ts,symbol,price,size|2024-05-02,ABC,1,1|2024-05-02," + other + ",1,1");
        assertThat(refusal(T + " --dim symbol")).contains("line 3", "'ABC'");

        file("ts,symbol,price,size|2024-05-02,ABC,1,1");
        load(T + " --dim symbol");
        file("later.csv", "ts,symbol,price,size|2024-05-03," + other + ",1,1");
        assertThat(failure("ingest ~/c ~/later.csv")).contains("line 2", "'ABC'");
        ok("load ~/c ~/later.csv --accept similar-members");
        ok("load ~/c -", "ts,symbol,price,size\n2024-05-04,ABC,1,1\n2024-05-04," + other + ",1,1\n");
        assertThat(answer("trades --by symbol")).containsExactlyInAnyOrder("ABC,2", other + ",2");
    }

    @Test
    void anAccentIsTheSameLetterWhetherItIsComposedOrNot() {
        file("ts,symbol,price,size|2024-05-02,Nestl\u00e9,1,1|2024-05-02,Nestle\u0301,1,2");

        load(T + " --dim symbol");

        assertThat(answer("volume --by symbol")).containsExactly("Nestl\u00e9,3");
    }

    @Test
    void aClassOfSharesInASmallLetterIsOnlyWarnedOf() {
        file("ts,symbol,price,size|2024-05-02,XYPA,1,1|2024-05-02,XYpA,1,1");

        assertThat(warning(T + " --dim symbol")).contains("line 3", "kept apart");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2024-05-03,A,1,1|2024-05-03,B,1,1|2024-05-02,A,1,1|2024-05-02,B,1,1",
                "1990-01-01,A,1,1|2000-01-01,A,1,1|2010-01-01,A,1,1",
                "2024-05-02,A,99999,999|2024-05-02,A,100001,9999",
                "2024-05-02,A,2,1|2024-05-02,A,-1,1|2024-05-02,A,0,1|2024-05-02,A,1,1",
                "2024-05-02,A,18,1|2024-05-02,A,-37.63,1",
                "2024-05-02 10:02,A,1,1|2024-05-02 10:02,A,2,1|2024-05-02 10:03,A,2,1|2024-05-02 10:01,B,1,1|2024-05-02 10:00,C,1,1|2024-05-02 09:00,D,1,1",
                "2024-05-02 10:02,A,1,1|2024-05-02 10:02,A,1,5|2024-05-02 10:01,A,2,1",
                "2024-05-02 10:00:00.25,A,1,1|2024-05-02 10:00:00.5,A,1,1|2024-05-02 10:00:00.625,A,1,1|2024-05-02 10:00:01,A,1,1",
                "2024-05-02 10:00:02,A,1,1|2024-05-02 10:00:01.7,A,1,1|2024-05-02 10:00:01.65,A,1,1|2024-05-02 10:00:00.5,A,1,1",
                "2024-05-02 10:00:00.05,A,1,1|2024-05-02 10:00:00.7,A,1,1|2024-05-02 10:00:00.65,A,1,1",
                "1.7146E9,A,1,1|1.714600001E9,A,1,1",
                "2024-05-02,\"A,|B\",1,1",
                "2024-05-02,A,-999,1|2024-05-02,A,-37.5,1",
                "2024-05-02,A,1,1'200|2024-05-02,A,1,300",
            })
    void cleanFilesGiveNoWarning(String rows) {
        file("ts,symbol,price,size|" + rows);

        assertThat(load(T + " --dim symbol")).contains("0 skipped");
    }

    @Test
    void oneTimeWithTheWrongYearStopsTheLoad() {
        file("ts,price,size" + "|2024-05-02 10:00,1,1".repeat(40) + "|2025-05-02 10:00,1,1");

        assertThat(refusal(T)).contains("line 42", "2025-05-02");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--skip-bad", "--bucket 1m", "--file-zone UTC"})
    void aRepeatedOptionIsNamedAndDropsNoOther(String option) {
        file("ts,side,price,size|2024-05-02,Buy,1,1|2024-05-02,Sell,1,2");

        assertThat(refusal(T + " --dim side --filter side=Buy " + option + " " + option))
                .contains(option.split(" ", -1)[0] + " is given twice");
        load("--null a --dim side --filter side=Buy " + option + " " + T + " --null b --filter size=1 --dim lot=size");
        assertThat(answer("volume --by side --by lot")).containsExactly("Buy,1,1");
    }

    @Test
    void aFilesNameMayGiveItsMemberAndItsDate() {
        file("in/cl_z4_20240502.csv", "1000,70.5,1");
        file("in/cl_h5_20240503.csv", "1000,70.5,1");

        ok(
                "load ~/c ~/in --columns ms,price,size --from-name 'cl_(?<contract>..)_(?<day>\\d+)' --time day+ms --time-format day-ms --dim contract --ohlcv price,size");

        assertThat(answer("volume --by time --by contract"))
                .containsExactly("2024-05-02T00:00:01Z,z4,1", "2024-05-03T00:00:01Z,h5,1");
        assertThat(failure("load ~/c ~/in --from-name cl_")).contains("named group");
    }

    @Test
    void datesOfEightCharactersAreDates() {
        file("day,n|4/1/2023,1|4/2/2023,2|4/19/2023,4");

        load("--time day --bucket 1d --measure n=sum(n)");

        assertThat(answer("n --by time"))
                .containsExactly("2023-04-01T00:00:00Z,1", "2023-04-02T00:00:00Z,2", "2023-04-19T00:00:00Z,4");
    }

    @Test
    void aZonesNameAfterATimeIsItsZone() {
        file(
                "ts,price,size|20230201 09:30:00 US/Eastern,1,1|2023-06-01 09:30 America/Chicago,1,2|2023-06-01 4:30 PM CEST,1,4");

        assertThat(refusal(T)).contains("line 4", "--file-zone");
        load(T + " --file-zone Europe/Berlin");

        assertThat(answer("volume --by time")).containsExactly("2023-02-01T14:30:00Z,1", "2023-06-01T14:30:00Z,6");
    }

    @Test
    void aFilesZoneMayDifferFromTheCubes() {
        file("ts,price,size|2024-05-02 15:00,1,1|2024-05-03 01:00,2,1|2024-05-03 15:00,3,1");

        load(T + NEW_YORK + " --file-zone UTC");

        assertThat(answer("close --by time:1d"))
                .containsExactly("2024-05-02T00:00:00-04:00,2", "2024-05-03T00:00:00-04:00,3");
    }

    @Test
    void barsThatAreLabelledByTheirEndAreShifted() {
        file("end,o,c|2024-05-02 09:31,1,2|2024-05-02 09:35,2,3|2024-05-02 09:36,3,4");
        load("--time end --bars o,c,o,c --shift=-1m");
        assertThat(answer("open close --by time:5m"))
                .containsExactly("2024-05-02T09:30:00Z,1,3", "2024-05-02T09:35:00Z,3,4");

        file("end,o,c|2024-03-11,1,2");
        load("--time end --bucket 1d --bars o,c,o,c --shift -1d" + NEW_YORK);
        assertThat(answer("close --by time")).containsExactly("2024-03-10T00:00:00-05:00,2");
    }

    @Test
    void computedColumnsAreNumbersMembersOrConditionsAndAreRemembered() {
        file("ts,side,price,size|2024-05-02,Buy,1,8|2024-05-02,Sell,-2,3|2024-05-02,Sell,5,200");
        load(
                "--time ts --dim lot --measure net=sum(signed) --filter 'value<500' --compute value=abs(price*size)"
                        + " --compute 'signed=if(side='\\''Buy'\\'', size, -size)' --compute 'lot=if(size<5, '\\''odd'\\'', side)'");
        file("later.csv", "ts,side,size|2024-05-03,Sell,1");
        ok("load ~/c ~/later.csv --accept changed-options");

        assertThat(answer("net --by lot")).containsExactly("Buy,8", "odd,-4");
        assertThat(failure("load ~/c ~/later.csv --again --compute signed=size"))
                .contains("does not agree");
    }

    @Test
    void aDivisionThatComesOutEvenNeedsNoRounding() {
        file("ts,close,adjusted,volume|2024-05-02,700,100,3|2024-05-03,104,104,21");

        load("--time ts --ohlcv adjusted,size --compute size=volume/adjusted*close");

        assertThat(answer("volume vwap")).containsExactly("42,102");
    }

    @Test
    void onlyARepeatOfAllTheColumnsIsADuplicate() {
        file(
                "id,venue,ts,price,size|7,A,2024-05-02,1,1|90,A,2024-05-20,1,2|7,B,2024-05-02,1,4|7,A,2024-05-02,1,8|,,2024-05-02,1,16|,,2024-05-02,1,32");

        assertThat(load(T + " --unique id,venue")).contains("5 rows loaded", "1 duplicate");
        assertThat(answer("volume")).containsExactly("55");
        removeCube();
        assertThat(ok("ingest ~/c ~/in.csv " + T + " --unique id")).contains("2 duplicates");
    }

    @Test
    void aCubeThatWasMadeFromAHeaderTakesAnOrdinaryFile() {
        file("ts,symbol,price,size");
        assertThat(warning(T + " --dim symbol --range level=price:1 --decimals size=3"))
                .contains("no rows");
        file("later.csv", "ts,symbol,price,size|2024-05-02,A,100.25,1");

        ok("load ~/c ~/later.csv");

        assertThat(csv("~/c high volume --by level --fill")).containsExactly("level,high,volume", "100,100.25,1");
        try (Cube cube = Cube.open(folder.resolve("c"))) {
            assertThat(cube.schema().inputs()).containsExactlyInAnyOrder(new Input("price", 2), new Input("size", 3));
        }
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("c", "in.csv", "later.csv");
        assertThat(failure("load ~/c ~/later.csv")).contains("already loaded");
    }

    @Test
    void aFolderIsItsDataFilesAndItsPartitionsAreColumns() {
        for (String part :
                List.of("symbol=A/day=2024-05-02", "symbol=B%2FC/day=2024-05-02", "symbol=A/day=2024-05-03")) {
            file("data/" + part + "/part-0.csv", "price,size|1,5");
        }
        file("data/_SUCCESS", "");
        file("data/.hidden/part-0.csv", "price,size|1,1000");

        ok("load ~/c ~/data --time day --dim symbol --ohlcv price,size");

        assertThat(answer("volume --by symbol")).containsExactly("A,10", "B/C,5");
        assertThat(failure("load ~/c ~/data/symbol=A")).contains("already loaded");
    }

    @Test
    void severalTickersUnderAStackedHeaderAreNamedByBothLevels() {
        file("Price,Close,Close,Low,Low|Ticker,X,Y,X,Y|Date,,,,|2024-05-02,1,2,3,4");

        load("--time Date --measure 'y=last(\"Close.Y\")'");

        assertThat(answer("y")).containsExactly("2");
    }

    @Test
    void aPlotWarnsOfALabelThatItsFontLacks() {
        file("ts,symbol,price,size|2024-05-02,A" + Character.toString(0x40000) + ",1,1");
        load(T + " --dim symbol");

        assertThat(run("plot ~/c --by symbol --out ~/bars.png").err()).contains("font lacks");
        ok("plot ~/c --by time --out ~/candles.png");
    }
}
