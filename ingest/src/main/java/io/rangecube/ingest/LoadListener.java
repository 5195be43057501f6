package io.rangecube.ingest;

/** Hears from a running {@link Loader}, on the thread that runs it. */
public interface LoadListener {
    /**
     * Called every few thousand rows. A load that has to read its files twice starts again from 0.
     *
     * @param fraction the part of the input that has been read, from 0 to 1; 0 for a stream
     * @param rows the rows read so far
     */
    default void progress(double fraction, long rows) {}

    /** Something was read by a rule that may not be what the file meant. */
    default void warning(String message) {}

    /** A load with {@link Loader#replace} is committed, and has taken the place of so many rows. */
    default void replaced(long rows) {}
}
