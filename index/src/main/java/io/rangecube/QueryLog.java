package io.rangecube;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.rangecube.index.advisor.LogFormat;
import io.rangecube.index.advisor.QueryShape;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The shapes of queries, kept in a text file for {@link Advice}: how long their ranges were, but not where they lay or
 * which members they named. Pass it to {@link Cube#record}. Several cubes and processes may append to one file.
 *
 * <p>Shapes are counted in memory, and written at {@link #flush()}, at {@link #close()}, and when a query finds that
 * a second has passed or many are waiting. Thread-safe; allocates.
 */
public final class QueryLog implements AutoCloseable {
    private static final int MAX_WAITING_SHAPES = 4096;
    private static final long MAX_WAIT_NANOS = 1_000_000_000;

    private record Key(Schema schema, QueryShape shape) {
        /** A log seldom sees two schemas, and hashing one is slow. */
        @Override
        public int hashCode() {
            return shape.hashCode();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key key && shape.equals(key.shape) && schema.equals(key.schema);
        }
    }

    private final Path file;

    /** Unlike a channel, a stream stays open when a thread that is writing to it is interrupted. */
    private final FileOutputStream out;

    private final Map<Key, Long> waiting = new LinkedHashMap<>();
    private long writtenAtNanos = System.nanoTime();
    private @Nullable IOException failure;
    private boolean closed;

    private QueryLog(Path file) throws IOException {
        this.file = file;
        if (Files.exists(file)) {
            LogFormat.requireLogOrEmpty(file);
        }
        if (!Files.exists(file) || Files.size(file) == 0) {
            try (FileOutputStream start = new FileOutputStream(file.toFile(), true)) {
                start.write(LogFormat.HEADER.getBytes(US_ASCII));
            }
        }
        out = new FileOutputStream(file.toFile(), true);
    }

    /**
     * Opens a log file for appending, creating it if need be.
     *
     * @throws IllegalArgumentException if the file holds something else
     * @throws UncheckedIOException if it cannot be read or written
     */
    public static QueryLog open(Path file) {
        try {
            return new QueryLog(file);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot open the query log " + file + ": " + e.getMessage(), e);
        }
    }

    /**
     * Adds the shape of one query. The lengths are by dimension of the schema. So that logging never fails a query, a
     * closed log ignores this, and a failure to write is kept for {@link #flush()} and {@link #close()} to throw.
     *
     * @param lengths the buckets, members or steps that one row of the result covers; 0 where it covers all
     * @param rows the rows of the result
     * @param sums whether it asks for counts, sums or averages
     * @param extremes whether it asks for a min, max, first or last
     */
    public synchronized void add(Schema schema, long[] lengths, long rows, boolean sums, boolean extremes) {
        if (lengths.length != schema.dimensions().size()
                || rows < 0
                || Arrays.stream(lengths).anyMatch(length -> length < 0)) {
            throw new IllegalArgumentException("a shape has a length for each of the "
                    + schema.dimensions().size() + " dimensions, and no negative number: " + Arrays.toString(lengths)
                    + " and " + rows + " rows");
        }
        if (closed || failure != null) {
            return;
        }
        waiting.merge(
                new Key(schema, new QueryShape(Arrays.stream(lengths).boxed().toList(), rows, sums, extremes)),
                1L,
                Long::sum);
        if (waiting.size() >= MAX_WAITING_SHAPES || System.nanoTime() - writtenAtNanos > MAX_WAIT_NANOS) {
            write();
        }
    }

    /** One write of whole lines, so that those of other processes do not land inside them. */
    private void write() {
        StringBuilder lines = new StringBuilder();
        waiting.forEach((key, count) -> lines.append(LogFormat.line(LogFormat.tag(key.schema), key.shape, count)));
        waiting.clear();
        writtenAtNanos = System.nanoTime();
        try {
            out.write(lines.toString().getBytes(US_ASCII));
        } catch (IOException e) {
            failure = e;
        }
    }

    /**
     * Writes the shapes that are waiting.
     *
     * @throws UncheckedIOException if this or an earlier write failed
     */
    public synchronized void flush() {
        if (!waiting.isEmpty()) {
            write();
        }
        if (failure != null) {
            throw new UncheckedIOException("cannot write the query log " + file + ": " + failure.getMessage(), failure);
        }
    }

    /** Flushes, then closes the file. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            try (out) {
                flush();
            } catch (IOException e) {
                throw new UncheckedIOException("cannot close the query log " + file + ": " + e.getMessage(), e);
            }
        }
    }
}
