package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.schema.SchemaDifference;
import io.rangecube.index.state.Failures;
import io.rangecube.index.update.Transaction;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.storage.StoreOptions;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.FileOps;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Creates, opens and recovers the store of a cube, and starts a {@link LiveWriter} on it. */
public final class Writers {
    private Writers() {}

    public static StoreOptions storeOptions(WriterOptions options, FileOps files) {
        return new StoreOptions(
                options.checkpointInterval(),
                options.checkpointJournalBytes(),
                options.journalRetentionBytes(),
                options.pinnedBytesCap(),
                options.syncInterval(),
                files);
    }

    public static CubeWriter create(Path directory, Schema schema, IndexPlan plan, WriterOptions options) {
        return create(directory, schema, plan, options, FileOps.REAL);
    }

    public static CubeWriter create(
            Path directory, Schema schema, IndexPlan plan, WriterOptions options, FileOps files) {
        PlanRules.check(new CompiledSchema(schema), plan);
        return start(
                Failures.translating(() -> StoreWriter.create(
                        directory, storeOptions(options, files), store -> Transaction.createRoot(store, schema, plan))),
                options);
    }

    public static CubeWriter open(Path directory, WriterOptions options) {
        return open(directory, options, FileOps.REAL);
    }

    public static CubeWriter open(Path directory, WriterOptions options, FileOps files) {
        return start(Failures.translating(() -> StoreWriter.open(directory, storeOptions(options, files))), options);
    }

    /**
     * Starts a writer only if there is something to replay, since a writer would upgrade a cube of an earlier format.
     * Returns what {@link io.rangecube.ingest.Cubes#repair} does.
     */
    public static List<Path> recover(Path directory, boolean repair) {
        WriterOptions options = WriterOptions.defaults();
        return Failures.translating(() -> {
            StoreWriter store = StoreWriter.open(directory, storeOptions(options, FileOps.REAL), repair);
            List<Path> givenUp = store.givenUp();
            if (store.awaitsRecovery()) {
                start(store, options).close();
            } else {
                store.close();
            }
            return givenUp;
        });
    }

    public static CubeWriter openOrCreate(Path directory, Schema schema, WriterOptions options) {
        CubeWriter writer;
        try {
            writer = open(directory, options);
        } catch (CubeException failure) {
            if (failure.reason() != CubeException.Reason.NOT_FOUND) {
                throw failure;
            }
            return create(directory, schema, IndexPlan.of(schema), options);
        }
        Optional<String> difference = SchemaDifference.first(writer.schema(), schema);
        if (difference.isPresent()) {
            writer.close();
            throw new IllegalArgumentException("the cube in " + directory + " " + difference.get());
        }
        return writer;
    }

    private static CubeWriter start(StoreWriter store, WriterOptions options) {
        try {
            return new LiveWriter(store, options);
        } catch (RuntimeException | Error failure) {
            try {
                store.close();
            } catch (RuntimeException also) {
                failure.addSuppressed(also);
            }
            if (failure instanceof RuntimeException exception) {
                throw Failures.ofReading(exception);
            }
            throw failure;
        }
    }
}
