package io.rangecube.spark;

import static io.rangecube.spark.Tape.cubesIn;
import static io.rangecube.spark.Tape.lines;
import static io.rangecube.spark.Tape.read;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScanTest extends LocalSession {
    private static final Tape TAPE = Tape.of(1, 3_000, 0, 71);
    private static final List<String> AGGREGATES = List.of(
            "sum(volume)",
            "sum(trades)",
            "sum(notional)",
            "sum(lots)",
            "min(low)",
            "max(high)",
            "count(*)",
            "count(symbol)",
            "try_divide(sum(notional), sum(volume))",
            "avg(volume)",
            "avg(trades)");
    private static final List<String> NOT_PUSHED = List.of(
            "max(low)", "min(volume)", "sum(high)", "count(vwap)", "sum(distinct trades)", "avg(close)", "max(time)");

    @BeforeAll
    static void write() {
        Path shards = scratch.resolve("shards");
        TAPE.write().save(shards.toString());
        read(shards).createOrReplaceTempView("shards");
        read("remote:" + shards).createOrReplaceTempView("remote");
        spark.sql(
                "create temporary view one using rangecube options (path '" + TAPE.load(scratch.resolve("one")) + "')");
        spark.createDataFrame(read(shards).collectAsList(), read(shards).schema())
                .createOrReplaceTempView("copy");
    }

    private static <T> List<T> some(Random random, List<T> choices, int count) {
        List<T> shuffled = new ArrayList<>(choices);
        Collections.shuffle(shuffled, random);
        return shuffled.subList(0, count);
    }

    private static String filter(Random random) {
        String operator =
                some(random, List.of("<", "<=", "=", ">=", ">", "!="), 1).getFirst();
        List<String> names = some(random, Tape.SYMBOLS, 3).stream()
                .map(name -> '"' + name + '"')
                .toList();
        long seconds = 3_600L * random.nextInt(-1, 73)
                + some(random, List.of(0, 0, 1, -1, -60), 1).getFirst();
        double level = 95 + 1.25 * random.nextInt(9);
        return switch (random.nextInt(12)) {
            case 0, 1, 2 -> "time " + operator + " timestamp'" + Tape.MIDNIGHT.plusSeconds(seconds) + "'";
            case 3, 4 -> "level " + operator + " " + level;
            case 5 -> "level " + (random.nextBoolean() ? "not " : "") + "in (100, 97.4, 500, " + level + ")";
            case 6 -> "symbol " + operator + " " + names.getFirst();
            case 7 -> "symbol " + (random.nextBoolean() ? "not " : "") + "in (" + String.join(", ", names) + ")";
            case 8 -> "(symbol = " + names.getFirst() + " or symbol = " + names.getLast() + ")";
            case 9 -> "(symbol = " + names.getFirst() + " or exchange = 'V1')";
            case 10 -> "exchange = 'V" + random.nextInt(3) + "'";
            default -> random.nextBoolean() ? "volume > 900" : "symbol not in ('SPY', null)";
        };
    }

    @Test
    void pushingDownNeverChangesAnAnswer() {
        Random random = new Random(1);
        int pushed = 0;
        for (int i = 0; i < 90; i++) {
            List<String> groups = some(random, List.of("time", "symbol", "exchange", "level"), random.nextInt(5) / 2);
            List<String> columns = new ArrayList<>(groups);
            columns.addAll(some(random, AGGREGATES, 1 + random.nextInt(3)));
            columns.addAll(some(random, NOT_PUSHED, random.nextInt(6) / 5));
            List<String> filters = Stream.generate(() -> filter(random))
                    .limit(random.nextInt(4))
                    .toList();
            String sql = "select " + String.join(", ", columns) + " from %s"
                    + (filters.isEmpty() ? "" : " where " + String.join(" and ", filters))
                    + (groups.isEmpty() ? "" : " group by " + String.join(", ", groups));
            Dataset<Row> answer =
                    spark.sql(sql.formatted(List.of("shards", "remote", "one").get(i % 3)));
            assertThat(lines(answer)).as("%d: %s", i, sql).isEqualTo(lines(spark.sql(sql.formatted("copy"))));
            pushed += plan(answer).contains("Groups: [symbol, exchange, level, time]") ? 0 : 1;
        }
        assertThat(pushed).isGreaterThan(30);
    }

    private static String plan(Dataset<Row> query) {
        return query.queryExecution().executedPlan().toString();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "true                                                                | 9",
                "symbol = 'SPY'                                                      | 3",
                "symbol != 'SPY' and exchange = 'V0'                                 | 9",
                "time >= '2026-03-08 05:00:00' and time < '2026-03-09 04:00:00'      | 3",
                "time >= '2026-03-08 05:00:00' and time <= '2026-03-09 04:00:00'     | 6",
                "time > '2026-03-09 12:00:00' and symbol in ('AIG')                  | 1",
                "time < '1500-01-01'                                                 | 1"
            })
    void filtersPruneShardsAndAggregatesReachTheCubes(String filter, int cubes) {
        String sql = "select exchange, sum(volume), sum(trades), min(low), max(high) from %s where " + filter
                + " group by 1";
        Dataset<Row> answer = spark.sql(sql.formatted("shards"));
        assertThat(plan(answer))
                .contains("Cubes: " + cubes + ",", "Measures: [volume, trades, low, high], Groups: [exchange]");
        assertThat(lines(answer)).isEqualTo(lines(spark.sql(sql.formatted("copy"))));
    }

    @Test
    void oneAggregateMayBeNeededTwice() {
        String sql = "select count(*), count(time), avg(volume), avg(trades), sum(volume) from ";
        assertThat(lines(spark.sql(sql + "shards"))).isEqualTo(lines(spark.sql(sql + "copy")));
    }

    @Test
    void sumsAreExactDecimalsAndNullOverNothing() {
        assertThat(spark.table("shards").schema().catalogString())
                .startsWith("struct<time:timestamp,symbol:string,exchange:string,level:decimal(19,1),trades:bigint,"
                        + "volume:decimal(38,0),notional:decimal(38,2),vwap:decimal(38,8),open:decimal(19,2)");
        for (String table : List.of("shards", "remote", "one")) {
            assertThat(lines(spark.sql("select sum(volume), max(high) from " + table + " where symbol = 'none'")))
                    .containsExactly("[null, null]");
        }
    }

    @Test
    void remoteShardsAreCopiedOnceAndTheCopiesStayWithinTheirBound() throws IOException {
        String oneShard = "select sum(volume) from remote where symbol = 'SPY' and time < '2026-03-08'";
        List<String> expected = lines(spark.sql(oneShard));
        RemoteFileSystem.DOWNLOADS.set(0);
        assertThat(lines(spark.sql(oneShard))).isEqualTo(expected);
        assertThat(RemoteFileSystem.DOWNLOADS).hasValue(0);

        assertThat(bytesIn(scratch.resolve("shards"))).isGreaterThan(2 * CACHE_BYTES);
        assertThat(lines(spark.sql("select sum(trades) from remote"))).containsExactly("[3000]");
        assertThat(RemoteFileSystem.DOWNLOADS).hasPositiveValue();
        assertThat(bytesIn(scratch.resolve("local"))).isBetween(1L, CACHE_BYTES);
    }

    private static long bytesIn(Path folder) throws IOException {
        return cubesIn(folder).stream()
                .mapToLong(data -> data.toFile().length())
                .sum();
    }

    @Test
    void aRemoteCubeThatIsStoredAgainIsReadAgain() throws IOException {
        Path cube = Tape.of(1, 10, 0, 1).load(folder.resolve("cube"));
        assertThat(lines(read("remote:" + cube).selectExpr("sum(trades)"))).containsExactly("[10]");
        Files.move(cube, folder.resolve("old"));
        Tape.of(1, 20, 0, 1).load(cube);
        assertThat(lines(read("remote:" + cube).selectExpr("sum(trades)"))).containsExactly("[20]");
    }

    @Test
    void whatIsNoTableSaysWhy() throws IOException {
        assertThatThrownBy(() -> read(folder)).hasMessageContaining("neither a cube nor a manifest");
        assertThatThrownBy(
                        () -> spark.read().format("rangecube").schema("x int").load(scratch + "/shards"))
                .hasMessageContaining("read it with no schema");
        String manifest = Files.readString(scratch.resolve("shards/manifest-000000000001"));
        Files.writeString(folder.resolve("manifest-000000000001"), manifest.substring(0, manifest.indexOf("shard.5")));
        assertThatThrownBy(() -> read(folder)).hasMessageContaining("is damaged: it has no total");
        Files.writeString(folder.resolve("manifest-000000000001"), manifest.replace("format=1", "format=2"));
        assertThatThrownBy(() -> read(folder)).hasMessageContaining("too new");
    }
}
