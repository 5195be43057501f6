package io.rangecube.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoField;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Public market data from outside the project, against the answers in the README beside it. */
class MarketDataTest extends CliFixture {
    private static final Path DATA =
            Path.of(System.getProperty("rangecube.data", System.getProperty("rangecube.root") + "/../shared/data"));

    private static final String LEAN =
            "--columns ms,price,size,venue --time ms --time-format day-ms --date 2013-10-07 --bucket 1s"
                    + " --zone America/New_York --dim symbol --dim venue --ohlcv price/10000,size --set symbol=";

    private String readme;

    @BeforeEach
    void readAnswers() throws IOException {
        assumeTrue(Files.isDirectory(DATA), "there is no market data in " + DATA);
        readme = Files.readString(DATA.resolve("README.md"));
    }

    private void assertAnswers(String pattern, String query) {
        Matcher stated = Pattern.compile(pattern).matcher(readme);
        assertThat(stated.find()).as(pattern).isTrue();
        List<BigDecimal> expected = Pattern.compile("\\d+(\\.\\d+)?")
                .matcher(stated.group(1))
                .results()
                .map(number -> new BigDecimal(number.group()))
                .toList();

        assertThat(Arrays.stream(csv("~/real.cube " + query).get(1).split(",")).map(BigDecimal::new))
                .usingElementComparator(BigDecimal::compareTo)
                .containsExactlyElementsOf(expected);
    }

    private void assertRow(String selection, String query) {
        assertAnswers("\\| " + selection + " \\|(.*)", query);
    }

    private void read(String command, String file, String options) {
        ok(command + " ~/real.cube '" + DATA.resolve(file) + "' " + options);
    }

    @ParameterizedTest
    @ValueSource(strings = {"load", "ingest"})
    @Tag("large")
    void leanTicks(String command) throws IOException {
        List<String> symbols = List.of("AIG", "BAC", "IBM", "SPY");
        for (String symbol : symbols) {
            read(command, leanFile(symbol), LEAN + symbol);
        }

        symbols.forEach(symbol -> assertRow(symbol, "--where symbol=" + symbol));
        assertRow("SPY, 09:30 to 10:00", "--where symbol=SPY --from 09:30 --to 10:00");
        assertRow("IBM on venue N, 09:30 to 16:00", "--where symbol=IBM --where venue=N --from 09:30 --to 16:00");
        assertThat(ok("verify ~/real.cube")).contains("OK");
        for (String symbol : symbols) {
            assertThat(ok("events ~/real.cube --format csv --where symbol=" + symbol)
                            .lines()
                            .skip(1)
                            .map(MarketDataTest::asLeanWritesIt)
                            .toList())
                    .isEqualTo(leanRows(symbol));
        }
    }

    @Test
    void aSpoiledLeanDayIsReplacedByTheRightOne() throws IOException {
        read("load", leanFile("SPY"), LEAN + "SPY");
        List<String> rows = leanRows("IBM");
        // Every seventh trade is missing, every eleventh comes twice, and every hundredth has a digit too many.
        ok(
                "load ~/real.cube - " + LEAN + "IBM",
                IntStream.range(0, rows.size())
                        .filter(row -> row % 7 != 3)
                        .mapToObj(
                                row -> ((row % 100 == 0 ? rows.get(row).replaceFirst(",(\\d+)", ",$10") : rows.get(row))
                                                + "\n")
                                        .repeat(row % 11 == 0 ? 2 : 1))
                        .collect(Collectors.joining()));
        assertThat(new BigDecimal(csv("~/real.cube high").get(1))).isGreaterThan(BigDecimal.valueOf(1_000));

        read("load", leanFile("IBM"), LEAN + "IBM --replace");
        List.of("IBM", "SPY").forEach(symbol -> assertRow(symbol, "--where symbol=" + symbol));
        assertRow("IBM on venue N, 09:30 to 16:00", "--where symbol=IBM --where venue=N --from 09:30 --to 16:00");
        assertThat(csv("~/real.cube high")).isEqualTo(csv("~/real.cube high --where symbol=IBM"));
        assertThat(ok("verify ~/real.cube")).contains("OK");
    }

