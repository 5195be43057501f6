package io.rangecube.spark;

import io.rangecube.spark.build.BuildJob;
import io.rangecube.spark.scan.CellTable;
import io.rangecube.spark.shards.ShardFolder;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.TableProvider;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.CreatableRelationProvider;
import org.apache.spark.sql.sources.DataSourceRegister;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;
import org.jspecify.annotations.Nullable;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Spark finds this by the name {@code rangecube}. Reads go through its newer interface, which can push aggregates down. Writes
 * go through the older one, which has all four save modes for a path, and hands over the whole data frame to be sorted.
 */
public final class RangecubeSource implements DataSourceRegister, TableProvider, CreatableRelationProvider {
    private @Nullable CellTable inferred;

    /** For Spark, which makes one for each read or write. */
    public RangecubeSource() {}

    @Override
    public String shortName() {
        return "rangecube";
    }

    /** Without this, Spark would ask for the schema of a folder that is yet to be written. */
    @Override
    public boolean supportsExternalMetadata() {
        return true;
    }

    @Override
    public StructType inferSchema(CaseInsensitiveStringMap options) {
        inferred = new CellTable(options, null);
        return inferred.schema();
    }

    @Override
    public Table getTable(StructType schema, Transform[] partitioning, Map<String, String> options) {
        CellTable known = inferred;
        inferred = null;
        return known == null ? new CellTable(new CaseInsensitiveStringMap(options), schema) : known;
    }

    @Override
    public BaseRelation createRelation(
            SQLContext context,
            SaveMode mode,
            scala.collection.immutable.Map<String, String> given,
            Dataset<Row> rows) {
        CaseInsensitiveStringMap options = new CaseInsensitiveStringMap(CollectionConverters.asJava(given));
        SparkSession spark = rows.sparkSession();
        ShardFolder folder = ShardFolder.of(spark, options);
        new BuildJob(folder, mode).run(options, rows);
        CellTable.refresh(spark, folder);
        return new BaseRelation() {
            @Override
            public SQLContext sqlContext() {
                return context;
            }

            @Override
            public StructType schema() {
                return rows.schema();
            }
        };
    }
}
