package io.rangecube.bench.query;

import io.questdb.cairo.TableWriter;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.trino.tpch.LineItemGenerator;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.stream.StreamSupport;
import org.duckdb.DuckDBAppender;

/**
 * The columns of TPC-H's {@code lineitem} that query 6 reads, in a cube and in each peer. A peer has the rows in order
 * of ship date ({@code lineitem}) and their sums by the cube's cells ({@code cells}), in cents and percent.
 */
final class LineItems {
    static final int FIRST_DAY = (int) LocalDate.of(1992, 1, 1).toEpochDay();
    static final int LAST_DAY = (int) LocalDate.of(1998, 12, 1).toEpochDay();
    static final long DAY_MICROS = 86_400_000_000L;

    static final Schema SCHEMA = Schema.builder()
            .range("shipdate", FIRST_DAY, LAST_DAY)
            .range("discount", new BigDecimal("0.01"), BigDecimal.ZERO, new BigDecimal("0.10"))
            .range("quantity", 1, 50)
            .decimal("price", 2)
            .decimal("rate", 2)
            .measure("revenue", "sum(price*rate)")
            .build();

    @FunctionalInterface
    private interface Sink {
        void add(int day, int discount, int quantity, long cents) throws Exception;
    }

    private LineItems() {}

    /** Reads the rows in order of ship date from a file, generated at first, that packs each into a long. */
    private static void forEach(Run run, Sink sink) throws Exception {
        Path file = run.data("lineitem.bin", path -> generate(run.quick() ? 0.1 : 1, path));
        LongBuffer rows = ByteBuffer.wrap(Files.readAllBytes(file)).asLongBuffer();
        while (rows.hasRemaining()) {
            long row = rows.get();
            sink.add((int) (row >>> 48), (int) (row >>> 40) & 0xFF, (int) (row >>> 32) & 0xFF, row & 0xFFFFFFFFL);
        }
    }

    private static void generate(double scale, Path file) throws IOException {
        long[] rows = StreamSupport.stream(new LineItemGenerator(scale, 1, 1).spliterator(), false)
                .mapToLong(item -> (long) item.shipDate() << 48
                        | item.discountPercent() << 40
                        | item.quantity() << 32
                        | item.extendedPriceInCents())
                .sorted()
                .toArray();
        ByteBuffer bytes = ByteBuffer.allocate(rows.length * Long.BYTES);
        bytes.asLongBuffer().put(rows);
        Files.write(file, bytes.array());
    }

    static Path cube(Run run) {
        return run.cube("lineitem.cube", path -> {
            IndexPlan plan = IndexPlan.of(SCHEMA, Layout.DENSE, 1);
            try (CubeWriter writer = CubeWriter.create(path, SCHEMA, plan, WriterOptions.defaults());
                    BulkLoad load = writer.bulkLoad()) {
                forEach(
                        run,
                        (day, discount, quantity, cents) -> load.position(0, day)
                                .position(1, discount, 2)
                                .position(2, quantity)
                                .value(0, cents)
                                .value(1, discount)
                                .add());
                load.commit();
            }
        });
    }

    static Path duckDb(Run run) {
        return run.data("lineitem.duckdb", path -> {
            try (DuckDb duck = new DuckDb(path)) {
                duck.execute(
                        "create table lineitem (shipdate integer, discount integer, quantity integer, price bigint)");
                try (DuckDBAppender rows = duck.appender("lineitem")) {
                    forEach(
                            run,
                            (day, discount, quantity, cents) -> rows.beginRow()
                                    .append(day)
                                    .append(discount)
                                    .append(quantity)
                                    .append(cents)
                                    .endRow());
                }
                duck.execute(
                        "create table cells as select shipdate, discount, quantity, sum(price * discount)::bigint as revenue"
                                + " from lineitem group by all order by all",
                        "checkpoint");
            }
        });
    }

    static Path questDb(Run run) {
        return run.data("lineitem.questdb", path -> {
            String layout = " timestamp(shipdate) partition by year bypass wal";
            try (QuestDb quest = new QuestDb(path, true)) {
                quest.execute(
                        "create table lineitem (shipdate timestamp, discount int, quantity int, price long)" + layout);
                try (TableWriter writer = quest.writer("lineitem")) {
                    forEach(run, (day, discount, quantity, cents) -> {
                        TableWriter.Row row = writer.newRow(day * DAY_MICROS);
                        row.putInt(1, discount);
                        row.putInt(2, quantity);
                        row.putLong(3, cents);
                        row.append();
                    });
                    writer.commit();
                }
                quest.execute(
                        "create table cells as (select shipdate, discount, quantity, sum(price * discount) revenue"
                                + " from lineitem order by shipdate, discount, quantity)" + layout);
            }
        });
    }
}