    private static String asLeanWritesIt(String listed) {
        String[] fields = listed.split(",", -1);
        return String.join(
                ",",
                "" + OffsetDateTime.parse(fields[0]).get(ChronoField.MILLI_OF_DAY),
                fields[4],
                fields[3],
                fields[2]);
    }

    /** The time, price, size and venue of each row. */
    private static List<String> leanRows(String symbol) throws IOException {
        try (ZipFile zip = new ZipFile(DATA.resolve(leanFile(symbol)).toFile())) {
            return new String(zip.getInputStream(zip.entries().nextElement()).readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .map(line -> String.join(",", List.of(line.split(",")).subList(0, 4)))
                    .toList();
        }
    }

    private static String leanFile(String symbol) {
        return "lean_" + symbol.toLowerCase(Locale.ROOT) + "_20131007_trade.zip";
    }

    @Test
    void coinbaseTrades() {
        read("load", "coinbase_btc_trades.csv", "--time timestamp --dim symbol --ohlcv price,amount");

        assertRow("Coinbase", "");
    }

    @Test
    void finamTicks() {
        read(
                "load",
                "finam_sber_ticks.csv",
                "--time <DATE>+<TIME> --zone Europe/Moscow --dim symbol=<TICKER> --ohlcv last,vol");

        assertRow("Finam", "");
    }

    @Test
    void reutersTrades() {
        read(
                "load",
                "reuters_TradesAndQuotes.csv.gz",
                "--time Date[G]+Time[G] --dim symbol=#RIC --ohlcv price,volume --filter Type=Trade");

        assertAnswers("Reuters with (.*)", "trades volume high");
    }

    /** Its quotes often have one side alone, and trades lie among them. */
    @Test
    void reutersQuotesGiveWhatBruteForceDoes() throws IOException {
        read(
                "load",
                "reuters_TradesAndQuotes.csv.gz",
                "--time Date[G]+Time[G] --dim symbol=#RIC --quotes '\"Bid Price\",\"Ask Price\"' --filter Type=Quote");
        Map<String, List<String[]>> quotes;
        try (InputStream file =
                new GZIPInputStream(Files.newInputStream(DATA.resolve("reuters_TradesAndQuotes.csv.gz")))) {
            quotes = new String(file.readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .map(line -> line.split(",", -1))
                    .filter(row -> row[4].equals("Quote"))
                    .sorted(Comparator.comparing(row -> row[2]))
                    .collect(Collectors.groupingBy(row -> row[0], TreeMap::new, Collectors.toList()));
        }
        long end = quotes.values().stream()
                .mapToLong(rows -> LocalTime.parse(rows.getLast()[2]).toNanoOfDay())
                .max()
                .orElseThrow();
        long start = LocalTime.of(14, 30, 30).toNanoOfDay();
        List<String> expected = quotes.entrySet().stream()
                .map(symbol -> symbol.getKey() + "," + spreads(symbol.getValue(), start, end))
                .toList();
        assertThat(expected).filteredOn(row -> !row.endsWith(",")).hasSizeGreaterThan(500);
        assertThat(csv("~/real.cube quotes spread --by symbol --fill --from 14:30:30").stream()
                        .skip(1))
                .containsExactlyElementsOf(expected);
    }

    /** The number of quotes with both sides from a time on, and their time-weighted spread. */
    private static String spreads(List<String[]> rows, long start, long end) {
        BigDecimal area = BigDecimal.ZERO;
        long count = 0;
        long until = end;
        for (String[] row : rows.reversed()) {
            if (!row[10].isEmpty() && !row[14].isEmpty()) {
                long time = LocalTime.parse(row[2]).toNanoOfDay();
                area = area.add(new BigDecimal(row[14])
                        .subtract(new BigDecimal(row[10]))
                        .multiply(BigDecimal.valueOf(until - Math.max(start, time))));
                until = Math.max(start, time);
                count += time >= start ? 1 : 0;
            }
        }
        return count + ","
                + (until == end
                        ? ""
                        : area.divide(BigDecimal.valueOf(end - until), 8, RoundingMode.HALF_EVEN)
                                .toPlainString());
    }

    @Test
    void yahooBars() {
        read("load", "yahoo_N225.csv", "--time date --bucket 1d --measure volume=sum(volume) --measure top=max(close)");

        assertAnswers("Yahoo: (.*)", "");
    }
}
