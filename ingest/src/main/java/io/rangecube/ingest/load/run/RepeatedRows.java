package io.rangecube.ingest.load.run;

import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.Ohlc;
import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.SchemaOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.spill.DigestSet;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Shell;
import java.io.Closeable;
import java.io.IOException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Stops at a second bar of one series and time, and at an overwrite that would drop an event of the same pass. Not thread-safe. */
final class RepeatedRows implements Closeable {
    private final DigestSet seen = new DigestSet();
    private final ColumnMapping mapping;
    private final int categories;
    private final Ohlc.Rows kind;

    /** The cube's buckets, if every row overwrites. */
    private final @Nullable TimeAxis buckets;

    private RepeatedRows(ColumnMapping mapping, Ohlc.Rows kind, @Nullable TimeAxis buckets) throws IOException {
        this.mapping = mapping;
        this.kind = kind;
        this.buckets = buckets;
        categories = mapping.categories().size();
    }

    /** Returns null where no repeat is in doubt. A cell without sums holds a state, which a later one may well replace. */
    static @Nullable RepeatedRows of(ColumnMapping mapping, FileOptions options) throws IOException {
        Schema schema = mapping.schema();
        Ohlc.Rows kind = Ohlc.of(schema).rows();
        boolean adds = kind != Ohlc.Rows.OTHER
                || !Ohlc.measuresOf(schema, Definition.Function.SUM, Definition.Function.WAVG)
                        .isEmpty();
        boolean doubted = options.overwriteAll
                ? adds && !options.accepted.contains(Doubt.OVERWRITE)
                : kind == Ohlc.Rows.BARS && options.cancels.isEmpty() && !options.accepted.contains(Doubt.OVERLAP);
        return doubted && schema.time().isPresent()
                ? new RepeatedRows(
                        mapping,
                        kind,
                        options.overwriteAll ? new TimeAxis(schema.time().get()) : null)
                : null;
    }

    void check(FileScan scan, ParsedRows rows, int row) throws IOException {
        if ((rows.flags[row] & (ParsedRows.CANCEL | ParsedRows.OVERWRITE)) != 0) {
            return;
        }
        long series = rows.series(row, categories);
        for (int range = mapping.schema().inputs().size(),
                        end = range + mapping.fields().size() - categories;
                range < end;
                range++) {
            series = SeriesKeys.with(series, Double.doubleToLongBits(rows.approximate(row, range)));
        }
        boolean newTime = seen.add(SeriesKeys.with(series, rows.times[row]), series | 1);
        if (buckets == null && !newTime) {
            throw new LoadException(scan.place(rows.lines[row])
                    + ": a bar of these members and this time came before, so the two would add up:"
                    + " drop the later ones with " + Shell.option("--unique", identity())
                    + ", make the column that tells them apart a category" + BadValue.orAccept(Doubt.OVERLAP));
        }
        // Another version of a bar or a state has the same time. Two trades may have it too.
        if (buckets != null
                && !seen.add(SeriesKeys.with(~series, buckets.coordinate(rows.times[row])), series | 1)
                && (newTime || kind == Ohlc.Rows.TRADES)) {
            throw new LoadException(scan.place(rows.lines[row])
                    + ": this row would replace another event in its bucket, so that only one of them counts:"
                    + " leave out --overwrite" + BadValue.orAccept(Doubt.OVERWRITE));
        }
    }

    private String identity() {
        return Stream.concat(
                        mapping.timeColumns().stream(),
                        mapping.fields().stream().map(SchemaOptions.Field::column))
                .collect(Collectors.joining(","));
    }

    @Override
    public void close() {
        seen.close();
    }
}
