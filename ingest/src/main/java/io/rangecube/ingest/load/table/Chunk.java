package io.rangecube.ingest.load.table;

import io.rangecube.ingest.load.value.BadValue;
import java.util.function.IntFunction;

/** Consecutive rows of a table. Immutable. Lines are counted from 1 within the chunk. */
public interface Chunk {
    /** Receives rows in order. Blank lines and repeated headers are not rows. */
    interface Visitor {
        /** The fields are valid only during the call. */
        void row(int line, Fields fields);

        /** A row that cannot be split into the table's columns. One that has too many fields may still hold good values. */
        default void malformed(int line, String reason, BadValue.Kind kind) {}
    }

    /** Visits every row, and returns the number of lines that the chunk covers. */
    int split(Visitor visitor);

    /** Gives the text of the row that starts on a line, for messages and for the record of bad rows. */
    IntFunction<String> rowTexts();
}
