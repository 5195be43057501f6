package io.rangecube.ingest;

/**
 * Learns of what the writer drops after accepting it. Each call comes before the ticket is visible, on the writer's
 * thread, so it must be quick and cannot wait for the writer. An exception goes to the thread's handler for uncaught
 * exceptions, and the writer carries on.
 */
public interface WriterListener {
    /** An event, a cancel or a correction was dropped, since its source has had its number or has moved too far past it. */
    default void onDuplicate(long ticket, String source, long sequence) {}

    /** A cancel or a correction that was submitted without waiting was refused, and changed no cell. */
    default void onRefusal(long ticket, String cause) {}
}
