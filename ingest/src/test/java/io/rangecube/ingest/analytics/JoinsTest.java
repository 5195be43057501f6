package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Windows;
import io.rangecube.ingest.analytics.Tape.Trade;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.duckdb.DuckDBAppender;
import org.duckdb.DuckDBConnection;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Windows beside DuckDB's range joins and as-of joins, on tapes with crowds of ties, late trades, odd lots, cancels and overwrites. */
class JoinsTest {
    private static final String AS_OF = """
        select price from orders asof left join
          (select symbol, nanos, last(price order by arrival) price from trades where not odd group by all) t
        on orders.symbol = t.symbol and finish > nanos order by id""";

    private record Order(int symbol, int venue, long start, long end) {}

    @TempDir
    Path folder;

    private DuckDBConnection duck;

    @BeforeEach
    void connect() throws SQLException {
        duck = SqlOracle.connect();
    }

    @AfterEach
    void disconnect() throws SQLException {
        duck.close();
    }

    static LongStream seeds() {
        return LongStream.range(0, Integer.getInteger("seeds", 8));
    }

    private Desk desk() {
        return new Desk(folder, Desk.schema(ZoneOffset.UTC, 0, 0).build());
    }

    /** Their ends lie on trades, beside them or nowhere, and some name a symbol that never trades. */
    private static List<Order> orders(Tape tape, Random random, int count) {
        List<Order> orders = new ArrayList<>();
        while (orders.size() < count) {
            Trade trade = tape.any();
            long start = trade.time() + random.nextInt(3) - 1;
            long end = switch (random.nextInt(5)) {
                case 0 -> start + random.nextInt(3);
                case 1 -> start + random.nextLong(Tape.SECOND);
                case 2 -> Long.MAX_VALUE;
                default -> tape.any().time() + random.nextInt(2);
            };
            orders.add(new Order(
                    random.nextInt(20) == 0 ? -1 : trade.symbol(),
                    trade.venue(),
                    random.nextInt(10) == 0 ? Long.MIN_VALUE : start,
                    end));
        }
        return orders;
    }

    private void load(Collection<Trade> trades, List<Order> orders) throws SQLException {
        try (Statement statement = duck.createStatement()) {
            statement.execute(
                    "create or replace table trades (nanos bigint, symbol int, venue int, price bigint, size bigint, odd boolean, arrival bigint)");
            statement.execute(
                    "create or replace table orders (id int, symbol int, venue int, start bigint, finish bigint)");
        }
        try (DuckDBAppender table = duck.createAppender(DuckDBConnection.DEFAULT_SCHEMA, "trades")) {
            for (Trade t : trades) {
                table.beginRow()
                        .append(t.time())
                        .append(t.symbol())
                        .append(t.venue())
                        .append(t.price())
                        .append(t.size())
                        .append(t.oddLot())
                        .append(t.arrival())
                        .endRow();
            }
        }
        try (DuckDBAppender table = duck.createAppender(DuckDBConnection.DEFAULT_SCHEMA, "orders")) {
            for (int id = 0; id < orders.size(); id++) {
                Order o = orders.get(id);
                table.beginRow()
                        .append(id)
                        .append(o.symbol)
                        .append(o.venue)
                        .append(o.start)
                        .append(o.end)
                        .endRow();
            }
        }
    }

    private List<String> select(String sql) throws SQLException {
        List<String> rows = new ArrayList<>();
        try (Statement statement = duck.createStatement();
                ResultSet row = statement.executeQuery(sql)) {
            while (row.next()) {
                List<String> cells = new ArrayList<>();
                for (int column = 1; column <= row.getMetaData().getColumnCount(); column++) {
                    cells.add(Objects.requireNonNullElse(row.getString(column), Desk.NO_VALUE));
                }
                rows.add(String.join(" ", cells));
            }
        }
        return rows;
    }

    private static String sql(String measure) {
        return switch (measure) {
            case "trades" -> "count(arrival)";
            case "volume" -> "coalesce(sum(size), 0)";
            case "notional" -> "coalesce(sum(price * size), 0)";
            case "high" -> "max(price) filter (not odd)";
            case "low" -> "min(price) filter (not odd)";
            default ->
                (measure.equals("open") ? "arg_min" : "arg_max")
                        + "(price, nanos::hugeint * 1000000000 + arrival) filter (not odd)";
        };
    }

