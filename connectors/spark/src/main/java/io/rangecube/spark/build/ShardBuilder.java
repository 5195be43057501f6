package io.rangecube.spark.build;

import io.rangecube.Cube;
import io.rangecube.CubeInfo;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.merge.Shard;
import io.rangecube.ingest.pipeline.NumberedLoad;
import io.rangecube.spark.shards.LocalFolder;
import io.rangecube.spark.shards.ShardFolder;
import java.io.IOException;
import java.io.Serializable;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/**
 * What an executor does. It builds each shard on its own disk and then uploads it under a name that no other attempt has.
 * Only the attempts whose results reach the driver get into the manifest, so nothing counts twice.
 *
 * @param folder where the shards go
 * @param job the folder within it for those of this job
 * @param recipe the schema and the columns
 * @param stored the paths of the shards that are there already, to which rows with the same keys are added
 * @param firstArrival above the arrival numbers of all those, or 0 if each counts its own
 */
record ShardBuilder(ShardFolder folder, String job, Recipe recipe, Map<Shard.Key, String> stored, long firstArrival)
        implements Serializable {
    /** A shard, and the end of its arrival numbers. */
    record Built(Shard shard, long arrivals) implements Serializable {}

    /** A bulk load does not use the ring. */
    private static final WriterOptions WRITER = WriterOptions.defaults().withRingSize(16);

    /** Stores an empty cube, and returns its path. */
    String buildTemplate() throws IOException {
        try (LocalFolder cube = LocalFolder.create()) {
            CubeWriter.openOrCreate(cube.path(), recipe.schema(), WRITER).close();
            return upload(cube, "template");
        }
    }

    List<Built> build(Iterator<InternalRow> rows, StructType columns) throws IOException {
        RowFiller filler = new RowFiller(recipe, columns);
        List<Built> built = new ArrayList<>();
        for (InternalRow row = rows.hasNext() ? rows.next() : null; row != null; ) {
            long period = row.getLong(Source.PERIOD);
            long part = row.getLong(Source.PART);
            Shard.Key key = new Shard.Key(period, (int) part);
            try (LocalFolder cube = LocalFolder.create()) {
                String earlier = stored.get(key);
                if (earlier != null) {
                    folder.download(earlier, cube.path());
                }
                boolean checks = earlier != null
                        && recipe.time().isPresent()
                        && !recipe.options().accepts(Doubt.OVERLAP);
                long arrivals = 0;
                Overlap overlap = checks ? new Overlap(recipe) : null;
                try (CubeWriter writer = CubeWriter.openOrCreate(cube.path(), recipe.schema(), WRITER);
                        NumberedLoad load = (NumberedLoad) writer.bulkLoad()) {
                    long first = Math.max(firstArrival, load.firstArrival());
                    do {
                        filler.add(row, load, first);
                        arrivals = Math.max(arrivals, first + Source.placeOf(row) + 1);
                        if (overlap != null) {
                            overlap.add(row);
                        }
                        row = rows.hasNext() ? rows.next() : null;
                    } while (row != null && row.getLong(Source.PERIOD) == period && row.getLong(Source.PART) == part);
                    if (overlap != null) {
                        try (Cube before = Cube.open(cube.path())) {
                            overlap.requireNoneIn(before);
                        }
                    }
                    load.commit();
                }
                built.add(new Built(store(cube, key), arrivals));
            }
        }
        return built;
    }

    private Shard store(LocalFolder local, Shard.Key key) throws IOException {
        CubeInfo info;
        try (Cube cube = Cube.open(local.path())) {
            info = cube.info();
        }
        String day = info.start().isPresent() ? LocalDate.ofEpochDay(key.period()) + "_" : "";
        return new Shard(
                key,
                upload(local, day + "part-" + key.part()),
                info.start().orElse(Instant.EPOCH).toEpochMilli(),
                info.end().orElse(Instant.EPOCH).toEpochMilli());
    }

    private String upload(LocalFolder cube, String name) throws IOException {
        String path = job + "/" + name + "_task-" + TaskContext.get().taskAttemptId();
        folder.upload(cube.path(), path);
        return path;
    }
}
