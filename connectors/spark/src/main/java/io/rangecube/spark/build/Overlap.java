package io.rangecube.spark.build;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.Doubt;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;

/** Finds out whether rows that are added to a shard fall among those that it has for the same members, as rows sent twice do. */
final class Overlap {
    private static final class Span {
        final long first;
        long last;
        boolean sharesFirst;
        boolean sharesLast;

        Span(long first) {
            this.first = first;
        }
    }

    private final List<String> categories;
    private final Map<List<String>, Span> spans = new HashMap<>();

    Overlap(Recipe recipe) {
        categories = recipe.categories().stream().map(Options.Pair::name).toList();
    }

    /** Notes one of the rows of {@link Source#sorted}, which come in order of time. */
    void add(InternalRow row) {
        long nanos = row.getLong(Source.FIRST_DIMENSION) * 1_000;
        List<String> members = IntStream.range(0, categories.size())
                .mapToObj(category ->
                        row.getUTF8String(Source.FIRST_DIMENSION + 1 + category).toString())
                .toList();
        spans.computeIfAbsent(members, _ -> new Span(nanos)).last = nanos;
    }

    /** Throws if the shard, without the new rows, has rows between their first and last, or at both. */
    void requireNoneIn(Cube shard) {
        List<String> ends = Stream.of("first(", "last(")
                .flatMap(function -> shard.schema().measures().stream()
                        .filter(measure -> measure.definition().startsWith(function))
                        .map(Measure::name)
                        .limit(1))
                .toList();
        QueryBuilder builder = shard.query(ends.toArray(String[]::new));
        categories.forEach(builder::by);
        Query query = builder.by(shard.schema().time().orElseThrow().name()).prepare();
        try (Cursor cells = query.cursor()) {
            while (cells.next()) {
                List<String> members = IntStream.range(0, categories.size())
                        .mapToObj(cells::member)
                        .toList();
                Span span = spans.get(members);
                // Without a first and a last, a cell knows only its bucket.
                if (span != null
                        && ((ends.size() == 2 && cells.has(0) && cells.has(1))
                                ? meets(span, span.first, span.last, cells.eventTime(0), cells.eventTime(1))
                                : meets(
                                        span,
                                        query.floor(span.first),
                                        query.floor(span.last),
                                        cells.time(),
                                        cells.time()))) {
                    throw Options.doubt(
                            Doubt.OVERLAP,
                            "the shards already have rows of " + members + " at "
                                    + Instant.EPOCH.plusNanos(cells.time())
                                    + ", among the new ones; leave out the rows that were written before");
                }
            }
        }
    }

    private static boolean meets(Span span, long first, long last, long storedFirst, long storedLast) {
        span.sharesFirst |= storedLast == first;
        span.sharesLast |= storedFirst == last;
        return (storedFirst < last && storedLast > first) || (span.sharesFirst && span.sharesLast);
    }
}