    private List<String> joined(List<String> measures, List<String> on, String condition) throws SQLException {
        return select("select "
                + String.join(", ", measures.stream().map(JoinsTest::sql).toList())
                + " from orders o left join (from trades where " + condition
                + ") t on nanos >= start and nanos < finish"
                + String.join(
                        "",
                        on.stream().map(key -> " and o." + key + " = t." + key).toList()) + " group by id order by id");
    }

    private static Windows windows(Cube cube, List<String> measures, List<String> on, List<Order> orders) {
        Windows windows = cube.query(measures.toArray(String[]::new))
                .prepare()
                .windows(on.stream().mapToInt(cube.schema()::dimension).toArray());
        for (Order order : orders) {
            windows.add(
                    on.stream()
                            .map(key -> key.equals("symbol") ? "S" + order.symbol : "V" + order.venue)
                            .toList(),
                    order.start,
                    order.end);
        }
        return windows;
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void windowsAgreeWithJoins(long seed) throws SQLException {
        Random random = new Random(seed);
        Tape tape = new Tape(random);
        try (Desk desk = desk()) {
            IntStream.range(0, 4).forEach(_ -> tape.append(desk.appender, 4_000));
            tape.cancel(desk.appender, tape.overwrite(desk.appender, tape.any()));
            IntStream.range(0, 200).forEach(_ -> tape.cancel(desk.appender, tape.any()));
            tape.append(desk.appender, 70);
            List<Order> orders = orders(tape, random, 150);
            load(tape.trades, orders);

            for (String asked : List.of("trades volume notional", "high low", "open close volume")) {
                List<String> measures = List.of(asked.split(" ", -1));
                List<String> other = List.of(List.of("venue", "symbol"), List.of("venue"), List.<String>of())
                        .get(random.nextInt(3));
                for (List<String> on : List.of(List.of("symbol"), other)) {
                    assertThat(WindowsTest.rows(
                                    windows(desk.cube(), measures, on, orders).cursor(), measures.size()))
                            .as("%s on %s", asked, on)
                            .isEqualTo(joined(measures, on, "true"));
                }
            }

            // More than one run of the cursor has.
            List<Order> instants = orders(tape, random, 34_000).stream()
                    .map(order -> new Order(order.symbol, 0, Long.MIN_VALUE, order.end))
                    .toList();
            load(tape.trades, instants);
            assertThat(WindowsTest.rows(
                            windows(desk.cube(), List.of("close"), List.of("symbol"), instants)
                                    .cursor(),
                            1))
                    .isEqualTo(select(AS_OF));
        }
    }

    /** The first windows count each symbol's trades, and so tell which prefix of the tape all the others must show. */
    @Test
    void allTheWindowsOfACallSeeOneVersionBesideAWriter() throws Exception {
        Random random = new Random(1);
        Tape tape = new Tape(random);
        List<String> measures = List.of("trades", "notional", "high", "close");
        try (Desk desk = desk()) {
            tape.append(desk.appender, 5_000);
            List<Order> orders = new ArrayList<>();
            IntStream.range(0, tape.symbols)
                    .forEach(symbol -> orders.add(new Order(symbol, 0, Long.MIN_VALUE, Long.MAX_VALUE)));
            orders.addAll(orders(tape, random, 60));
            Windows windows = windows(desk.cube(), measures, List.of("symbol"), orders);
            // These push a copy of the orders into a later run of the cursor.
            IntStream.range(0, 33_000).forEach(_ -> windows.add("none", 0, 0));
            orders.forEach(order -> windows.add("S" + order.symbol, order.start, order.end));
            AtomicBoolean stopped = new AtomicBoolean();
            CompletableFuture<Void> writing = CompletableFuture.runAsync(() -> {
                while (!stopped.get()) {
                    tape.append(desk.appender, 10);
                    desk.writer.flush();
                }
            });
            List<List<String>> answers = new ArrayList<>();
            try {
                while (answers.size() < 6 && !writing.isDone()) {
                    List<String> answer = WindowsTest.rows(windows.cursor(), measures.size());
                    if (!answers.contains(answer)) {
                        answers.add(answer);
                    }
                }
            } finally {
                stopped.set(true);
                writing.join();
            }

            load(tape.trades, orders);
            for (List<String> answer : answers) {
                long seen = answer.stream()
                        .limit(tape.symbols)
                        .mapToLong(row -> Long.parseLong(row.split(" ", -1)[0]))
                        .sum();
                assertThat(answer.subList(0, orders.size()))
                        .isEqualTo(joined(measures, List.of("symbol"), "arrival < " + seen))
                        .isEqualTo(answer.subList(answer.size() - orders.size(), answer.size()));
            }
        }
    }
}
