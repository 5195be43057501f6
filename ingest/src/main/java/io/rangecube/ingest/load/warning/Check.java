package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.load.row.ParsedRows;

/** Looks for one kind of mistake in the rows of a pass. Not thread-safe. */
abstract class Check {
    final Warnings warnings;

    Check(Warnings warnings) {
        this.warnings = warnings;
    }

    abstract void inspect(ParsedRows rows);

    /** Judges the rows so far: after the last one, and in a live pass before any are sent. */
    void judge() {}

    void endOfFile() {}

    /** Warns of what only all rows can show. */
    void conclude() {}
}
