package io.rangecube;

import io.rangecube.index.query.MappedCube;
import java.nio.file.Path;
import java.time.Duration;
import java.time.zone.ZoneRules;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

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

    /**
     * The rules by which the cube cuts time, which are UTC's if it has none. The cube stores them, so they are the same for
     * every reader, and may differ from those that this JDK has for its zone.
     */
    ZoneRules zoneRules();

    /** The lowest sequence number that the cube still lacks from a feed, or nothing if it has had none. Resume from it. */
    OptionalLong firstGap(String source);

    /** How many numbers of each feed never came, and have left its window or belong to a session that has ended. Feeds with none are left out. */
    Map<String, Long> missedSequences();

    /** How many cancels and corrections of each feed wait for a gap that may have their events. Feeds with none are left out. */
    Map<String, Long> waitingCancels();

    /**
     * Starts a query for the named measures in that order, or for all of them if none is named. A name such as
     * {@code change=close/open-1} computes a measure from the values of the cube's own, with {@code + - * /} and parentheses. It
     * has no value where one of those has none, or where it divides by zero.
     *
     * <p>If the cube keeps events, a name or an operand may also be any {@linkplain Measure aggregate} of the inputs, as in {@code largest=max(size)}, and
     * {@code median(e)} or {@code quantile(e,0.9)}, which are exact and lie on the line between two values. The query scans the events for what the cube has not added up.
     */
    QueryBuilder query(String... measures);

    /** Holds the current state, so that several queries can see the same one. */
    Snapshot snapshot();

    /** The members of a category that have rows, in order of name. */
    List<String> members(String category);

    /**
     * The members of a category that have gained or lost events since a {@link #version()}, in order of name. It names every such
     * member, unless a trim has since dropped its name. It may name others after a recovery or an upgrade, and names them all for a cube of format 1 that has changed.
     */
    List<String> changedSince(String category, long version);

    /** The same since a snapshot, which may be closed. */
    default List<String> changedSince(String category, Snapshot snapshot) {
        return changedSince(category, snapshot.version());
    }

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
