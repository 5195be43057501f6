package io.rangecube.ingest;

import io.rangecube.CubeException;

/**
 * Learns of what the writer drops after accepting it. Each call comes before the ticket is visible, on the writer's
 * thread, so it must be quick and cannot wait for the writer. An exception other than a refusal goes to the thread's handler for uncaught
 * exceptions, and the writer carries on.
 */
public interface WriterListener {
    /** An event, a cancel or a correction was dropped, since its source has had its number or has moved too far past it. */
    default void onDuplicate(long ticket, String source, long sequence) {}

    /**
     * Something that nobody was waiting for was refused, and changed no cell: a submitted cancel or correction, or an event whose
     * sequence number belongs to another. A cancel that has {@linkplain Appender#cancel waited for a gap} is refused long after its ticket, which is 0 if an earlier writer took it. By default this throws the refusal, and the next {@link CubeWriter#flush}, wait or {@code close} then throws
     * it to its caller.
     */
    default void onRefusal(long ticket, String cause) {
        throw new CubeException(CubeException.Reason.REFUSED, cause, null);
    }
}
