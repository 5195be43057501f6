package io.rangecube.ingest.load.run;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.FileOptions;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * The fingerprints of the files that a cube has taken, kept in its notes. The same content with other constants or
 * another date makes other rows, so it counts as another file.
 */
final class LoadedFiles {
    private static final String NOTE = "file.";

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

    /** Refuses a file that the cube or this load has already taken. */
    void requireNew(String name, String fingerprint) {
        String earlier = notes.getOrDefault(key(fingerprint), added.get(key(fingerprint)));
        if (earlier != null && !options.again) {
            throw new LoadException(name + " was already loaded" + (earlier.equals(name) ? "" : ", as " + earlier)
                    + ": add --again to count its rows twice");
        }
    }

    void add(String name, String fingerprint) {
        added.putIfAbsent(key(fingerprint), name);
    }

    private String key(String fingerprint) {
        return NOTE + fingerprint + "-" + Integer.toHexString((options.constants + " " + options.date).hashCode());
    }

    void remember(BiConsumer<String, String> note) {
        added.forEach(note);
    }
}
