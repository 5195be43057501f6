package io.rangecube.ingest.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.Loader;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonLinesTest extends LoadFixture {
    private static String json(String lines) {
        return lines.replace('\'', '"');
    }

    private Loader feed(String lines) {
        return loader(write("feed", json(lines)))
                .time("T")
                .category("symbol", "data.s")
                .ohlcv("p", "q");
    }

    @Test
    void fieldsMayBeNestedQuotedMissingInAnyOrderOrDifferOnlyInCase() {
        LoadReport report = feed("""
                {'t':7,'T':1714644000000,'data':{'s':'A\\u00e9','book':[[1,2]]},'p':'10.25','q':2}

                {'q':1e1,'p':0.1,'data':{'s':'A\\u00e9'},'T':1714644000500,'t':8}\r
                {'T':1714644001000,'data':null,'p':NaN,'q':0}
                {'T':1714644002000,'p':null}""").load();

        assertThat(tradeCells())
                .containsExactly("2024-05-02T10:00:00Z A\u00e9 2 12 21.5 10.25 0.1", "2024-05-02T10:00:01Z  1 0 0 - -");
        assertThat(report.withMissingValues()).isOne();
        assertThat(report.filtered()).isOne();
        assertThat(warnings).isEmpty();
    }

    @Test
    void aFieldThatOnlyALateRowHasIsFoundAndOneThatNoneHasIsAnError() {
        String rows = "{'T':1714644000,'data':{'s':'A'},'p':1,'q':1}\n".repeat(20_000)
                + "{'T':1714644000,'data':{'s':'A'},'p':9,'q':1,'c':[14,37]}\n";

        assertThatThrownBy(feed(rows).filter("x=1")::load).hasMessageContainingAll("no column 'x'", "data.s");
        feed(rows).volumeOnly("c~37").load();

        assertThat(cells("volume", "high")).containsExactly("2024-05-02T10:00:00Z A 20001 1");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'T':1714644000,'p':1               | not valid JSON
            {'T':1714644000,'p':[1              | not valid JSON
            [1714644000]                        | not a JSON object
            {'T':1714644000,'p':1,'p':2}        | twice
            {'T':1714644000,'p':[{}]}           | more than plain values
            {'T':1714644000,'q':[3,500]}        | is a list
            {'T':1714644000,'q':{'n':'3'}}      | more than plain values
            {'T':1714644000,'data':{'s':{}}}    | more than plain values
            {'T':1714644000}{'T':1714644001}    | more than one
            """)
    void aBadLineIsNamed(String line, String reason) {
        assertThatThrownBy(feed("{'T':1714644000,'data':{'s':'A'},'p':1,'q':1}\n".repeat(2) + line)::load)
                .isInstanceOf(LoadException.class)
                .hasMessageContainingAll("line 3", reason);
    }

    @Test
    void aDocumentIsNamedAsSuchAndAJsonTitleAboveAHeaderIsATitle() {
        assertThatThrownBy(feed("[\n {'T':1}\n]")::load).hasMessageContaining("not JSON Lines");
        assertThatThrownBy(feed("[[1,2]" + ",[1,2]".repeat(20_000) + "]")::preview)
                .hasMessageContaining("one JSON document");

        trades(json("{'export':1}\n") + CLEAN).load();
        assertThat(tradeCells()).isEqualTo(CLEAN_CELLS);
    }

    @Test
    void aStreamsRowIsVisibleBeforeTheNextArrivesAndMayLackAField() throws Exception {
        trades(CLEAN).load();
        PipedOutputStream feed = new PipedOutputStream();
        CompletableFuture<LoadReport> ingest =
                CompletableFuture.supplyAsync(loader().stream("feed", new PipedInputStream(feed))::ingest);
        try (feed;
                Cube cube = Cube.open(cube())) {
            feed.write(json("{'ts':'2024-03-15','symbol':'A','size':1}\n").getBytes(UTF_8));
            feed.flush();
            for (long version = cube.version(); cube.info().rows() < 5; version = cube.version()) {
                assertThat(cube.awaitVersionAfter(version, Duration.ofSeconds(20)))
                        .isTrue();
            }
        }

        assertThat(ingest.get(20, TimeUnit.SECONDS).withMissingValues()).isOne();
        assertThat(warnings).singleElement().asString().contains("'price'");
    }

    @Test
    void randomRowsGiveTheCubeOfTheSameRowsInCsv() {
        Random random = new Random(1);
        StringBuilder csv = new StringBuilder("ts,symbol,price,size\n");
        StringBuilder lines = new StringBuilder();
        for (int i = 0; i < 10_000; i++) {
            String ts = Long.toString(1714644000L + random.nextInt(20));
            String symbol = "S" + random.nextInt(5);
            String price = random.nextInt(9) == 0
                    ? ""
                    : BigDecimal.valueOf(random.nextInt(2_000_000) - 1000, random.nextInt(9))
                            .toString();
            String size = Integer.toString(random.nextInt(900));
            csv.append(String.join(",", ts, symbol, price, size)).append('\n');
            List<String> fields = new ArrayList<>(List.of(
                    "'ts': " + ts,
                    "'symbol':'" + symbol + "'",
                    "'size':'" + size + "'",
                    "'x':{'price':[1,{'size':'}'}]}"));
            if (!price.isEmpty()) {
                fields.add("'price':" + price);
            }
            Collections.shuffle(fields, random);
            lines.append('{').append(String.join(" ,", fields)).append(random.nextBoolean() ? "}\n" : "} \r\n");
        }
        trades(csv.toString()).load();
        List<String> expected = cells("volume", "vwap", "open", "close", "low");

        assertThat(cube().toFile().renameTo(folder.resolve("csv.cube").toFile()))
                .isTrue();
        trades(json(lines.toString())).load();

        assertThat(cells("volume", "vwap", "open", "close", "low")).isEqualTo(expected);
    }
}
