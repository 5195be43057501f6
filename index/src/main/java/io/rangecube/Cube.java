package io.rangecube;

import io.rangecube.index.query.MappedCube;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * A cube opened for reading, in any process and beside a live writer. It needs no JVM flag and no write permission.
 *
 * <p>Thread-safe; open it once and give each thread its own {@link Query}. Its methods allocate unless they say
 * otherwise. Only this library implements it, and later releases may add methods.
 */
public interface Cube extends AutoCloseable {
    /**
     * Maps the cube in a directory, reading none of its cells.
     *
     * @throws CubeException if it is missing, damaged, too new or awaits recovery
     */
    static Cube open(Path directory) {
        return MappedCube.open(directory);
    }

    /** What the cube holds. */
    Schema schema();

    /** Starts a query for the named measures in that order, or for all of them if none is named. */
    QueryBuilder query(String... measures);

    /** Holds the current state, so that several queries can see the same one. */
    Snapshot snapshot();

    /** The members of a category that have rows, in order of name. */
    List<String> members(String category);

    /** A number that grows with each published batch. Allocates nothing. */
    long version();

    /** Waits until {@link #version()} exceeds the given one, and says whether it did in time. Allocates nothing. */
    boolean awaitVersionAfter(long version, Duration timeout) throws InterruptedException;

    /** The indexes, sizes and progress of the current state. */
    CubeInfo info();

    /** The writer's activity, for monitoring. */
    Counters counters();

    /** Checks every checksum and recomputes every index. Returns the problems found, up to 100: none if it is sound. */
    List<String> verify();

    /** Adds the shape of every later query of this handle to a log, at the cost of a lock and some allocation. */
    void record(QueryLog log);

    /** Unmaps the files. Queries that are running or run later get an {@link IllegalStateException}. */
    @Override
    void close();
}
