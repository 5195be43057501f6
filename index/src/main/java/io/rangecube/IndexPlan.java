package io.rangecube;

import io.rangecube.index.schema.DefaultPlan;
import java.util.List;

/**
 * The indexes of a cube. Each query goes to the cheapest cuboid that can answer it. Immutable.
 *
 * @param cuboids up to 32; the first has every dimension of the schema
 */
public record IndexPlan(List<Cuboid> cuboids) {
    /** Copies the list. */
    public IndexPlan {
        cuboids = List.copyOf(cuboids);
    }

    /** The plan for no tuning: the whole cube, and with time also time by each of the first three categories, and time alone. */
    public static IndexPlan of(Schema schema) {
        return of(schema, Layout.AUTO, 1);
    }

    /** The same cuboids with a chosen layout and block size, when nothing is known of the data to come. */
    public static IndexPlan of(Schema schema, Layout layout, int blockSize) {
        return of(schema, layout, blockSize, 0, 0);
    }

    /**
     * The same cuboids, with {@link Layout#AUTO} decided by the density of the data. Rough figures will do.
     *
     * @param expectedRows the number of rows, or 0 if unknown
     * @param expectedPlanes the number of distinct combinations of time bucket and members (1 with neither), or 0
     * @throws IllegalArgumentException if a dense layout would be absurdly large; the message gives its size
     */
    public static IndexPlan of(Schema schema, Layout layout, int blockSize, long expectedRows, long expectedPlanes) {
        return new DefaultPlan(schema, layout, blockSize, expectedRows, expectedPlanes).plan();
    }
}
