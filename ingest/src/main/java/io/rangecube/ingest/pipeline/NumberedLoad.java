package io.rangecube.ingest.pipeline;

import io.rangecube.ingest.BulkLoad;

/** A bulk load whose caller may choose the rows' arrival numbers, as the builder of a shard does. Every load is one. */
public interface NumberedLoad extends BulkLoad {
    /**
     * Adds a row to a load that has a part of a longer stream, with the row's place in all of it. That number settles ties in time
     * once the parts are merged as shards. Each row of the load must then have its own, and they must come in order of time and then of
     * number.
     */
    void add(long arrival);

    /** The least number that {@link #add(long)} takes, which is above those of the cube's earlier rows. */
    long firstArrival();
}
