package io.rangecube.ingest.load.run;

import io.rangecube.CubeException;
import io.rangecube.Schema;
import io.rangecube.index.schema.Overflow;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.row.RowKeys;
import io.rangecube.ingest.load.schema.Cures;
import io.rangecube.ingest.load.schema.InputDigits;
import io.rangecube.ingest.load.spill.DigestSet;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.warning.Warnings;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Sends rows on in the order of their lines, and accounts for each: loaded, filtered, repeated or bad. Not thread-safe. */
abstract class RowSender implements LoadInputs.Visitor, Closeable {
    /** A number that a measure cannot hold. The data is good, so it is never a row to skip. */
    static final class NoRoom extends RuntimeException {
        private final Overflow overflow;

        NoRoom(String message, CubeException refusal, Overflow overflow) {
            super(message, refusal);
            this.overflow = overflow;
        }

        boolean needsWide() {
            return overflow.kind() == Overflow.Kind.NARROW_SUM;
        }
    }

    /** How far down the advice on decimals looks, so that it does not fail at the next row. */
    private static final int ROWS_AHEAD = 256;

    final CubeWriter writer;
    final LoadInputs inputs;
    final FileOptions options;
    final EventFiller filler;
    final LoadedFiles files;
    final Warnings warnings;
    final BadRows bad;
    private final Schema schema;
    private final @Nullable DigestSet seen;
    private final @Nullable RepeatedRows repeats;
    private final @Nullable LoadedEvents history;
    long loaded;
    private long loadedBefore;
    private long filtered;
    private long withMissing;
    private long duplicates;

    RowSender(Path cube, CubeWriter writer, LoadInputs inputs, Earlier earlier, boolean live) {
        this.writer = writer;
        this.inputs = inputs;
        options = inputs.options();
        schema = writer.schema();
        filler = new EventFiller(writer, inputs.mapping(), options);
        files = new LoadedFiles(earlier, inputs);
        warnings = new Warnings(inputs, earlier.notes(), earlier.reader(), live);
        bad = new BadRows(cube, inputs.files(), options.skipBad);
        seen = options.unique.isEmpty() ? null : new DigestSet();
        repeats = RepeatedRows.matter(schema, options) ? new RepeatedRows(inputs.mapping(), options) : null;
        history = LoadedEvents.of(earlier, options);
    }

    /** Returns false if the row was a duplicate. */
    abstract boolean send(FileScan scan, ParsedRows rows, int row) throws IOException;

    /** Drops the fields of a row that was not sent. */
    abstract void clear();

    /** Turns options that would make room into advice on how to apply them. */
    abstract String cure(String more);

    /** Follows the last row of a file that has added any. */
    abstract void took(FileScan scan);

    @Override
    public void endOf(FileScan scan) {
        warnings.endOf(scan);
        if (loaded > loadedBefore) {
            took(scan);
        }
        loadedBefore = loaded;
    }

    void sendAll(FileScan scan, ParsedRows rows) throws IOException {
        long stop = warnings.inspect(scan, rows);
        filtered += rows.filtered;
        List<ParsedRows.Fault> faults = rows.faults;
        int fault = 0;
        for (int row = 0; row < rows.count && rows.lines[row] < stop; row++) {
            while (fault < faults.size() && faults.get(fault).line() < rows.lines[row]) {
                bad.add(scan, rows, faults.get(fault++));
            }
            try {
                if (seen == null ? send(scan, rows, row) : sendOnce(seen, scan, rows, row)) {
                    loaded++;
                    withMissing += (rows.flags[row] & ParsedRows.HAS_MISSING) != 0 ? 1 : 0;
                } else {
                    duplicates++;
                }
            } catch (EventFiller.Misfit e) {
                clear();
                String cure = e.needsDecimals ? ": " + roomFor(scan, rows, row) : "";
                String reason = e.getMessage() + cure;
                bad.add(scan, rows, new ParsedRows.Fault(rows.lines[row], e.column, reason, BadValue.Kind.DOUBTFUL));
            } catch (CubeException e) {
                clear();
                refused(scan, rows, row, e);
            }
        }
        while (fault < faults.size() && faults.get(fault).line() <= stop) {
            bad.add(scan, rows, faults.get(fault++));
        }
        warnings.stopAtDoubt();
    }

    /** This is called for a row that is no duplicate, just before it is sent. */
    void requireNoRepeat(FileScan scan, ParsedRows rows, int row) throws IOException {
        if (history != null && rows.adds(row)) {
            history.requireNew(scan, rows, row);
        }
        if (repeats != null && rows.adds(row)) {
            repeats.check(scan, rows, row);
        }
    }

    /** A cancel or an overwrite names the row that it changes, so it is no repeat of that row. */
    private boolean sendOnce(DigestSet seen, FileScan scan, ParsedRows rows, int row) throws IOException {
        long high = rows.keys[row * RowKeys.LONGS + RowKeys.UNIQUE];
        long low = rows.keys[row * RowKeys.LONGS + RowKeys.UNIQUE + 1];
        if (low == 0 || !rows.adds(row)) {
            return send(scan, rows, row);
        }
        if (seen.contains(high, low)) {
            return false;
        }
        boolean sent = send(scan, rows, row);
        seen.add(high, low);
        return sent;
    }

    private String roomFor(FileScan scan, ParsedRows rows, int row) {
        List<InputDigits> digits = IntStream.range(0, schema.inputs().size())
                .mapToObj(i -> new InputDigits(schema.inputs().get(i).name(), i))
                .toList();
        digits.forEach(input ->
                input.add(scan, rows, row, Math.min(rows.count, row + (bad.count() == 0 ? ROWS_AHEAD : 1))));
        String cure = Cures.room(schema, digits, List.of(), this::cure);
        return cure.contains("--round") ? cure : cure + " (rounding, with --round, would lose digits)";
    }

    private void refused(FileScan scan, ParsedRows rows, int row, CubeException e) throws IOException {
        if (e.reason() != CubeException.Reason.REFUSED) {
            throw e;
        }
        BadValue.Kind kind = (rows.flags[row] & ParsedRows.CANCEL) != 0 ? BadValue.Kind.WRONG : BadValue.Kind.DOUBTFUL;
        // One row that is too large by itself may be skipped, where a sum that is full would lose all the rest.
        if (e.getCause() instanceof Overflow overflow && !(options.skipBad && overflow.kind() == Overflow.Kind.EVENT)) {
            throw new NoRoom(scan.place(rows.lines[row]) + ": " + e.getMessage(), e, overflow);
        }
        bad.add(scan, rows, new ParsedRows.Fault(rows.lines[row], "", String.valueOf(e.getMessage()), kind));
    }

    /** Gives the last warnings, and the report. */
    LoadReport report() {
        bad.doubt().ifPresent(warnings::once);

        if (loaded == 0 && duplicates == 0 && filtered > 0 && !warnings.gaveAny()) {
            warnings.once("no row passed all the filters");
        }
        warnings.deliver();
        return new LoadReport(loaded, filtered, bad.count(), withMissing, duplicates, bad.file());
    }

    @Override
    public void close() throws IOException {
        try (bad;
                seen;
                repeats;
                history) {
            bad.flush();
        }
    }
}
