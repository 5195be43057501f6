package io.rangecube.spark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** Times the connector beside Spark on Parquet. It takes the market workload's CSV file and an empty folder. */
final class MarketBenchmark {
    private static final Map<String, String> OPTIONS =
            Map.of("time", "ts", "zone", "America/New_York", "dims", "symbol,venue", "ohlcv", "price,size");
    private static final String DAY = " where %s >= '2025-03-03 14:30:00' and %<s < '2025-03-03 21:00:00'";

    private MarketBenchmark() {}

    public static void main(String[] arguments) throws Exception {
        Path scratch = Path.of(arguments[1]);
        try (SparkSession spark = Tape.session("local[*]", scratch)
                .config("spark.sql.shuffle.partitions", 200)
                .config("spark.sql.adaptive.coalescePartitions.enabled", true)
                .config("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
                .getOrCreate()) {
            spark.read()
                    .schema("ts long, symbol string, venue string, price decimal(9,4), size int")
                    .option("header", true)
                    .csv(arguments[0])
                    .selectExpr("timestamp_micros(ts) as ts", "symbol", "venue", "price", "size")
                    .write()
                    .parquet(scratch + "/parquet");
            Dataset<Row> day = spark.read().parquet(scratch + "/parquet");
            build(day.sample(0.25, 1), "1d", scratch.resolve("quarter"));
            build(day, "1d", scratch.resolve("shards"));
            // One period, so that each shard is three times as large.
            build(day.union(later(day, 1)).union(later(day, 2)), "1mo", scratch.resolve("three days"));

            day.createOrReplaceTempView("parquet");
            Tape.read(scratch.resolve("shards")).createOrReplaceTempView("shards");
            Tape.read("remote:" + scratch.resolve("shards")).createOrReplaceTempView("remote");
            String ours = DAY.formatted("time");
            String theirs = " from parquet" + DAY.formatted("ts");
            race(spark, 40, "select sum(volume) from shards" + ours, "select sum(size)" + theirs);
            race(spark, 15, "select sum(volume) from remote" + ours, "select sum(size)" + theirs);
            race(
                    spark,
                    4,
                    "select symbol, sum(notional) from shards" + ours + " group by 1",
                    "select symbol, sum(price * size)" + theirs + " group by 1");
            long began = System.nanoTime();
            Row cells = spark.sql("select count(*), sum(close) from shards").first();
            System.out.printf("A scan of %,d cells: %.1f s%n", cells.getLong(0), (System.nanoTime() - began) / 1e9);
        }
    }

    private static Dataset<Row> later(Dataset<Row> trades, int days) {
        return trades.withColumn("ts", functions.expr("ts + interval " + days + " days"));
    }

    private static void build(Dataset<Row> trades, String period, Path shards)
            throws IOException, InterruptedException {
        long count = trades.count();
        long began = System.nanoTime();
        CompletableFuture<Void> job = CompletableFuture.runAsync(() -> {
            SparkSession.setActiveSession(trades.sparkSession());
            trades.write()
                    .format("rangecube")
                    .options(OPTIONS)
                    .option("period", period)
                    .save(shards.toString());
        });
        long most = 0;
        for (; !job.isDone(); Thread.sleep(50)) {
            most = Math.max(most, ownKilobytes());
        }
        job.join();
        double seconds = (System.nanoTime() - began) / 1e9;
        long bytes = Tape.cubesIn(shards).stream()
                .mapToLong(data -> data.toFile().length())
                .sum();
        System.out.printf(
                "Building from %,d trades: %.1f s, %.2f million a second, %.1f bytes a trade, at most %d MB of memory%n",
                count, seconds, (double) count / seconds / 1e6, (double) bytes / (double) count, most / 1000);
    }

    /** The heap and all other memory of this process, apart from the mapped files that the kernel can take back. */
    private static long ownKilobytes() {
        try (Stream<String> status = Files.lines(Path.of("/proc/self/status"))) {
            return status.filter(line -> line.startsWith("RssAnon"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The two take turns, and the first half of the rounds only warms up. */
    private static void race(SparkSession spark, int rounds, String ours, String theirs) {
        if (!Tape.lines(spark.sql(ours)).equals(Tape.lines(spark.sql(theirs)))) {
            throw new IllegalStateException("the answers differ: " + ours);
        }
        double[][] millis = new double[2][rounds];
        for (int round = -rounds; round < rounds; round++) {
            for (int side = 0; side < 2; side++) {
                long began = System.nanoTime();
                List<Row> _ = spark.sql(side == 0 ? ours : theirs).collectAsList();
                millis[side][Math.max(0, round)] = (System.nanoTime() - began) / 1e6;
            }
        }
        double[] ratios = IntStream.range(0, rounds)
                .mapToDouble(i -> millis[1][i] / millis[0][i])
                .sorted()
                .toArray();
        Arrays.stream(millis).forEach(Arrays::sort);
        System.out.printf(
                "%s%n  %.1f ms, Parquet %.1f ms, %.1f times as fast [%.1f to %.1f]%n",
                ours, millis[0][rounds / 2], millis[1][rounds / 2], ratios[rounds / 2], ratios[0], ratios[rounds - 1]);
    }
}
