package io.rangecube.ingest.load.run;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.check.LoadSpans;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * The fingerprints of the files that a cube has taken, kept in its notes. The same content with other constants or
 * another date makes other rows, so it counts as another file.
 */
final class LoadedFiles {
    private final Map<String, String> notes;
    private final FileOptions options;
    private final Map<String, String> added = new LinkedHashMap<>();

    LoadedFiles(Map<String, String> notes, FileOptions options) {
        this.notes = notes;
        this.options = options;
    }

    LoadedFiles copy() {
        return new LoadedFiles(notes, options);
    }

    /** Adds a file that has been read to its end, and refuses one that the cube or this load has already taken. */
    void addNew(FileScan scan) {
        String name = scan.input().name();
        String earlier = notes.getOrDefault(key(scan), added.get(key(scan)));
        if (earlier != null && !options.again) {
            throw new LoadException(name + " was already loaded" + (earlier.equals(name) ? "" : ", as " + earlier)
                    + ": add --again to count its rows twice");
        }
        add(scan);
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
