package io.rangecube.ingest;

import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.ingest.pipeline.Writers;
import java.nio.file.Path;
import java.time.Instant;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * The one writer of a cube. An event is <em>accepted</em> once an {@link Appender} has sent it, <em>visible</em> once
 * it is journaled and published, when it survives the death of the process, and <em>durable</em> once it is synced,
 * when it survives power loss.
 *
 * <p>If the writer's thread fails, as on a full disk, every later call throws a {@link CubeException} with the cause.
 * Waits ignore interrupts and leave the interrupt flag set. A refusal that no {@link WriterListener} hears is thrown, once, by
 * the next wait that covers it, or by {@link #close}. The call has done its work by then, and the writer carries on.
 *
 * <p>Thread-safe. Waiting for visibility allocates nothing; other methods may. Only this library implements it, and
 * later releases may add methods.
 */
public interface CubeWriter extends AutoCloseable {
    /** Creates a cube with the default indexes, in a directory that is new or empty. */
    static CubeWriter create(Path directory, Schema schema) {
        return create(directory, schema, IndexPlan.of(schema), WriterOptions.defaults());
    }

    /** Creates a cube in a directory that is new or empty. */
    static CubeWriter create(Path directory, Schema schema, IndexPlan plan, WriterOptions options) {
        return Writers.create(directory, schema, plan, options);
    }

    /** Opens a cube, replaying its journal if the last writer did not close it. */
    static CubeWriter open(Path directory) {
        return open(directory, WriterOptions.defaults());
    }

    /**
     * Opens a cube, replaying its journal if the last writer did not close it.
     *
     * @throws CubeException {@link CubeException.Reason#LOCKED}, with the holder's pid, if it has a writer
     */
    static CubeWriter open(Path directory, WriterOptions options) {
        return Writers.open(directory, options);
    }

    /** Opens the cube in a directory, which must have this schema, or creates it with the default indexes. */
    static CubeWriter openOrCreate(Path directory, Schema schema, WriterOptions options) {
        return Writers.openOrCreate(directory, schema, options);
    }

    /** What the cube holds. */
    Schema schema();

    /** A new appender, for one thread. */
    Appender appender();

    /** The number of a member of a category, given by {@link Schema#dimension}, which is added if it is new. It holds for this writer alone. If a
     * {@link #trim} finds over 100,000 members of the category that have such numbers and no data, their numbers lapse and are refused.
     */
    int memberId(int category, String name);

    /** The number of a feed for {@link Appender#source}, which is added if it is new. It holds for this writer alone. */
    int sourceId(String name);

    /**
     * The same, and sets the feed's window, which is 1,048,576 numbers by default. Each number is applied once, unless it is a whole
     * window or more below the highest. The window is up to 16,777,216 numbers, or 0 for none. The cube remembers it, and changing it makes a
     * checkpoint.
     */
    int sourceId(String name, int window);

    /**
     * Starts a new session of a feed, which may begin at any number, as one durable change. Messages of the old session that
     * still come are known by their times, and count once. The feed keeps its window.
     *
     * <p>A cube without time can only compare the values of a session's first event, and forgets the old session.
     */
    void restartSource(String source);

    /**
     * The lowest number that is still missing from a feed's window, or else the one after its last, counting all that was
     * accepted before this call. Resume from it. If the lowest number that has come is under 100, the feed is taken to start at 1,
     * since its first packets may have been lost.
     */
    OptionalLong firstGap(String source);

    /** The last sequence number applied from a feed, counting all that was accepted before this call. */
    OptionalLong lastSequence(String source);

    /** Waits until the event with this ticket, and every one before it, is visible. */
    void awaitVisible(long ticket);

    /** Waits until the event with this ticket, and every one before it, is durable. */
    void awaitDurable(long ticket);

    /** Waits until everything accepted so far is visible. */
    void flush();

    /** Waits until everything accepted so far is durable. */
    void sync();

    /** Makes a checkpoint of everything accepted so far, so that a recovery has nothing of it to replay. */
    void checkpoint();

    /** Starts a bulk load. Only one runs at a time. Its own thread cannot wait for the writer, nor for room in the ring. */
    BulkLoad bulkLoad();

    /**
     * Drops all time before the start of a bucket, as one durable change. Later events reuse the space. It also drops the names that had no data before the call.
     *
     * <p>A name stays while this writer has given out a {@linkplain #memberId number} for it. A category that no index has
     * with time alone keeps up to 4,096 names regardless. A trim works on a full disk if the data file has free space for
     * the edges of what it drops.
     */
    void trim(Instant before);

    /**
     * Removes the events that a query with some conditions would select, as one durable change, and returns their number. Later events reuse the space.
     * What a removed event had overwritten does not come back.
     *
     * {@snippet :
     * writer.delete(rows -> rows.where("symbol", "IBM").from(open).to(close));
     * }
     *
     * <p>Sequence numbers stay taken, so a replay does not bring the events back. In a cube of aggregates only, the bounds
     * must be edges of buckets, and events up to the end of a delete can no longer be cancelled.
     *
     * @throws IllegalArgumentException if there is no condition, or if one is wrong for a query
     */
    long delete(Consumer<? super QueryBuilder> conditions);

    /** Builds other indexes as one durable change. Readers carry on, and appends queue up meanwhile. */
    void reindex(IndexPlan plan);

    /** Makes everything accepted durable, then releases the files. Later appends get an {@link IllegalStateException}. */
    @Override
    void close();
}
