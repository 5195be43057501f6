package io.rangecube.spark.build;

import io.rangecube.TimeStep;
import io.rangecube.ingest.merge.Manifest;
import io.rangecube.ingest.merge.Shard;
import io.rangecube.spark.shards.ShardFolder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the driver does for one write. It sees the names of shards and no rows, and changes nothing before its last step. */
public final class BuildJob {
    /** Earlier manifests stay a while, for a reader that has just listed the folder. */
    private static final int MANIFESTS_KEPT = 8;

    private static final Logger LOG = LoggerFactory.getLogger(BuildJob.class);

    private final ShardFolder folder;
    private final SaveMode mode;
    private final String job = ShardFolder.JOB + UUID.randomUUID();

    public BuildJob(ShardFolder folder, SaveMode mode) {
        this.folder = folder;
        this.mode = mode;
    }

    public void run(Map<String, String> options, Dataset<Row> rows) {
        try {
            run(Options.of(options), rows, folder.latest().orElse(null));
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private void run(Options options, Dataset<Row> rows, @Nullable Manifest old) throws IOException {
        if (old == null && !folder.list("").stream().allMatch(name -> name.startsWith(ShardFolder.JOB))) {
            throw new IllegalArgumentException(folder + " holds something other than shards; write to a new folder");
        } else if (old != null && mode == SaveMode.ErrorIfExists) {
            throw new IllegalArgumentException(folder + " has shards already; use the mode append or overwrite");
        } else if (old != null && mode == SaveMode.Ignore) {
            return;
        }
        boolean replaces = mode == SaveMode.Overwrite
                && options.overwritesDays(rows.sparkSession())
                && old != null
                && new Recipe(new Options(old.options())).time().isPresent();
        Manifest kept = mode == SaveMode.Append || replaces ? old : null;
        Recipe stored = kept == null ? null : new Recipe(new Options(kept.options()));
        Source source = new Source(rows);
        Recipe recipe = source.complete(options, stored);
        String shape = shapeOf(recipe);
        if (stored != null && !fits(recipe, stored)) {
            throw new IllegalArgumentException("cannot " + (replaces ? "replace days of " : "append to ") + folder
                    + ": it has " + shapeOf(stored) + ", and the options give " + shape);
        }
        if (replaces && !recipe.period().equals(Optional.of(TimeStep.parse("1d")))) {
            throw new IllegalArgumentException(
                    "a dynamic overwrite replaces days, so it needs shards with period=1d, unlike those in " + folder
                            + "; give partitionOverwriteMode=static to replace them all");
        }
        Dataset<Row> sorted = source.sorted(recipe);
        try {
            commit(build(recipe, sorted, kept, replaces, old == null ? 1 : old.number() + 1));
        } finally {
            tidy(old);
        }
    }

    /** A commit can take effect and still report a failure. A caller who believed that would append the same rows again. */
    private void commit(Manifest manifest) throws IOException {
        try {
            folder.commit(manifest, job);
        } catch (IOException doubt) {
            if (!folder.latest().equals(Optional.of(manifest))) {
                throw doubt;
            }
            LOG.warn("the shards in {} were committed, in spite of an error", folder, doubt);
        }
    }

    private static boolean fits(Recipe recipe, Recipe stored) {
        return recipe.schema().equals(stored.schema())
                && recipe.period().equals(stored.period())
                && recipe.aggregatesOnly() == stored.aggregatesOnly()
                && recipe.parts() == stored.parts();
    }

    private static String shapeOf(Recipe recipe) {
        return recipe.schema() + " with aggregatesOnly=" + recipe.aggregatesOnly() + " in " + recipe.parts() + " parts"
                + recipe.period().map(period -> " and periods of " + period).orElse("");
    }

    private Manifest build(Recipe recipe, Dataset<Row> sorted, @Nullable Manifest kept, boolean replaces, long number) {
        Map<Shard.Key, Shard> shards = new HashMap<>();
        Map<Shard.Key, String> paths = new HashMap<>();
        for (Shard shard : kept == null ? List.<Shard>of() : kept.shards()) {
            shards.put(shard.key(), shard);
            paths.put(shard.key(), shard.path());
        }
        OptionalLong earlier = kept == null ? OptionalLong.of(0) : kept.arrivals();
        ShardBuilder builder = new ShardBuilder(folder, job, recipe, replaces ? Map.of() : paths, earlier.orElse(0));
        // This comes first, so that an executor that cannot write says so before the rows are shuffled.
        String template = kept != null
                ? kept.template()
                : JavaSparkContext.fromSparkContext(sorted.sparkSession().sparkContext())
                        .parallelize(List.of(0), 1)
                        .map(_ -> builder.buildTemplate())
                        .first();
        StructType columns = sorted.schema();
        List<ShardBuilder.Built> built = sorted.queryExecution()
                .toRdd()
                .toJavaRDD()
                .mapPartitions(rows -> builder.build(rows, columns).iterator())
                .collect();
        if (replaces) {
            Set<Long> days =
                    built.stream().map(one -> one.shard().key().period()).collect(Collectors.toSet());
            shards.keySet().removeIf(key -> days.contains(key.period()));
        }
        built.forEach(one -> shards.put(one.shard().key(), one.shard()));
        OptionalLong arrivals = earlier.isEmpty()
                ? earlier
                : LongStream.concat(earlier.stream(), built.stream().mapToLong(ShardBuilder.Built::arrivals))
                        .max();
        Map<String, String> options = kept == null ? recipe.options().lasting() : kept.options();
        return new Manifest(number, options, template, List.copyOf(shards.values()), arrivals);
    }

    /** Deletes this job's cubes and the earlier ones, unless the latest manifest names them. That is right however the job ended. */
    private void tidy(@Nullable Manifest old) {
        try {
            Manifest latest = folder.latest().orElse(null);
            Set<String> needed = paths(latest).collect(Collectors.toSet());
            Set<String> neededJobs = needed.stream().map(BuildJob::jobOf).collect(Collectors.toSet());
            Stream<String> own = folder.list(job).stream().map(name -> job + "/" + name);
            for (String path : Stream.concat(Stream.concat(own, Stream.of(job + "/manifest")), paths(old))
                    .filter(path -> !needed.contains(path))
                    .map(path -> neededJobs.contains(jobOf(path)) ? path : jobOf(path))
                    .distinct()
                    .toList()) {
                folder.delete(path);
            }
            if (latest != null && latest.number() > MANIFESTS_KEPT) {
                folder.deleteManifest(latest.number() - MANIFESTS_KEPT);
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("could not delete the unused shards in {}", folder, e);
        }
    }

    private static Stream<String> paths(@Nullable Manifest manifest) {
        return manifest == null ? Stream.empty() : manifest.paths();
    }

    private static String jobOf(String path) {
        return path.substring(0, path.indexOf('/'));
    }
}
