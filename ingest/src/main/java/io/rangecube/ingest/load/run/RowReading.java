package io.rangecube.ingest.load.run;

import io.rangecube.ingest.FileRow;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.table.Table;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.warning.Warnings;
import java.io.Closeable;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * One pass over files whose rows are handed out, and not loaded. A load has one time, so each time of a row gets a scan of its own, with
 * all of a load's checks. The scans cut the same chunks, and go through them in step. Not thread-safe.
 */
final class RowReading {
    /** The scan of one time, and its place in the current chunk. */
    private final class Reading implements Closeable {
        final FileScan scan;
        final Warnings warnings;
        final List<Column> timeColumns;

        @Nullable
        ParsedRows rows;

        int next;
        int nextFault;

        Reading(InputFile input, ColumnMapping mapping, Warnings warnings) throws IOException {
            scan = new FileScan(input, mapping, options);
            this.warnings = warnings;
            timeColumns = scan.binding().fileColumns(mapping.timeColumns());
        }

        boolean nextChunk() throws IOException {
            rows = scan.next();
            next = 0;
            nextFault = 0;
            if (rows == null) {
                warnings.endOf(scan);
                return false;
            }
            long _ = warnings.inspect(scan, rows);
            warnings.stopAtDoubt();
            return true;
        }

        ParsedRows rows() {
            return Objects.requireNonNull(rows);
        }

        /** Moves on to a line, and says whether the filters keep it. It then has a row, unless its time is blank. */
        boolean keeps(int line, Fields fields) {
            List<ParsedRows.Fault> faults = rows().faults;
            if (nextFault == faults.size() || faults.get(nextFault).line() != line) {
                return hasRow(line);
            }
            ParsedRows.Fault fault = faults.get(nextFault++);
            if (timeColumns.stream().noneMatch(column -> column.string(fields).isEmpty())) {
                throw new LoadException(BadRows.describe(scan, fault));
            }
            return true;
        }

        boolean hasRow(int line) {
            return next < rows().count && rows().lines[next] == line;
        }

        @Override
        public void close() throws IOException {
            scan.close();
        }
    }

    private final List<ColumnMapping> mappings;
    private final List<InputFile> inputs;
    private final FileOptions options;
    private final Consumer<FileRow> action;
    private final List<Warnings> checks;
    private final List<Reading> readings = new ArrayList<>();
    private List<String> columns = List.of();
    private int[] selected = {};

    /** There is a mapping for each time, and all have the same categories. */
    RowReading(List<InputFile> inputs, List<ColumnMapping> mappings, FileOptions options, Consumer<FileRow> action) {
        this.inputs = inputs;
        this.mappings = mappings;
        this.options = options;
        this.action = action;
        checks = mappings.stream()
                .map(mapping ->
                        new Warnings(new LoadInputs(inputs, mapping, options, () -> false), Map.of(), null, false))
                .toList();
    }

    /** Returns the names of the columns. */
    List<String> read() {
        for (InputFile input : inputs) {
            try (Closeable _ = () -> IOUtils.close(readings.toArray(Closeable[]::new))) {
                readings.clear();
                for (int time = 0; time < mappings.size(); time++) {
                    readings.add(new Reading(input, mappings.get(time), checks.get(time)));
                }
                selectAll(readings.getFirst().scan);
                while (nextChunk()) {
                    readings.getFirst().scan.chunk().split(new Lines());
                }
            } catch (IOException e) {
                throw LoadInputs.unreadable(input.name(), e);
            }
        }
        checks.forEach(Warnings::conclude);
        return columns;
    }

    void deliverWarnings() {
        checks.getFirst().deliver();
    }

    private void selectAll(FileScan scan) {
        Table.Shape shape = scan.table().shape();
        selected = IntStream.range(0, shape.columns().size())
                .filter(column -> shape.types().get(column) != ColumnType.NESTED)
                .toArray();
        scan.table().select(selected, Set.of());
        List<String> names =
                Arrays.stream(selected).mapToObj(shape.columns()::get).toList();
        if (names.size() < shape.columns().size()) {
            checks.getFirst().once(scan.input().name() + " has columns of maps or nested lists, which are left out");
        }
        if (!columns.isEmpty() && !columns.equals(names)) {
            throw new LoadException(
                    scan.input().name() + " has other columns than the files before it: give it by itself");
        }
        names.forEach(name -> requireDecoded(name, scan.input().name() + ": its header"));
        columns = names;
    }

    private static void requireDecoded(String text, String what) {
        try {
            Fields.requireDecoded(text);
        } catch (BadValue bad) {
            throw new LoadException(what + " " + bad.reason());
        }
    }

    private boolean nextChunk() throws IOException {
        boolean more = true;
        for (Reading reading : readings) {
            more &= reading.nextChunk();
        }
        return more;
    }

    private final class Lines implements Chunk.Visitor {
        private final FileScan scan = readings.getFirst().scan;

        @Override
        public void malformed(int line, String reason, BadValue.Kind kind) {
            throw new LoadException(scan.place(line) + ": " + reason);
        }

        @Override
        public void row(int line, Fields fields) {
            List<Instant> times = new ArrayList<>();
            List<String> members = List.of();
            for (Reading reading : readings) {
                if (!reading.keeps(line, fields)) {
                    return;
                } else if (reading.hasRow(line)) {
                    ParsedRows rows = reading.rows();
                    int row = reading.next++;
                    times.add(Instant.EPOCH.plusNanos(rows.times[row]));
                    members = members.isEmpty() ? rows.membersOf(row, rows.memberCount) : members;
                }
            }
            if (times.size() > 1 && times.getLast().isBefore(times.getFirst())) {
                throw new LoadException(scan.place(line) + ": "
                        + String.join("+", mappings.getLast().timeColumns()) + " is before "
                        + String.join("+", mappings.getFirst().timeColumns()));
            }
            boolean timed = times.size() == readings.size();
            action.accept(new FileRow(
                    columns, texts(line, fields), timed ? members : List.of(), timed ? List.copyOf(times) : List.of()));
        }

        private List<String> texts(int line, Fields fields) {
            String[] texts = new String[selected.length];
            for (int i = 0; i < texts.length; i++) {
                texts[i] = fields.string(selected[i]);
                if (texts[i].indexOf(Fields.UNDECODABLE) >= 0) {
                    requireDecoded(texts[i], scan.place(line) + ", column " + columns.get(i) + ": the text");
                }
            }
            return List.of(texts);
        }
    }
}
