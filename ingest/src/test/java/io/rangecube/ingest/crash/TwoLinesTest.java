package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A generated tape with busts and corrections comes over two lines that lose packets, and starts again at 1 each day, while its writer is killed. */
class TwoLinesTest {
    private static final long DAY = 86_400_000_000_000L;
    private static final int DAYS = 6;
    private static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofSeconds(1), ZoneOffset.UTC)
            .category("symbol")
            .decimal("price", 0)
            .decimal("size", 0)
            .decimal("id", 0)
            .id("id")
            .ohlcv("price", "size")
            .build();

    @TempDir
    Path folder;

    /** A packet, and when it arrives. It changes the trade with its id if that is not its own number. A size of 0 is no trade. */
    private record Packet(long arrival, int day, long number, long id, long price, long size) {
        /** Runs of ten numbers are tied. */
        long tradeTime() {
            return day * DAY + id / 10 * 10_000_000;
        }

        long cubeId() {
            return day * 10_000L + id;
        }

        Appender trade(Appender to) {
            return to.at(tradeTime())
                    .member(1, symbol())
                    .value(0, price)
                    .value(1, size)
                    .value(2, cubeId());
        }

        String symbol() {
            return "S" + id % 5;
        }
    }

    /**
     * Each packet that the exchange sent, in order. A restart gives up all gaps, so no change comes near the ends of a day. With an even
     * seed, a trade that has been corrected may be corrected again.
     */
    private static List<Packet> tape(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Packet> tape = new ArrayList<>();
        for (int day = 0; day < DAYS; day++) {
            List<Long> open = new ArrayList<>();
            Set<Long> corrected = new HashSet<>();
            for (long number = 1, last = random.nextLong(400, 4000); number <= last; number++) {
                boolean changes = number < last - 160 && open.size() > 200 && random.nextInt(8) == 0;
                long id = changes ? open.remove(open.size() - random.nextInt(1, 10)) : number;
                long size =
                        random.nextInt(changes ? 2 : 10) == 0 && !corrected.contains(id) ? 0 : random.nextLong(1, 1000);
                tape.add(new Packet(tape.size(), day, number, id, random.nextLong(100, 200), size));
                if (size > 0 && (!changes || seed % 2 == 0)) {
                    open.add(id);
                }
                if (changes) {
                    corrected.add(id);
                }
            }
        }
        return tape;
    }

    /** Line B is behind, so its last packets of a day come after the restart. What both lose is sent again, later still. */
    private static List<Packet> received(long seed) {
        SplittableRandom random = new SplittableRandom(~seed);
        List<Packet> packets = new ArrayList<>();
        for (Packet sent : tape(seed)) {
            List<Long> delays = new ArrayList<>();
            for (long delay : new long[] {0, random.nextLong(30, 60)}) {
                if (random.nextInt(8) > 0) {
                    delays.add(delay);
                }
            }
            for (long delay : delays.isEmpty() ? List.of(random.nextLong(60, 150)) : delays) {
                packets.add(new Packet(sent.arrival + delay, sent.day, sent.number, sent.id, sent.price, sent.size));
            }
        }
        packets.sort(Comparator.comparingLong(Packet::arrival));
        return packets;
    }

    /** Sends from a packet on. It says how far it has surely come, and a kill can leave it a restart further than that. */
    private static void feed(Path cube, long seed, int from, boolean reports) {
        List<Packet> packets = received(seed);
        try (CubeWriter writer =
                CubeWriter.openOrCreate(cube, SCHEMA, WriterOptions.defaults().withRingSize(256))) {
            Appender to = writer.appender();
            int source = writer.sourceId("tape");
            int day = packets.subList(0, from).stream()
                    .mapToInt(Packet::day)
                    .max()
                    .orElse(0);
            for (int at = from; at < packets.size(); at++) {
                Packet packet = packets.get(at);
                if (packet.day > day) {
                    writer.restartSource("tape");
                    day = packet.day;
                    report(writer, at, reports);
                }
                send(packet, to.source(source, packet.number));
                if (at % 100 == 0 && at > from) {
                    report(writer, at, reports);
                }
            }
        }
    }

    private static void send(Packet packet, Appender to) {
        if (packet.id == packet.number) {
            long _ = packet.size == 0
                    ? to.at(packet.tradeTime()).skip()
                    : packet.trade(to).append();
            return;
        }
        to.byId().member(1, packet.symbol()).value(2, packet.cubeId());
        long _ = packet.size == 0
                ? to.submitCancel()
                : packet.trade(to.correctTo()).submitCorrection();
    }

    private static void report(CubeWriter writer, int position, boolean reports) {
        if (reports) {
            writer.flush();
            System.out.println("visible " + position);
            LockSupport.parkNanos(200_000);
        }
    }

    private void check(long seed, int kills) throws InterruptedException {
        Path cube = folder.resolve("cube" + seed);
        SplittableRandom random = new SplittableRandom(seed);
        int from = 0;
        for (int kill = 0; kill < kills; kill++) {
            try (Child victim = Child.writer(List.of(), TwoLinesTest.class, cube, seed, from)) {
                for (int lines = random.nextInt(5, 20); lines > 0; lines--) {
                    from = Integer.parseInt(victim.await("visible"));
                }
                for (String line : victim.kill()) {
                    assertThat(line).doesNotContain("Exception");
                    from = line.startsWith("visible") ? Integer.parseInt(line.split(" ", -1)[1]) : from;
                }
            }
        }
        feed(cube, seed, from, false);
        Map<Long, Packet> latest = new HashMap<>();
        tape(seed).forEach(packet -> latest.put(packet.cubeId(), packet));
        List<Packet> trades =
                latest.values().stream().filter(packet -> packet.size > 0).toList();
        try (Cube read = Cube.open(cube)) {
            Row row = read.query("trades", "volume", "notional").prepare().run();
            assertThat(List.of(row.asLong(0), row.asLong(1), row.asLong(2)))
                    .as("seed %d", seed)
                    .containsExactly(
                            (long) trades.size(),
                            trades.stream().mapToLong(Packet::size).sum(),
                            trades.stream()
                                    .mapToLong(trade -> trade.size * trade.price)
                                    .sum());
            assertThat(read.waitingCancels()).isEmpty();
            assertThat(read.verify()).isEmpty();
        }
    }

    @Test
    void theCubeHasTheSumsOfTheCleanTape() throws InterruptedException {
        check(1, 3);
        // Here a day passes the last number of the day before just as a packet is lost.
        check(191, 0);
        for (long seed : LongStream.range(2, 12).toArray()) {
            check(seed, 0);
        }
    }

    @Test
    @Tag("soak")
    void andSoItHasAfterManyKills() throws InterruptedException {
        for (long seed = 100; seed < 400; seed++) {
            check(seed, seed < 140 ? 3 : 0);
        }
    }

    /** Arguments: directory, seed, the packet to start from. */
    public static void main(String[] arguments) {
        feed(Path.of(arguments[0]), Long.parseLong(arguments[1]), Integer.parseInt(arguments[2]), true);
    }
}
