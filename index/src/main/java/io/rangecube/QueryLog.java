package io.rangecube;

import io.rangecube.index.log.LogWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;

/**
 * The shapes of queries, kept in a text file for {@link Advice}: how long their ranges were, but not where they lay or
 * which members they named. Pass it to {@link Cube#record}. Several cubes and processes may append to one file.
 *
 * <p>Shapes are counted in memory, and written at {@link #flush()}, at {@link #close()}, and when a query finds that
 * a second has passed or many are waiting. Thread-safe; allocates. Only this library implements it.
 */
public interface QueryLog extends AutoCloseable {
    /**
     * Opens a log file for appending, creating it if need be.
     *
     * @throws IllegalArgumentException if the file holds something else
     * @throws UncheckedIOException if it cannot be read or written
     */
    static QueryLog open(Path file) {
        try {
            return new LogWriter(file);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot open the query log " + file + ": " + e.getMessage(), e);
        }
    }

    /**
     * Writes the shapes that are waiting.
     *
     * @throws UncheckedIOException if this or an earlier write failed
     */
    void flush();

    /** Flushes, then closes the file. */
    @Override
    void close();
}
