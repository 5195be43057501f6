package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.LoadSpans;
import io.rangecube.ingest.check.SeriesCells;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.InputFile;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * The fingerprints of the files that a cube has taken, kept in its notes. The same content with other constants or
 * another date makes other rows, so it counts as another file.
 */
final class LoadedFiles {
    private final Earlier before;
    private final LoadInputs inputs;
    private final FileOptions options;
    private final Map<String, String> added = new LinkedHashMap<>();

    LoadedFiles(Earlier before, LoadInputs inputs) {
        this.before = before;
        this.inputs = inputs;
        options = inputs.options();
    }

    /** A live pass cannot take rows back, so it first reads its files through for their fingerprints. */
    void requireAllNew() {
        boolean numbered = options.sequenceColumn != null;
        // Sequence numbers and overwrites make a repeat harmless.
        if ((numbered && !before.unnumbered()) || options.overwriteAll || options.again) {
            return;
        }
        LoadedFiles planned = new LoadedFiles(before, inputs);
        for (InputFile input : inputs.files()) {
            if (!input.live()) {
                // Two lines of a numbered feed may well be the same.
                (numbered ? new LoadedFiles(before, inputs) : planned).readThrough(input);
            }
        }
    }

    private void readThrough(InputFile input) {
        try (FileScan scan = new FileScan(input, inputs.mapping(), options)) {
            boolean anyRows = false;
            while (scan.table().next() != null) {
                anyRows = true;
            }
            if (anyRows) {
                addNew(scan);
            }
        } catch (IOException e) {
            throw LoadInputs.unreadable(input.name(), e);
        }
    }

    /** Adds a file that has been read to its end. It refuses one that this load has already taken, or whose rows the cube may still have. */
    void addNew(FileScan scan) {
        String name = scan.input().name();
        String twice = added.get(key(scan));
        String earlier =
                twice != null || options.replace ? twice : before.notes().get(key(scan));
        if (earlier != null && !options.again && (twice != null || mayStillHave(scan))) {
            throw new LoadException(name + " was already loaded" + (earlier.equals(name) ? "" : ", as " + earlier)
                    + ": add --again to count its rows twice"
                    + (twice != null ? "" : ", or give load --replace to put them in the place of those"));
        }
        add(scan);
    }

    /** Whether the cube has anything where a row of the file belongs. If not, those rows were deleted or trimmed. */
    private boolean mayStillHave(FileScan scan) {
        Cube cube = before.reader();
        if (cube == null) {
            return false;
        }
        SeriesCells cells = new SeriesCells(cube);
        boolean[] found = {false};
        new LoadInputs(List.of(scan.input()), scan.binding().mapping, options, () -> false).read((_, rows) -> {
            for (int row = 0; row < rows.count && !found[0]; row++) {
                cells.select(rows.membersOf(row, cells.categories()));
                boolean repeated = (rows.flags[row] & ParsedRows.REPEATED_TIME) != 0;
                found[0] =
                        cells.hasAt(rows.times[row]) || (repeated && cells.hasAt(rows.times[row] + rows.repeatedNanos));
            }
            return !found[0];
        });
        return found[0];
    }

    void add(FileScan scan) {
        added.putIfAbsent(key(scan), scan.input().name());
    }

    private String key(FileScan scan) {
        return LoadSpans.FILE_NOTE + scan.fingerprint() + "-"
                + Integer.toHexString((options.constants + " " + options.date).hashCode());
    }

    void remember(BiConsumer<String, String> note) {
        added.forEach(note);
    }
}
