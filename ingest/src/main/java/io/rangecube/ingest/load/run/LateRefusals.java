package io.rangecube.ingest.load.run;

import io.rangecube.ingest.WriterListener;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Collects, for a live run, the refusals of cancels that have waited for a gap. Its other refusals come at once. Thread-safe. */
final class LateRefusals implements WriterListener {
    /** The ticket is 0 if an earlier run has sent the cancel. */
    record Refusal(long ticket, String cause) {}

    final Queue<Refusal> queue = new ConcurrentLinkedQueue<>();

    @Override
    public void onRefusal(long ticket, String cause) {
        queue.add(new Refusal(ticket, cause));
    }
}
