package io.rangecube.index.log;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.rangecube.QueryLog;
import io.rangecube.Schema;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Counts the shapes of queries in memory, and appends them to a file. Thread-safe. */
public final class LogWriter implements QueryLog {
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

    public LogWriter(Path file) throws IOException {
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
     * Adds the shape of one query. The lengths are by dimension of the schema. So that logging never fails a query, a
     * closed log ignores this, and a failure to write is kept for {@link #flush()} and {@link #close()} to throw.
     *
     * @param lengths the buckets, members or steps that one row of the result covers; 0 where it covers all
     * @param rows the rows of the result
     * @param sums whether it asks for counts, sums or averages
     * @param extremes whether it asks for a min, max, first or last
     */
    public synchronized void add(Schema schema, long[] lengths, long rows, boolean sums, boolean extremes) {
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

    @Override
    public synchronized void flush() {
        if (!waiting.isEmpty()) {
            write();
        }
        if (failure != null) {
            throw new UncheckedIOException("cannot write the query log " + file + ": " + failure.getMessage(), failure);
        }
    }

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
