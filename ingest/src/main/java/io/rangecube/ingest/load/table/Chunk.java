package io.rangecube.ingest.load.table;

/** Consecutive rows of a table. Immutable. Lines are counted from 1 within the chunk. */
public interface Chunk {
    /** Receives rows in order. Blank lines and repeated headers are not rows. */
    interface Visitor {
        /** The fields are valid only during the call. */
        void row(int line, Fields fields);

        /** A row that cannot be split into the table's columns. */
        void malformed(int line, String reason);
    }

    /** Visits every row, and returns the number of lines that the chunk covers. */
    int split(Visitor visitor);

    /** The text of each line, for the record of bad rows. */
    String[] lines();
}
