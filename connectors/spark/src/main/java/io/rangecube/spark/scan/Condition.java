package io.rangecube.spark.scan;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.merge.Shard;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.util.List;

/** A filter on one dimension that a cube applies exactly, so Spark need not apply it again. */
sealed interface Condition extends Serializable {
    void apply(Cube cube, QueryBuilder query);

    /** Whether a shard may have cells that pass. Its parts are by the members of one category. */
    default boolean admits(Shard shard, String category, int parts) {
        return true;
    }

    /**
     * The buckets that start in a span of time.
     *
     * @param fromMicros its start
     * @param toMicros its end, which is excluded
     */
    record Window(long fromMicros, long toMicros) implements Condition {
        /** No cube has events so far from the epoch: the years 1679 and 2261. */
        static final long FAR = 9_180_000_000_000_000L;

        public Window {
            fromMicros = Math.clamp(fromMicros, -FAR, FAR);
            toMicros = Math.clamp(toMicros, -FAR, FAR);
        }

        @Override
        public void apply(Cube cube, QueryBuilder query) {
            Query clock = cube.query().prepare();
            long reach = cube.schema().time().orElseThrow().bucket().plusDays(2).toNanos();
            query.from(ceiling(clock, fromMicros * 1_000, reach)).to(ceiling(clock, toMicros * 1_000, reach));
        }

        /** The first start of a bucket at or after an instant. Buckets differ in length, so it is searched for. */
        private static Instant ceiling(Query clock, long nanos, long reach) {
            if (Math.abs(nanos) == FAR * 1_000) {
                return Instant.EPOCH.plusNanos(nanos);
            }
            long low = nanos;
            for (long high = clock.floor(nanos) == nanos ? nanos : nanos + reach; low < high; ) {
                long middle = low + (high - low) / 2;
                if (clock.floor(middle) >= nanos) {
                    high = middle;
                } else {
                    low = middle + 1;
                }
            }
            return Instant.EPOCH.plusNanos(low);
        }

        @Override
        public boolean admits(Shard shard, String category, int parts) {
            return shard.startMillis() * 1_000 < toMicros && shard.endMillis() * 1_000 > fromMicros;
        }
    }

    /**
     * Some members of a category or numbers of a range, or all but those.
     *
     * @param dimension its name
     * @param values names, or numbers as text
     * @param keep whether they are kept, and not left out
     */
    record Listed(String dimension, List<String> values, boolean keep) implements Condition {
        @Override
        public void apply(Cube cube, QueryBuilder query) {
            String[] possible = values.stream()
                    .filter(value -> !(dimensionOf(cube, dimension) instanceof Dimension.Range range)
                            || edge(range, new BigDecimal(value), RoundingMode.FLOOR)
                                            .compareTo(new BigDecimal(value))
                                    == 0)
                    .toArray(String[]::new);
            QueryBuilder _ = keep ? query.where(dimension, possible) : query.whereNot(dimension, possible);
        }

        @Override
        public boolean admits(Shard shard, String category, int parts) {
            return !keep
                    || !dimension.equals(category)
                    || values.stream()
                            .anyMatch(member ->
                                    Shard.partOf(member, parts) == shard.key().part());
        }
    }

    /**
     * The steps of a range whose lower edges compare so with a number.
     *
     * @param dimension its name
     * @param comparison how they compare
     * @param number any number, which need not be an edge
     */
    record Compared(String dimension, Comparison comparison, BigDecimal number) implements Condition {
        @Override
        public void apply(Cube cube, QueryBuilder query) {
            boolean up = comparison == Comparison.AT_LEAST || comparison == Comparison.LESS;
            Dimension.Range range = (Dimension.Range) dimensionOf(cube, dimension);
            query.where(dimension, comparison, edge(range, number, up ? RoundingMode.CEILING : RoundingMode.FLOOR));
        }
    }

    private static Dimension dimensionOf(Cube cube, String name) {
        return cube.schema().dimensions().get(cube.schema().dimension(name));
    }

    private static BigDecimal edge(Dimension.Range range, BigDecimal number, RoundingMode rounding) {
        return range.min()
                .add(number.subtract(range.min())
                        .divide(range.step(), 0, rounding)
                        .multiply(range.step()));
    }
}
