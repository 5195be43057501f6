package io.rangecube.release;

import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Generates the cubes that freeze a format, and their answers by plain arithmetic. Run it once for each new format,
 * with the folder to fill and a scratch folder. The cubes have been bulk loaded, trimmed, fed, and corrected.
 * Those named {@code events} keep their events, and the others only cells.
 */
final class FormatFixtures {
    static final int TRADES = 1500;

    static final long SECOND = 1_000_000_000L;
    private static final long MINUTE = 60 * SECOND;
    static final long OPEN = Instant.parse("2026-03-02T14:30:00Z").getEpochSecond() * SECOND;

    record Trade(long time, String symbol, int level, long price, long size) {
        <B extends EventBuilder<B>> B set(B event) {
            return event.at(time)
                    .member(1, symbol)
                    .position(2, level)
                    .value(0, price)
                    .value(1, size);
        }
    }

    private FormatFixtures() {}

    static Schema.Builder schema() {
        return Schema.builder()
                .time(Duration.ofSeconds(1), ZoneId.of("America/New_York"))
                .category("symbol")
                .range("level", 0, 19)
                .decimal("price", 2)
                .decimal("size", 0)
                .ohlcv("price", "size")
                .wide("notional")
                .measure("parity", "xor(size)")
                .measure("growth", "product(price/100)");
    }

    /** Most lie in one dense cluster, so that a sparse cube has both a region and outliers. */
    static List<Trade> trades() {
        Random random = new Random(1);
        List<Trade> trades = new ArrayList<>();
        for (int i = 0; i < TRADES; i++) {
            boolean clustered = random.nextInt(10) > 0;
            long time = OPEN + random.nextInt(clustered ? 50_000 : 200_000) * 1_000_000L + i;
            String symbol = clustered || random.nextBoolean() ? "AAA" : "Ünïcode";
            trades.add(new Trade(
                    time,
                    symbol,
                    random.nextInt(clustered ? 10 : 20),
                    9_900 + random.nextInt(200),
                    random.nextInt(1, 900)));
        }
        return trades;
    }

    public static void main(String[] args) throws IOException {
        Path out = Files.createDirectories(Path.of(args[0]));
        Path scratch = Path.of(args[1]);
        write(out, scratch, "timeline", Layout.TIMELINE, 1);
        write(out, scratch, "dense", Layout.DENSE, 1);
        write(out, scratch, "dense-blocked", Layout.DENSE, 3);
        write(out, scratch, "sparse", Layout.SPARSE, 1);
        write(out, scratch, "unreplayed", Layout.TIMELINE, 1);
        write(out, scratch, "events", Layout.TIMELINE, 1);
        write(out, scratch, "events-unreplayed", Layout.TIMELINE, 1);
        Files.write(out.resolve("answers.txt"), answers());
        MarketFixtures.write(out, scratch);
    }

    private static void write(Path out, Path scratch, String name, Layout layout, int blockSize) throws IOException {
        Path cube = scratch.resolve(name);
        List<Trade> trades = trades();
        int loaded = TRADES * 9 / 10;
        Schema schema = (name.startsWith("events") ? schema().keepEvents() : schema().aggregatesOnly()).build();
        try (CubeWriter writer =
                CubeWriter.create(cube, schema, IndexPlan.of(schema, layout, blockSize), WriterOptions.defaults())) {
            try (BulkLoad load = writer.bulkLoad()) {
                new Trade(OPEN - MINUTE, "OLD", 1, 1, 1).set(load).add();
                trades.subList(0, loaded).forEach(trade -> trade.set(load).add());
                load.note("origin", "generated");
                load.commit();
            }
            writer.trim(Instant.EPOCH.plusNanos(OPEN));
            Appender appender = writer.appender();
            Trade wrong = new Trade(OPEN + 9 * MINUTE, "NEW", 1, 1, 1);
            wrong.set(appender).append();
            for (int i = loaded; i < TRADES; i++) {
                if (i == loaded + 10) {
                    wrong.set(appender).correctTo();
                }
                trades.get(i).set(appender).source(writer.sourceId("feed"), i).append();
            }
            writer.sync();
            if (name.endsWith("unreplayed")) {
                pack(cube, out.resolve(name + ".zip"));
                return;
            }
        }
        pack(cube, out.resolve(name + ".zip"));
    }

    static void pack(Path cube, Path archive) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(archive, Map.of("create", "true"));
                Stream<Path> files = Files.list(cube)) {
            for (Path file : files.toList()) {
                Files.copy(file, zip.getPath(file.getFileName().toString()));
            }
        }
    }

    static void unpack(Path archive, Path cube) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(archive);
                Stream<Path> files = Files.list(zip.getPath("/"))) {
            for (Path file : files.toList()) {
                Files.copy(file, cube.resolve(file.getFileName().toString()));
            }
        }
    }

    private static List<String> answers() {
        return trades().stream()
                .sorted(Comparator.comparingLong(Trade::time))
                .collect(Collectors.groupingBy(trade -> List.of(trade.symbol, trade.time / MINUTE, trade.level / 5)))
                .values()
                .stream()
                .map(FormatFixtures::answer)
                .sorted()
                .toList();
    }

    private static String answer(List<Trade> group) {
        Trade first = group.getFirst();
        BigDecimal volume =
                BigDecimal.valueOf(group.stream().mapToLong(Trade::size).sum());
        BigDecimal notional = BigDecimal.valueOf(
                group.stream().mapToLong(t -> t.price * t.size).sum(), 2);
        List<BigDecimal> prices =
                group.stream().map(t -> BigDecimal.valueOf(t.price, 2)).toList();
        List<BigDecimal> values = List.of(
                BigDecimal.valueOf(group.size()),
                volume,
                notional,
                notional.divide(volume, 8, RoundingMode.HALF_EVEN),
                prices.getFirst(),
                prices.stream().reduce(BigDecimal::max).orElseThrow(),
                prices.stream().reduce(BigDecimal::min).orElseThrow(),
                prices.getLast(),
                BigDecimal.valueOf(group.stream().mapToLong(Trade::size).reduce(0, (a, b) -> a ^ b)),
                prices.stream().map(price -> price.movePointLeft(2)).reduce(BigDecimal.ONE, BigDecimal::multiply));
        return line(first.symbol, first.time / MINUTE * MINUTE, first.level / 5 * 5, values);
    }

    /** The last value is the product, which is not exact. */
    static String line(String symbol, long time, int level, List<BigDecimal> values) {
        return Stream.concat(
                        values.stream().limit(values.size() - 1L),
                        Stream.of(values.getLast().round(new MathContext(9))))
                .map(value -> value.stripTrailingZeros().toPlainString())
                .collect(Collectors.joining(" ", symbol + " " + Instant.EPOCH.plusNanos(time) + " " + level + " ", ""));
    }
}
