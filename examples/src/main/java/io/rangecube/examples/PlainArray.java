package io.rangecube.examples;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;

/** A three-dimensional array with no time in it, as in the paper. Run with a new directory. */
public final class PlainArray {
    private static final int SIDE = 32;

    private PlainArray() {}

    public static void main(String[] args) {
        Schema schema = Schema.builder()
                .range("x", 0, SIDE - 1)
                .range("y", 0, SIDE - 1)
                .range("z", 0, SIDE - 1)
                .decimal("value", 0)
                .measure("total", "sum(value)")
                .measure("peak", "max(value)")
                .build();
        int x = schema.dimension("x");
        int y = schema.dimension("y");
        int z = schema.dimension("z");
        int value = schema.input("value");
        Path directory = Path.of(args[0]);
        try (CubeWriter writer = CubeWriter.create(directory, schema)) {
            try (BulkLoad load = writer.bulkLoad()) {
                for (int i = 0; i < SIDE * SIDE * SIDE; i++) {
                    load.position(x, i / SIDE / SIDE)
                            .position(y, i / SIDE % SIDE)
                            .position(z, i % SIDE)
                            .value(value, 1)
                            .add();
                }
                load.commit();
            }
            writer.appender()
                    .position(x, 3)
                    .position(y, 4)
                    .position(z, 5)
                    .value(value, 500)
                    .overwrite();
        }
        try (Cube cube = Cube.open(directory)) {
            Query box = cube.query("total", "peak").locate().prepare();
            Row row = box.range(x, 0, 9).range(y, 0, 9).range(z, 0, 9).run();
            System.out.println("total " + row.asLong(0) + ", peak " + row.asLong(1) + " at "
                    + row.location(1).orElseThrow().numbers());
        }
    }
}
