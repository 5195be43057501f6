package io.rangecube.ingest.load.run;

import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.schema.Cures;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Sends rows through the live pipeline as they are read. Not thread-safe. */
final class LiveRun extends RowSender {
    private static final String DEFAULT_SOURCE = "default";

    private final Path cube;
    private final Appender appender;
    private final LateRefusals late;
    private final boolean created;

    private final Map<String, SourceFilter> sources = new HashMap<>();
    private boolean optionsAreNoted;

    LiveRun(Path cube, CubeWriter writer, LateRefusals late, Earlier earlier, boolean created, LoadInputs inputs) {
        super(cube, writer, inputs, earlier, true);
        this.cube = cube;
        this.created = created;
        this.late = late;

        appender = writer.appender();
        optionsAreNoted = created || !warnings.hasUnnotedOptions();
    }

    @Override
    String cure(String more) {
        return leftNothing() ? "give " + more : Cures.widening(cube, more);
    }

    @Override
    void clear() {
        appender.clear();
    }

    /** Whether the cube is new and still empty. */
    boolean leftNothing() {
        return created && loaded == 0;
    }

    LoadReport run() throws IOException {
        try (this) {
            if (created) {
                takeNotes();
            }
            files.requireAllNew();
            inputs.read(this);
            writer.flush();
            takeLateRefusals();
            warnings.conclude();
        } catch (NoRoom e) {
            throw partly(e.getMessage() + (e.needsWide() ? "; " + cure(Cures.wide(writer.schema())) : ""), e);
        } catch (LoadException e) {
            throw partly(String.valueOf(e.getMessage()), e);
        }
        return report();
    }

    private LoadException partly(String message, RuntimeException cause) {
        String kept = loaded == 1 ? "The row before it is" : "The " + loaded + " rows before it are";
        String rest = options.sequenceColumn == null && !options.overwriteAll ? ", so send only the rest" : "";
        return new LoadException(loaded == 0 ? message : message + ". " + kept + " in the cube" + rest, cause);
    }

    @Override
    public boolean rows(FileScan scan, ParsedRows rows) throws IOException {
        sendAll(scan, rows);
        if (!optionsAreNoted && loaded > 0) {
            note(warnings::rememberOptions);
            optionsAreNoted = true;
        }
        takeLateRefusals();
        warnings.deliver();
        bad.flush();
        return true;
    }

    @Override
    boolean send(FileScan scan, ParsedRows rows, int row) throws IOException {
        if (options.sequenceColumn == null) {
            fill(rows, row);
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
            source = new SourceFilter(writer, appender, name, options);
            sources.put(name, source);
        }
        boolean cancels = (rows.flags[row] & ParsedRows.CANCEL) != 0;
        fill(rows, row);
        appender.source(source.id, sequence);
        if (!source.isNew(sequence, cancels, () -> scan.place(rows.lines[row]))) {
            appender.clear();
            return false;
        }

        dispatch(scan, rows, row);
        source.sent(sequence, cancels);
        return true;
    }

    private void takeLateRefusals() throws IOException {
        while (late.queue.poll() instanceof LateRefusals.Refusal(long ticket, String cause)) {
            loaded -= ticket == 0 ? 0 : 1;
            bad.addEarlier(cause);
        }
    }

    private void fill(ParsedRows rows, int row) {
        if ((rows.flags[row] & ParsedRows.BY_ID) != 0) {
            filler.fillId(appender, rows, row);
        } else {
            filler.fill(appender, rows, row);
        }
    }

    private void dispatch(FileScan scan, ParsedRows rows, int row) throws IOException {
        int flags = rows.flags[row];
        if ((flags & ParsedRows.BY_ID) != 0) {
            appender.cancel();
            return;
        }
        requireNoRepeat(scan, rows, row);
        if ((flags & ParsedRows.CANCEL) != 0) {
            appender.cancel();
        } else if (options.overwriteAll || (flags & ParsedRows.OVERWRITE) != 0) {
            appender.overwrite();
        } else {
            appender.append();
        }
        filler.sent(rows, row);
    }

    @Override
    void took(FileScan scan) {
        if (!scan.input().live()) {
            files.add(scan);
            takeNotes();
        }
    }

    private void takeNotes() {
        note(notes -> {
            files.remember(notes);
            warnings.remember(notes);
        });
    }

    private void note(Consumer<BiConsumer<String, String>> notes) {
        try (BulkLoad change = writer.bulkLoad()) {
            notes.accept(change::note);
            change.commit();
        }
    }
}
