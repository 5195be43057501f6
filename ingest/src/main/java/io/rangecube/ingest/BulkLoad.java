package io.rangecube.ingest;

import io.rangecube.QueryBuilder;
import java.util.function.Consumer;

/**
 * Adds any number of rows as one change: readers see none until {@link #commit()}, and closing without it, or a crash,
 * leaves none. Rows bypass the journal, so a cube of aggregates only cannot cancel them later.
 *
 * <p>For one thread at a time, while the writer's thread builds the indexes; live appends queue up until it ends.
 * Rows allocate nothing. Only this library implements it.
 */
public interface BulkLoad extends EventBuilder<BulkLoad>, AutoCloseable {
    /**
     * Makes the load also remove what {@link CubeWriter#delete} would, so that its rows replace those in one change. It may be called
     * several times, but only before the first row.
     */
    void delete(Consumer<? super QueryBuilder> conditions);

    /** The number of events that the load has removed, once it is committed. */
    long deleted();

    /** Adds the row whose fields are set, and clears them. */
    void add();

    /** Stores a text with the cube as part of this load; see {@link io.rangecube.CubeInfo#notes()}. */
    void note(String key, String text);

    /** Makes all the rows durable and then visible. */
    void commit();

    /** Drops the rows, unless they were committed. */
    @Override
    void close();
}
