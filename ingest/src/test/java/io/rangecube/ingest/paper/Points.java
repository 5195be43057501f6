package io.rangecube.ingest.paper;

import io.rangecube.IndexPlan;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A cube of ranges with one input, beside a list of its rows. A row is its coordinates, then its value. */
final class Points implements AutoCloseable {
    final CubeWriter writer;

    private final List<long[]> rows = new ArrayList<>();

    Points(Path directory, Schema schema, IndexPlan plan) {
        writer = CubeWriter.create(
                directory, schema, plan, WriterOptions.defaults().withRingSize(1 << 12));
    }

    /** Ranges d0, d1 and so on from 0, and the input v. */
    static Schema.Builder schema(int decimals, long... extents) {
        Schema.Builder schema = Schema.builder().decimal("v", decimals);
        IntStream.range(0, extents.length).forEach(d -> schema.range("d" + d, 0, extents[d] - 1));
        return schema;
    }

    void load(int count, Supplier<long[]> next) {
        try (BulkLoad load = writer.bulkLoad()) {
            IntStream.range(0, count).forEach(_ -> set(load, next.get()).add());
            load.commit();
        }
    }

    void append(int count, Supplier<long[]> next) {
        Appender appender = writer.appender();
        IntStream.range(0, count).forEach(_ -> set(appender, next.get()).append());
        writer.flush();
    }

    private <B extends EventBuilder<B>> B set(B event, long[] row) {
        rows.add(row);
        IntStream.range(0, row.length - 1).forEach(d -> event.position(d, row[d]));
        return event.value(0, row[row.length - 1]);
    }

    /** Sets the query's first ranges to a box of pairs, both ends included, and gives the values of the rows in it. */
    long[] select(Query query, long... box) {
        IntStream.range(0, box.length / 2).forEach(d -> query.range(d, box[2 * d], box[2 * d + 1]));
        return rows.stream()
                .filter(row -> contains(box, row))
                .mapToLong(row -> row[row.length - 1])
                .toArray();
    }

    private static boolean contains(long[] box, long[] row) {
        for (int d = 0; d < box.length / 2; d++) {
            if (row[d] < box[2 * d] || row[d] > box[2 * d + 1]) {
                return false;
            }
        }
        return true;
    }

    /** A random box for {@link #select}. */
    static long[] box(RandomGenerator random, long... extents) {
        return Arrays.stream(extents)
                .flatMap(extent -> LongStream.of(random.nextLong(extent), random.nextLong(extent))
                        .sorted())
                .toArray();
    }

    @Override
    public void close() {
        writer.close();
    }
}
