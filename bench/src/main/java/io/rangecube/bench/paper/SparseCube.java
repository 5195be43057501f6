package io.rangecube.bench.paper;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Folders;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.LongUnaryOperator;

/**
 * Generated points in 1,000,000 x 1,000,000 x 1,000 cells. Nine in ten lie in 20 clusters, each a cube that is half
 * full, and the rest anywhere. A query asks for the sum and the maximum over a quarter to three quarters of each axis.
 */
final class SparseCube {
    private static final int[] EXTENTS = {1_000_000, 1_000_000, 1000};
    private static final int CLUSTERS = 20;
    private static final Schema SCHEMA = Schema.builder()
            .range("x", 0, EXTENTS[0] - 1)
            .range("y", 0, EXTENTS[1] - 1)
            .range("z", 0, EXTENTS[2] - 1)
            .decimal("v", 0)
            .measure("total", "sum(v)")
            .measure("top", "max(v)")
            .build();

    /** By axis, then by point; the values are a fourth column. */
    private final int[][] columns;

    private final int[] lo = new int[EXTENTS.length];
    private final int[] lengths = new int[EXTENTS.length];

    private SparseCube(int points) {
        SplittableRandom random = new SplittableRandom(1);
        columns = new int[EXTENTS.length + 1][points];
        int perCluster = points / 10 * 9 / CLUSTERS;
        int side = (int) Math.ceil(Math.cbrt(2.0 * perCluster));
        int point = 0;
        for (int cluster = 0; cluster < CLUSTERS; cluster++) {
            int[] corner = Arrays.stream(EXTENTS)
                    .map(extent -> random.nextInt(extent - side))
                    .toArray();
            for (int cell : random.ints(0, side * side * side)
                    .distinct()
                    .limit(perCluster)
                    .toArray()) {
                columns[0][point] = corner[0] + cell / side / side;
                columns[1][point] = corner[1] + cell / side % side;
                columns[2][point++] = corner[2] + cell % side;
            }
        }
        for (; point < points; point++) {
            for (int axis = 0; axis < EXTENTS.length; axis++) {
                columns[axis][point] = random.nextInt(EXTENTS[axis]);
            }
        }
        Arrays.setAll(columns[EXTENTS.length], _ -> random.nextInt(1, 1_000_000_000));
    }

    static void run(Run run) throws Exception {
        int points = 5_000_000;
        SparseCube data = new SparseCube(points);
        Path path = run.scratch("sparse.cube");
        run.figure("Sparse cube, bulk load of " + points + " points", Timing.seconds(() -> data.load(path)), "s");
        try (Cube cube = Cube.open(path)) {
            run.figure("Sparse cube, blocks in use", (double) cube.info().usedBytes() / points, "bytes a point");
            run.atMost("Sparse cube: bytes a point on disk", (double) Folders.bytes(path) / points, 100);
            LongUnaryOperator indexed = data.queries(cube.query().prepare());
            Timing.requireAgreement("the sparse cube", 40, 0, data::scan, indexed);
            Timing.warmUp(run, indexed);
            double scan = run.figure(
                    "Sparse cube, wide query by a scan of the points",
                    Timing.latencyNanos(run, data::scan) / 1e3,
                    "µs");
            double query = run.figure("Sparse cube, wide query", Timing.latencyNanos(run, indexed) / 1e3, "µs");
            run.atLeast("Sparse cube: speed-up over a scan of the points", scan / query, 100);
        }
        int added = run.size(100_000, 20_000);
        try (CubeWriter writer = CubeWriter.open(path)) {
            Appender appender = writer.appender();
            double seconds = Timing.seconds(() -> {
                for (long i = 1; i <= added; i++) {
                    data.select(Draws.of(i));
                    appender.position(0, data.lo[0])
                            .position(1, data.lo[1])
                            .position(2, data.lo[2])
                            .value(0, i)
                            .append();
                }
                writer.flush();
            });
            run.figure("Sparse cube, new outliers through the live pipeline", added / seconds, "events/s");
        }
    }

    private void load(Path path) {
        try (CubeWriter writer = CubeWriter.create(path, SCHEMA);
                BulkLoad load = writer.bulkLoad()) {
            for (int point = 0; point < columns[0].length; point++) {
                load.position(0, columns[0][point])
                        .position(1, columns[1][point])
                        .position(2, columns[2][point])
                        .value(0, columns[3][point])
                        .add();
            }
            load.commit();
        }
    }

    private void select(long draw) {
        for (int axis = 0; axis < EXTENTS.length; axis++) {
            long bits = Draws.of(draw + axis);
            lengths[axis] = EXTENTS[axis] / 4 + Draws.below(bits, 0, 32, EXTENTS[axis] / 2);
            lo[axis] = Draws.below(bits, 32, 32, EXTENTS[axis] - lengths[axis]);
        }
    }

    private LongUnaryOperator queries(Query query) {
        return draw -> {
            select(draw);
            for (int axis = 0; axis < EXTENTS.length; axis++) {
                query.range(axis, lo[axis], lo[axis] + lengths[axis] - 1);
            }
            Row row = query.run();
            return row.asLong(0) + (row.has(1) ? row.asLong(1) : 0);
        };
    }

    /** Columns of ints and no branch, which the compiler can turn into vector code. */
    private long scan(long draw) {
        select(draw);
        int[] xs = columns[0];
        int[] ys = columns[1];
        int[] zs = columns[2];
        int[] values = columns[3];
        int x0 = lo[0];
        int y0 = lo[1];
        int z0 = lo[2];
        int x1 = x0 + lengths[0] - 1;
        int y1 = y0 + lengths[1] - 1;
        int z1 = z0 + lengths[2] - 1;
        long sum = 0;
        int max = 0;
        for (int i = 0; i < values.length; i++) {
            int outside = (xs[i] - x0) | (x1 - xs[i]) | (ys[i] - y0) | (y1 - ys[i]) | (zs[i] - z0) | (z1 - zs[i]);
            int value = values[i] & ~(outside >> 31);
            sum += value;
            max = Math.max(max, value);
        }
        return sum + max;
    }
}
