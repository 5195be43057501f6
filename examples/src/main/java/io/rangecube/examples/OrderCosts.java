package io.rangecube.examples;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Windows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/**
 * Costs generated buy orders against the market's VWAP over each order's life. Run with the directory of any cube of trades by symbol,
 * such as the one that {@code FeedHandler} writes, and a file to which it saves the orders for the scripts in {@code examples/orders}.
 */
public final class OrderCosts {
    private record Order(String symbol, Instant start, Instant end, double paid) {}

    private OrderCosts() {}

    public static void main(String[] args) throws IOException {
        try (Cube cube = Cube.open(Path.of(args[0]))) {
            List<Order> orders = generate(cube);
            save(orders, Path.of(args[1]));

            Windows windows =
                    cube.query("vwap", "volume").prepare().windows(cube.schema().dimension("symbol"));
            for (Order order : orders) {
                windows.add(order.symbol, nanos(order.start), nanos(order.end));
            }
            System.out.println("symbol,volume,cost_bp");
            try (Cursor market = windows.cursor()) {
                for (int i = 0; market.next(); i++) {
                    String cost = market.has(0)
                            ? String.format(Locale.ROOT, "%.2f", 10_000 * (orders.get(i).paid / market.asDouble(0) - 1))
                            : "";
                    System.out.println(market.member(0) + "," + market.asLong(1) + "," + cost);
                }
            }
        }
    }

    private static long nanos(Instant instant) {
        return Duration.between(Instant.EPOCH, instant).toNanos();
    }

    /** Each lasts up to a minute, and pays about its symbol's VWAP of all time. */
    private static List<Order> generate(Cube cube) {
        Random random = new Random(1);
        Instant open = cube.info().start().orElseThrow();
        long millis = Duration.between(open, cube.info().end().orElseThrow()).toMillis();
        List<Order> orders = new ArrayList<>();
        try (Cursor symbols =
                cube.query("volume", "vwap").by("symbol").top(5).prepare().cursor()) {
            while (symbols.next()) {
                Instant start = open.plusMillis(random.nextLong(millis));
                double paid = Math.rint(symbols.asDouble(1) * random.nextDouble(99.9, 100.1)) / 100;
                orders.add(new Order(symbols.member(0), start, start.plusSeconds(1 + random.nextInt(60)), paid));
            }
        }
        return orders;
    }

    private static void save(List<Order> orders, Path file) throws IOException {
        List<String> lines = new ArrayList<>(List.of("symbol,start,end,paid"));
        orders.forEach(order -> lines.add(order.symbol + "," + order.start + "," + order.end + "," + order.paid));
        Files.write(file, lines);
    }
}
