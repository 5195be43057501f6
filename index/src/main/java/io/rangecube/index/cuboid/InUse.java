package io.rangecube.index.cuboid;

import io.rangecube.index.schema.CompiledSchema;

/** By dimension, the window of coordinates that a state has in use. An empty one is at the least coordinate. Not thread-safe. */
public final class InUse {
    /** With time in buckets, and the same with time in instants. */
    public final Selection buckets;

    public final Selection instants;

    private final CompiledSchema schema;

    public InUse(CompiledSchema schema) {
        this.schema = schema;
        buckets = new Selection(schema);
        instants = new Selection(schema, schema.hasTime());
    }

    public void set(int dimension, long from, long to) {
        if (!schema.isTime(dimension)) {
            instants.window(dimension, from, to);
        } else if (from != buckets.lo[dimension] || to != buckets.hi[dimension]) {
            instants.window(
                    dimension, schema.time().firstInstant(from), schema.time().firstInstant(to));
        }
        buckets.window(dimension, from, to);
    }
}
