package io.rangecube.ingest.load.option;

import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Layout;
import io.rangecube.Measure;
import io.rangecube.ingest.load.compute.ComputedColumn;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a {@link io.rangecube.ingest.Loader} was told of its cube; null or empty where it was told nothing. */
public final class SchemaOptions {
    /**
     * A category or a range, and its column.
     *
     * @param settled false for a range whose bounds are still to be found
     */
    public record Field(Dimension dimension, String column, boolean settled) {}

    public List<String> timeColumns = List.of();
    public @Nullable Duration bucket;
    public @Nullable ZoneId zone;
    public final List<Field> dimensions = new ArrayList<>();
    public final List<Measure> measures = new ArrayList<>();
    public final List<String> wide = new ArrayList<>();
    public final List<Input> decimals = new ArrayList<>();
    public final List<ComputedColumn> computations = new ArrayList<>();
    public boolean keepEvents;
    public boolean aggregatesOnly;
    public @Nullable String id;
    public Layout layout = Layout.AUTO;
    public @Nullable Integer blockSize;

    public int blockSizeOr(int usual) {
        return blockSize == null ? usual : blockSize;
    }
}
