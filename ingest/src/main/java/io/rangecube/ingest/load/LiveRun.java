package io.rangecube.ingest.load;

import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.load.table.Input;
import io.rangecube.ingest.load.table.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Sends rows through the live pipeline as they are read. Not thread-safe. */
final class LiveRun implements Reading.Visitor, Tally.Sink {
    private static final String DEFAULT_SOURCE = "default";

    private final Path cube;
    private final CubeWriter writer;
    private final Reading reading;
    private final FileOptions options;
    private final Appender appender;
    private final EventFiller filler;
    private final Warnings warnings;
    private final Tally tally;
    private final LoadedFiles files;
    private final boolean created;
    private final Map<String, SourceFilter> sources = new HashMap<>();
    private long loadedBefore;

    LiveRun(Path cube, CubeWriter writer, BulkPass.Earlier earlier, boolean created, Reading reading)
            throws IOException {
        this.cube = cube;
        this.writer = writer;
        this.reading = reading;
        this.created = created;
        options = reading.options();
        appender = writer.appender();
        warnings = new Warnings(reading.mapping(), options, earlier.members());
        tally = new Tally(cube, writer.schema(), options, warnings);
        files = new LoadedFiles(earlier.notes(), options);
        filler = new EventFiller(writer, reading.mapping(), options);
    }

    @Override
    public String cure(String more) {
        return leftNothing() ? "give " + more : Advice.widening(cube, more);
    }

    @Override
    public void clear() {
        appender.clear();
    }

    /** Whether the cube is new and still empty. */
    boolean leftNothing() {
        return created && tally.loaded() == 0;
    }

    LoadReport run() throws IOException {
        try (tally) {
            // Sequence numbers and overwrites make a repeat harmless.
            if (options.sequenceColumn == null && !options.overwriteAll && !options.again) {
                requireNewFiles();
            }
            reading.run(this);
        } catch (Tally.Overflow e) {
            throw partly(e.getMessage() + (e.needsWide() ? "; " + cure(Advice.wide(writer.schema())) : ""), e);
        } catch (LoadException e) {
            throw partly(String.valueOf(e.getMessage()), e);
        }
        return tally.report();
    }

    private LoadException partly(String message, RuntimeException cause) {
        long rows = tally.loaded();
        String kept = rows == 1 ? "The row before it is" : "The " + rows + " rows before it are";
        return new LoadException(
                message
                        + (rows == 0
                                ? ""
                                : ". " + kept + " in the cube"
                                        + (options.sequenceColumn == null && !options.overwriteAll
                                                ? ", so send only the rest"
                                                : "")),
                cause);
    }

    /** Rows cannot be taken back here, so files are read through for their fingerprints first. */
    private void requireNewFiles() {
        LoadedFiles planned = files.copy();
        for (Input input : reading.inputs()) {
            if (!input.live()) {
                try (Table table = Binding.open(input, reading.mapping(), options)) {
                    Binding binding = new Binding(input, table, reading.mapping(), options);
                    boolean anyRows = false;
                    while (table.next() != null) {
                        anyRows = true;
                    }
                    if (anyRows) {
                        String fingerprint = LoadedFiles.fingerprint(table, binding);
                        planned.requireNew(input.name(), fingerprint);
                        planned.add(input.name(), fingerprint);
                    }
                } catch (IOException e) {
                    throw Reading.unreadable(input.name(), e);
                }
            }
        }
    }

    @Override
    public boolean rows(Scan scan, Rows rows) throws IOException {
        tally.send(scan, rows, this);
        warnings.deliver();
        tally.bad.flush();
        return true;
    }

    @Override
    public boolean send(Scan scan, Rows rows, int row) {
        if (options.sequenceColumn == null) {
            dispatch(scan, rows, row);
            return true;
        }
        int at = (row + 1) * rows.numberCount - 1;
        long sequence = rows.unscaled[at];
        if (rows.scales[at] != 0 || sequence < 0) {
            throw new EventFiller.Misfit(options.sequenceColumn, "a sequence number is whole and not negative", false);
        }
        String name =
                options.sourceColumn == null ? DEFAULT_SOURCE : rows.members[(row + 1) * rows.memberCount - 1].name;
        SourceFilter source = sources.get(name);
        if (source == null) {
            source = new SourceFilter(writer, name, options);
            sources.put(name, source);
        }
        if (!source.isAhead(sequence)
                && source.isRepeat(sequence, (rows.flags[row] & Rows.CANCEL) != 0, () -> scan.place(rows.lines[row]))) {
            return false;
        }
        appender.source(source.id, sequence);
        dispatch(scan, rows, row);
        source.sent(sequence);
        return true;
    }

    private void dispatch(Scan scan, Rows rows, int row) {
        int flags = rows.flags[row];
        if ((flags & Rows.BY_ID) != 0) {
            filler.fillId(appender, rows, row).cancel();
            return;
        }
        filler.fill(appender, rows, row);
        if ((flags & Rows.CANCEL) != 0) {
            appender.cancel();
        } else if (options.overwriteAll || (flags & Rows.OVERWRITE) != 0) {
            appender.overwrite();
        } else {
            appender.append();
        }
        if (filler.sent(rows, row)) {
            warnings.members.inspect(scan, rows, row);
        }
    }

    @Override
    public void endOf(Scan scan) {
        warnings.endOf(scan);
        if (!scan.input().live() && tally.loaded() > loadedBefore) {
            files.add(scan.input().name(), scan.fingerprint());
            try (BulkLoad notes = writer.bulkLoad()) {
                files.remember(notes::note);
                notes.commit();
            }
        }
        loadedBefore = tally.loaded();
    }
}
