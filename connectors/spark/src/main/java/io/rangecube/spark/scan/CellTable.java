package io.rangecube.spark.scan;

import io.rangecube.ingest.merge.Manifest;
import io.rangecube.spark.shards.ShardCache;
import io.rangecube.spark.shards.ShardFolder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.connector.catalog.SupportsRead;
import org.apache.spark.sql.connector.catalog.TableCapability;
import org.apache.spark.sql.connector.read.ScanBuilder;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;
import org.jspecify.annotations.Nullable;
import scala.Option;

/**
 * A folder of shards, or one cube, as a table with a row for each cell that has events. Each query sees the latest manifest.
 * Spark also makes one for a folder that it is about to write, so nothing is read until it is asked for.
 */
public final class CellTable implements SupportsRead {
    /** Those that Spark still knows, of which any may be part of a cached plan. */
    private static final Set<CellTable> IN_USE =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private final CaseInsensitiveStringMap options;
    private final ShardFolder folder;
    private final @Nullable StructType claimed;
    private @Nullable List<CellColumn> columns;

    /** The path of the cube that {@link #columns} are known to be those of. */
    private @Nullable String described;

    /** Takes the schema that the caller has given to Spark, if any, which must then be the table's. */
    public CellTable(CaseInsensitiveStringMap options, @Nullable StructType claimed) {
        folder = ShardFolder.of(SparkSession.active(), options);
        this.claimed = claimed;
        this.options = options;
        IN_USE.add(this);
    }

    /** Makes Spark compute again whatever it has cached of a folder, as it does after a write of Parquet. */
    public static void refresh(SparkSession spark, ShardFolder written) {
        var session = (org.apache.spark.sql.classic.SparkSession) spark;
        for (CellTable table : List.copyOf(IN_USE)) {
            if (table.columns != null && table.folder.toString().equals(written.toString())) {
                session.sharedState()
                        .cacheManager()
                        .recacheByPlan(
                                session,
                                DataSourceV2Relation.create(
                                        table, Option.empty(), Option.empty(), table.options, Option.empty()));
            }
        }
    }

    @Override
    public String name() {
        return "rangecube " + folder;
    }

    @Override
    public Set<TableCapability> capabilities() {
        return Set.of(TableCapability.BATCH_READ);
    }

    @Override
    @SuppressWarnings("deprecation")
    public synchronized StructType schema() {
        StructType schema = structOf(columns == null ? describe(manifest()) : columns);
        if (claimed != null && !claimed.catalogString().equalsIgnoreCase(schema.catalogString())) {
            throw new IllegalArgumentException(
                    folder + " has the columns " + schema.toDDL() + "; read it with no schema");
        }
        return schema;
    }

    private static StructType structOf(List<CellColumn> columns) {
        return DataTypes.createStructType(
                columns.stream().map(CellColumn::field).toList());
    }

    @Override
    public synchronized ScanBuilder newScanBuilder(CaseInsensitiveStringMap options) {
        Manifest manifest = manifest();
        return new CellScanBuilder(folder, manifest, describe(manifest));
    }

    /** Null for one cube. */
    private @Nullable Manifest manifest() {
        try {
            Manifest manifest = folder.latest().orElse(null);
            if (manifest == null && !folder.isCube()) {
                throw new IllegalArgumentException("there is neither a cube nor a manifest of shards in " + folder);
            }
            return manifest;
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private List<CellColumn> describe(@Nullable Manifest manifest) {
        String path = manifest == null ? "" : manifest.template();
        if (columns != null && manifest != null && path.equals(described)) {
            return columns;
        }
        try (ShardCache.Lease lease = ShardCache.open(folder, path)) {
            List<CellColumn> found = CellColumn.of(lease.cube());
            if (columns != null && !columns.equals(found)) {
                throw new IllegalStateException(folder + " has other columns than when it was loaded; load it again");
            }
            columns = found;
            described = path;
            return found;
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }
}
