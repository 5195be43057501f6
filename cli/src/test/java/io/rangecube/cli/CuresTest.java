package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Cures that a message describes and does not spell out. Each is done as a reader would do it, and must give the right numbers. */
class CuresTest extends FileFixture {
    private static final String HEADER = "ts,price,size|";
    private static final String LEVELS =
            T + " --dim s --range level=price:1 --compute twice=2*size --measure two=sum(twice)";
    private static final String FIRST_DAY = "ts,s,price,size|2024-05-01,A,5,1|2024-05-01,A,7,2";

    @ParameterizedTest
    @CsvSource(delimiter = '#', quoteCharacter = '`', textBlock = """
            load   # --bucket 1d --dim s --measure v=sum(size)       # add --time COL           # --time ts          # v      # 3
            load   # --measure v=sum(size)                           # add --time, --dim or     # --time ts          # v      # 3
            load   # --measure v=sum(size)                           # add --time, --dim or     # --dim s            # v      # 3
            load   # --measure v=sum(size)                           # --dim or --range         # --range price:1    # v      # 3
            load   # --time ts                                       # add --ohlcv PRICE,SIZE   # --ohlcv price,size # volume # 3
            load   # --time ts                                       # --measure 'rows=count()' # --measure rows=count() # rows # 2
            ingest # --dim s --measure v=sum(size) --source s        # add --sequence COL       # --sequence size    # v      # 3
            ingest # --dim s --measure v=sum(size) --restart-sources # add --sequence COL       # --sequence size    # v      # 3
            """)
    void theOptionThatIsAskedForIsAdded(
            String command, String options, String words, String added, String query, String expected) {
        file(FIRST_DAY);
        assertThat(failure(command + " ~/c ~/in.csv " + options)).contains(words);
        ok(command + " ~/c ~/in.csv " + options + " " + added);
        assertThat(answer(query)).containsExactly(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', quoteCharacter = '`', textBlock = """
            load   # --filter s                    # write COL=A,B              # --filter s=A,B                     # 3
            load   # --from-name in --dim n        # named group                # --from-name '(?<n>in)' --dim n     # 3
            load   # --decimals px=1               # they use size, price       # --decimals price=1                 # 3
            load   # --time-format yyyy-mm-dd      # MM for months              # --time-format yyyy-MM-dd           # 3
            load   # --time-format jjjj            # is not iso, epoch          # --time-format iso                  # 3
            load   # --bucket 1w                   # takes ms, s, m, h or d     # --bucket 1d                        # 3
            load   # --zone Mars                   # such as America/New_York   # --zone America/New_York            # 3
            ingest # --range price:1               # --range price:1:MIN..MAX   # --range price:1:0..9               # 3
            """)
    void anOptionIsWrittenAsItsMessageSays(String command, String wrong, String words, String right, String volume) {
        file(FIRST_DAY);
        assertThat(failure(command + " ~/c ~/in.csv " + T + " " + wrong)).contains(words);
        ok(command + " ~/c ~/in.csv " + T + " " + right);
        assertThat(answer("volume")).containsExactly(volume);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', quoteCharacter = '`', textBlock = """
            2024-05-02,"1,234",1               #                         # --decimal-mark .         # --decimal-mark .                # 05-02T00:00:00Z,1234
            02/05/2024,5,1                     #                         # --date-order dmy         # --date-order dmy                # 05-02T00:00:00Z,5
            13/05/2024,5,1                     # --date-order mdy        # see --date-order         # --date-order dmy                # 05-13T00:00:00Z,5
            2024-05-02,1.5,1                   # --decimal-mark ,        # see --decimal-mark       # --decimal-mark .                # 05-02T00:00:00Z,1.5
            10:00,5,1                          #                         # its date with --date     # --date 2024-05-02               # 05-02T10:00:00Z,5
            202405021000,5,1                   #                         # such as yyyyMMddHHmm     # --time-format yyyyMMddHHmm      # 05-02T10:00:00Z,5
            100001,5,1                         # --date 2024-05-02       # such as HHmmss           # --date 2024-05-02 --time-format HHmmss # 05-02T10:00:01Z,5
            36000,5,1                          # --date 2024-05-02       # day-s|ms                 # --date 2024-05-02 --time-format day-s  # 05-02T10:00:00Z,5
            1714644000,5,1                     # --date 2024-05-02       # epoch-s|ms               # --time-format epoch-s           # 05-02T10:00:00Z,5
            36000000,5,1                       # --date 2024-05-02 --time-format day-s # check the unit # --date 2024-05-02 --time-format day-ms # 05-02T10:00:00Z,5
            1714644000000,5,1                  # --time-format epoch-s   # check --time-format      # --time-format epoch-ms          # 05-02T10:00:00Z,5
            45414,5,1                          # --time-format epoch     # see --time-format        # --time-format excel             # 05-02T00:00:00Z,5
            02.05.24 10h,5,1                   #                         # see --time-format        # --time-format 'dd.MM.yy HH'\\''h'\\' # 05-02T10:00:00Z,5
            2024-05-02,450'2,1                 #                         # --fractions price=8      # --fractions price=8             # 05-02T00:00:00Z,450.25
            2024-05-02,1'48,1                  # --fractions price=32    # see --fractions          # --fractions price=64            # 05-02T00:00:00Z,1.75
            2024-05-02,5,1|2024-05-02,void,1   #                         # --null void              # --null void                     # 05-02T00:00:00Z,5
            2024-05-02,1.234567890123456789012,1 # --decimals price=1    # with --round             # --decimals price=1 --round      # 05-02T00:00:00Z,1.2
            """)
    void aValueIsReadUnderTheOptionThatItsMessageNames(
            String rows, String options, String words, String cured, String close) {
        file(HEADER + rows);
        assertThat(refusal(T + " " + (options == null ? "" : options))).contains(words);
        load(T + " " + cured);
        assertThat(answer("close --by time")).containsExactly("2024-" + close);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', quoteCharacter = '`', textBlock = """
            ts,price,size,size|2024-05-02,5,3,9        #                        # rename one           # ts,price,size,other|2024-05-02,5,3,9     #
            ts,price,size,size|2024-05-02,5,3,9        #                        # drop the header      # 2024-05-02,5,3,9                         # --columns ts,price,size
            2024-05-02,5,3                             #                        # with --columns       # 2024-05-02,5,3                           # --columns ts,price,size
            ts,price,size|2024-05-02,5,0.003k          #                        # correct it           # ts,price,size|2024-05-02,5,3             #
            ts,price,size,n|2024-05-02,5,3,a,b         #                        # separator in quotes  # ts,price,size,n|2024-05-02,5,3,"a,b"     #
            ts,price,size,n|2024-05-02,5,3,"a          #                        # --plain-quotes       # ts,price,size,n|2024-05-02,5,3,"a        # --plain-quotes
            ts,price,size|20240502,5,1|1714644000,5,2  #                        # in one form          # ts,price,size|20240502,5,1|20240502,5,2  # --time-format yyyyMMdd
            ts,price,size|1.71464E+12,5,3              #                        # the original file    # ts,price,size|1714644000000,5,3          #
            ts,price,size|2023-10-29 02:20,5,3         # --zone Europe/Berlin   # add the offsets      # ts,price,size|2023-10-29 02:20+01:00,5,3 # --zone Europe/Berlin
            ts,price,size,s|2024-05-02,5,1,ab|2024-05-02,5,2,AB # --dim s       # spell them alike     # ts,price,size,s|2024-05-02,5,1,AB|2024-05-02,5,2,AB # --dim s
            {"ts":1714644000,"price":5,"size":1}{"ts":1714644000,"price":5,"size":2} # # a line of its own # {"ts":1714644000,"price":5,"size":1}|{"ts":1714644000,"price":5,"size":2} #
            [{"ts":1714644000,"price":5,"size":3}]     #                        # jq -c                # {"ts":1714644000,"price":5,"size":3}     #
            [["2024-05-02",5,3]]                       #                        # @csv                 # "2024-05-02",5,3                         # --columns ts,price,size
            """)
    void aFileIsMendedAsItsMessageSays(String content, String options, String words, String mended, String cured) {
        file(content);
        assertThat(refusal(T + " " + (options == null ? "" : options))).contains(words);
        file(mended);
        load(T + " " + (cured == null ? "" : cured));
        assertThat(answer("volume close")).containsExactly("3,5");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            day,ts,price,size|2024-05-02,10:00,5,3               # --time DATE+TIME # day+ts
            day,ts,price,size|2024-05-02 10:00,1.71464E+12,5,3   # another column   # day
            """)
    void theTimeIsTakenFromOtherColumns(String content, String words, String time) {
        file(content);
        assertThat(refusal(T)).contains(words);
        load("--ohlcv price,size --time " + time);
        assertThat(answer("volume --by time")).containsExactly("2024-05-02T10:00:00Z,3");
    }

    @Test
    void aWrongUnitOfTimeIsCorrected() {
        file(HEADER + "1714644000,1,1|1714644001000,1,2");
        assertThat(refusal(T + " --time-format epoch-ms")).contains("the unit of --time-format");
        load(T + " --time-format epoch");
        assertThat(answer("volume --by time:1d")).containsExactly("2024-05-02T00:00:00Z,3");
    }

    @Test
    void aThousandsMarkBesideDecimalCommasIsTakenOut() {
        file("ts;price;size|2024-05-02;5,25;1,200|2024-05-02;5,5;300");
        assertThat(refusal(T)).contains("take it out of the file");
        file("ts;price;size|2024-05-02;5,25;1200|2024-05-02;5,5;300");
        load(T);
        assertThat(answer("volume low")).containsExactly("1500,5.25");
    }

    @Test
    void aBadBarIsCorrectedOrItsColumnsAreNamedInOrder() {
        file("day,o,l,h,c|2024-05-02,21,20,24,22");
        assertThat(refusal("--time day --bars o,l,h,c")).contains("correct the row or the order of --bars");
        load("--time day --bars o,h,l,c");
        assertThat(answer("high low")).containsExactly("24,20");
        file("day,o,l,h,c|2024-05-02,21,24,20,22");
        load("--time day --bars o,l,h,c");
        assertThat(answer("high low")).containsExactly("24,20");
    }

    @Test
    void aPartUnderAnotherHeaderIsAFileOfItsOwn() {
        String part = "ts,size,price|2024-05-03,2,9";
        file(HEADER + "2024-05-02,5,1|" + part);
        assertThat(refusal(T)).contains("a file of its own");
        file(HEADER + "2024-05-02,5,1");
        file("part.csv", part);
        load("~/part.csv " + T);
        assertThat(answer("volume close")).containsExactly("3,9");
    }

    @Test
    void aFileWhoseNameDoesNotMatchIsLeftOut() {
        file("in/a_1.csv", FIRST_DAY);
        file("in/other.csv", FIRST_DAY);
        String options = " --from-name '(?<n>.)_' --dim n " + T;
        assertThat(failure("load ~/c ~/in" + options)).contains("other.csv", "leave the file out");
        ok("load ~/c ~/in/a_1.csv" + options);
        assertThat(answer("volume --by n")).containsExactly("a,3");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            windows-1252 # Its header is not UTF-8 # gr\u00f6\u00dfe
            UTF-32BE     # give its --encoding     # size
            """)
    void aFileIsReadInItsEncoding(String encoding, String words, String size) throws IOException {
        Files.writeString(
                folder.resolve("in.csv"), "ts,price," + size + "\n2024-05-02,5,3\n", Charset.forName(encoding));
        String options = "--time ts --ohlcv price," + size;
        assertThat(refusal(options)).contains(words);
        load(options + " --encoding " + encoding);
        assertThat(answer("volume")).containsExactly("3");
    }

    @Test
    void digitsPastTheLimitAreDropped() {
        file(HEADER + "2024-05-02,12345678901234.1234567,1");
        String options = "--time ts --measure high=max(price)";
        String error = refusal(options);
        assertThat(error).contains("drops the last ones");
        load(options + " " + advice(error));
        assertThat(answer("high")).containsExactly("12345678901234.12346");
    }

    @Test
    void aNumberTooLargeForItsColumnsDecimalsGoesIntoAnotherCube() {
        file(HEADER + "2024-05-02,900000000000,1");
        String error = refusal(T + " --decimals price=10");
        assertThat(error).contains("another cube");
        load(T + " " + advice(error));
        assertThat(answer("high")).containsExactly("900000000000");
    }

    @Test
    void aFolderThatIsNoCubeGivesWayToANewOne() {
        file("in/a.csv", FIRST_DAY);
        assertThat(failure("load ~/in ~/in/a.csv " + T)).contains("a new or empty directory, before the files");
        ok("load ~/c ~/in/a.csv " + T);
        assertThat(answer("volume")).containsExactly("3");
    }

    @Test
    void ticksAreIngestedWithoutOverwriting() {
        file(HEADER + "1714644000.1,5,1|1714644000.6,5,2");
        assertThat(failure("ingest ~/first ~/in.csv --overwrite " + T)).contains("leave out --overwrite");
        ok("ingest ~/c ~/in.csv " + T);
        assertThat(answer("volume")).containsExactly("3");
    }

    @ParameterizedTest
    @CsvSource({"2024-05-02 10:00:01", "2024-05-02 10:00:00.5", "2024-05-02 10:00:00.2"})
    void theRestOfAFailedIngestIsSent(String time) {
        String rest = time + ",5,4|2024-05-02 10:00:02,6,8";
        file(HEADER + "2024-05-02 10:00:00,5,1|2024-05-02 10:00:00.2,5,2|bad|" + rest);
        assertThat(failure("ingest ~/c ~/in.csv " + T)).contains("send only the rest");
        file(HEADER + rest);
        ok("ingest ~/c ~/in.csv");
        assertThat(answer("volume close")).containsExactly("15,6");
    }

    @Test
    void theRepeatedRowsOfALoadAndOneOfTwoCopiesAreLeftOut() {
        file(HEADER + "2024-05-01,5,1|2024-05-02,5,2|2024-05-03,5,4");
        ok("load ~/one ~/in.csv " + T);
        file(HEADER + "2024-05-02,5,2|2024-05-03,5,4|2024-05-04,5,8");
        assertThat(failure("load ~/one ~/in.csv")).contains("leave the repeated rows out");
        file(HEADER + "2024-05-04,5,8");
        ok("load ~/one ~/in.csv");
        ok("backup ~/one ~/copy");
        assertThat(failure("merge ~/c ~/one ~/copy")).contains("leave one of them out");
        ok("merge ~/c ~/one");
        assertThat(answer("volume")).containsExactly("15");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            --bucket 1m                 # --bucket 1m
            --zone Asia/Tokyo           # --zone Asia/Tokyo
            --measure two=max(size)     # --measure two=max(size)
            --compute twice=3*size      # --compute twice=3*size --measure two=sum(twice)
            --decimals size=0           # --decimals size=0
            --range level=price:2       # --range level=price:2
            --range level=price:1:6..9  # --range level=price:1:6..9
            --dim level=price           # --dim level=price
            """)
    void anOptionThatDisagreesIsLeftOutOrGivenToANewCube(String option, String forNewCube) {
        file(FIRST_DAY + "|2024-05-01,A,7,0.5");
        load(LEVELS);
        file("ts,s,price,size|2024-05-02,A,6,4");
        assertThat(failure("load ~/c ~/in.csv " + option)).contains("leave the option out, or load into a new cube");
        ok("load ~/c ~/in.csv");
        assertThat(answer("volume two")).containsExactly("7.5,15");
        load(T + " " + forNewCube);
        assertThat(answer("volume")).containsExactly("4");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            --time when   # when,s,price,size # --alias ts=when
            --dim s=name  # ts,name,price,size # --alias s=name
            """)
    void aColumnOfAnotherNameTakesAnAlias(String option, String header, String alias) {
        file(FIRST_DAY);
        load(LEVELS);
        file(header + "|2024-05-02,A,6,4");
        assertThat(failure("load ~/c ~/in.csv " + option)).contains("use --alias OLD=NEW in place of the option");
        ok("load ~/c ~/in.csv " + alias);
        assertThat(answer("volume --by s")).containsExactly("A,7");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            load   # 6  # --wide volume
            load   # 6  # --decimals price=3
            load   # 6  # --range level=price:1:0..20
            load   # 20 # ''
            ingest # 6.5 # ''
            """)
    void aWiderCopyTakesWhatTheCubeRefused(String command, String price, String option) {
        file(FIRST_DAY);
        ok("load ~/narrow ~/in.csv " + LEVELS);
        file("ts,s,price,size|2024-05-02,A," + price + ",4");
        makeTheWiderCopy(failure(command + " ~/narrow ~/in.csv " + option));
        ok(command + " ~/c ~/in.csv " + option);
        assertThat(answer("volume close")).containsExactly("7," + price);
    }

    @Test
    void anIngestWhoseSumIsFullGoesOnInAWiderCopy() {
        String row = "|2024-05-02,2,900000000000000000";
        file("ts,price,size" + row.repeat(20));
        String error = failure("ingest ~/narrow ~/in.csv " + T);
        makeTheWiderCopy(error);
        file("ts,price,size" + row.repeat(20 - Integer.parseInt(answer("trades").getFirst())));
        ok("ingest ~/c ~/in.csv");
        assertThat(answer("volume")).containsExactly("18000000000000000000");
    }

    @Test
    void otherIndexesAreLeftOutOrBuilt() {
        file(FIRST_DAY);
        load(T + " --dim s");
        file("ts,s,price,size|2024-05-01 00:00:05,A,6,4");
        String option = " --layout dense --block 4";
        assertThat(failure("load ~/c ~/in.csv" + option)).contains("leave the option out, or", "rangecube reindex");
        assertThat(failure("reindex ~/c --index 'dense(time, s)'" + option)).contains("in one way");
        ok("reindex ~/c" + option);
        ok("load ~/c ~/in.csv" + option);
        ok("load ~/c ~/in.csv --again");
        assertThat(answer("volume")).containsExactly("11");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            --dim s  # --drop-dim     # --drop-dim s
            --measure n=count() # --drop-measure # --drop-measure n
            """)
    void whatOnlyOneCubeOfAMergeHasIsDropped(String more, String words, String cure) {
        file(FIRST_DAY);
        ok("load ~/more ~/in.csv " + T + " " + more);
        file(HEADER + "2024-05-02,6,4");
        ok("load ~/less ~/in.csv " + T);
        assertThat(failure("merge ~/c ~/less ~/more --wide volume")).contains("name it first, and use " + words);
        ok("merge ~/c ~/more ~/less --wide volume " + cure);
        assertThat(answer("volume close")).containsExactly("7,6");
    }

    @Test
    void aMergeIsGivenTheMemberThatACubeLacks() {
        file(FIRST_DAY);
        ok("load ~/more ~/in.csv --dim s " + T);
        file(HEADER + "2024-05-02,6,4");
        ok("load ~/less ~/in.csv " + T);
        assertThat(failure("merge ~/c ~/more ~/less --wide volume")).contains("give the member");
        ok("merge ~/c ~/more ~/less --wide volume --dim s=B");
        assertThat(answer("volume --by s")).containsExactly("A,3", "B,4");
        assertThat(failure("merge ~/none ~/more --dim s=B")).contains("given twice");
    }

    @Test
    void aMeasureThatTheCellsLackComesFromLoadingAgain() {
        file(FIRST_DAY);
        ok("load ~/old ~/in.csv --aggregates-only " + T);
        assertThat(failure("merge ~/c ~/old --measure big=max(size)")).contains("load the rows again");
        load(T + " --measure big=max(size)");
        assertThat(answer("big")).containsExactly("2");
    }

    @Test
    void aDamagedCubeIsRestoredFromItsBackup() throws IOException {
        file(FIRST_DAY);
        ok("load ~/damaged ~/in.csv " + T);
        ok("backup ~/damaged ~/copy");
        Path data = folder.resolve("damaged/data");
        byte[] whole = Files.readAllBytes(data);
        String error = "";
        for (int at = whole.length - 1; at >= 0 && !error.contains("restore a backup"); at -= 509) {
            byte[] flipped = whole.clone();
            flipped[at] ^= 1;
            Files.write(data, flipped);
            error = run("verify ~/damaged").err();
        }
        assertThat(error).contains("restore a backup, or load its files again");
        ok("backup ~/copy ~/c");
        assertThat(ok("verify ~/c")).contains("2 rows verified");
        assertThat(answer("volume")).containsExactly("3");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            volume --locate --bounds             # leave out --bounds     # volume --locate                       # 7
            volume --where time=2024-05-02       # --from and --to        # volume --from 2024-05-02 --to 2024-05-03 # 4
            volume --where 's>A'                 # use = or !=            # volume --where s!=A                   # 4
            volume --where s                     # takes DIM=A,B          # volume --where s=A,B                  # 7
            volume --where s=b                   # did you mean 'B'       # volume --where s=B                    # 4
            volume --where level=6..5            # lower end first        # volume --where level=5..6             # 5
            volume --by s:2                      # use --by s             # volume --by s                         # A,3|B,4
            volume --changed-since 0             # as in --by symbol      # volume --changed-since 0 --by s       # A,3|B,4
            volume --by s --top 1 --bottom 1     # not both               # volume --by s --bottom 1              # A,3
            volume --top 1                       # add --by DIM           # volume --top 1 --by s                 # B,4
            close --by time:1d --carry           # add --fill             # close --by time:1d --carry --fill --to 2024-05-04 # 2024-05-01T00:00:00Z,7|2024-05-02T00:00:00Z,6|2024-05-03T00:00:00Z,6
            volume --rolling 2d                  # as in --by time:1m     # volume --rolling 2d --by time:1d      # 2024-05-01T00:00:00Z,3|2024-05-02T00:00:00Z,7
            volume --from 2024-05-02 --to 2024-05-01 # swap them          # volume --from 2024-05-01 --to 2024-05-02 # 3
            volume --from yesterday              # (2024-03-01,           # volume --from 2024-05-02              # 4
            volume --to 01:00 --by time:1d       # or else give the date  # volume --to 2024-05-01T01:00 --by time:1d # 2024-05-01T00:00:00Z,3
            volume --from 00:00 --to 00:00       # no rows then; give the # volume --from 2024-05-01T00:00 --to 2024-05-02T00:00 # 3
            volume --hours 09:30                 # as in 09:30-16:00      # volume --hours 00:00-16:00            # 7
            volume --days thx                    # as in mon-fri          # volume --days thu-fri                 # 4
            volume --fromm 2024-05-02            # did you mean --from    # volume --from 2024-05-02              # 4
            """)
    void aQueryIsAskedAsItsMessageSays(String wrong, String words, String right, String rows) {
        file(FIRST_DAY + "|2024-05-02,B,6,4");
        load(LEVELS);
        assertThat(run("query ~/c " + wrong).err()).contains(words);
        Result result = run("query ~/c --format csv " + right);
        assertThat(result.status()).as(result.err()).isZero();
        assertThat(result.out().lines().skip(1)).containsExactly(rows.split("\\|", -1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            --out ~/p.svg                                  # as in --by time:5m # --by time:5m
            --out ~/p.gif --by time                        # .png or .svg       # --by time
            --out ~/p.svg --by time --fill --to 2024-05-08 # a larger step      # --by time:1d --fill --to 2024-05-08
            --out ~/p.svg --by time --fill --to 2024-05-08 # narrower selection # --by time --fill --to 2024-05-01T00:01
            """)
    void aPlotIsAskedForAsItsMessageSays(String wrong, String words, String right) {
        file(FIRST_DAY);
        load(T);
        assertThat(failure("plot ~/c volume " + wrong)).contains(words);
        ok("plot ~/c volume --out ~/p.svg " + right);
        assertThat(folder.resolve("p.svg")).content().contains("2024-05-01", ">3</text");
    }
}
