package io.rangecube.ingest.load.run;

import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.spill.DigestSet;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Shell;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Stops at a second bar of one series and time, and at an overwrite that would drop an event of the same pass. Not thread-safe. */
final class RepeatedRows implements Closeable {
    private static final int MAX_SERIES = 100_000;

    private final DigestSet seen = new DigestSet();

    /** The span of each series' times. A time outside it is new, so a file that is in order never asks the set. */
    private final Long2ObjectHashMap<LongSummaryStatistics> spans = new Long2ObjectHashMap<>();

    private final ColumnMapping mapping;
    private final int categories;
    private final Ohlc.Rows kind;

    /** The cube's buckets, if every row overwrites. */
    private final @Nullable TimeAxis buckets;

    RepeatedRows(ColumnMapping mapping, FileOptions options) {
        this.mapping = mapping;
        kind = Ohlc.of(mapping.schema()).rows();
        buckets = options.overwriteAll ? new TimeAxis(mapping.schema().time().orElseThrow()) : null;
        categories = mapping.categories().size();
    }

    /** A cell without sums holds a state, which a later one may well replace. */
    static boolean matter(Schema schema, FileOptions options) {
        Ohlc.Rows kind = Ohlc.of(schema).rows();
        List<Measure> sums = Ohlc.measuresOf(schema, Definition.Function.SUM, Definition.Function.WAVG);
        return schema.time().isPresent()
                && (options.overwriteAll
                        ? (kind != Ohlc.Rows.OTHER || !sums.isEmpty()) && !options.accepted.contains(Doubt.OVERWRITE)
                        : kind == Ohlc.Rows.BARS
                                && options.cancels.isEmpty()
                                && !options.accepted.contains(Doubt.OVERLAP));
    }

    void check(FileScan scan, ParsedRows rows, int row) throws IOException {
        long series = rows.series(row, categories);
        int ranges = mapping.fields().size() - categories;
        for (int i = mapping.schema().inputs().size(), end = i + ranges; i < end; i++) {
            series = SeriesKeys.with(series, Double.doubleToLongBits(rows.approximate(row, i)));
        }
        boolean newTime = isNew(series, rows.times[row]);
        if (buckets == null && !newTime) {
            List<String> identity = new ArrayList<>(mapping.timeColumns());
            mapping.fields().forEach(field -> identity.add(field.column()));
            throw new LoadException(scan.place(rows.lines[row])
                    + ": a bar of these members and this time came before, so the two would add up:"
                    + " drop the later ones with " + Shell.option("--unique", String.join(",", identity))
                    + ", make the column that tells them apart a category" + BadValue.orAccept(Doubt.OVERLAP));
        }
        // Another version of a bar or a state has the same time. Two trades may have it too.
        if (buckets != null
                && !isNew(~series, buckets.coordinate(rows.times[row]))
                && (newTime || kind == Ohlc.Rows.TRADES)) {
            throw new LoadException(scan.place(rows.lines[row])
                    + ": this row would replace another event in its bucket, so that only one of them counts:"
                    + " leave out --overwrite" + BadValue.orAccept(Doubt.OVERWRITE));
        }
    }

    private boolean isNew(long series, long time) throws IOException {
        LongSummaryStatistics span = spans.size() < MAX_SERIES
                ? spans.computeIfAbsent(series, _ -> new LongSummaryStatistics())
                : spans.get(series);
        if (span == null || (time >= span.getMin() && time <= span.getMax())) {
            return seen.add(SeriesKeys.with(series, time), series | 1);
        }
        span.accept(time);
        seen.addNew(SeriesKeys.with(series, time), series | 1);
        return true;
    }

    @Override
    public void close() throws IOException {
        seen.close();
    }
}
