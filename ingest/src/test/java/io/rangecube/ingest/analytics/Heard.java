package io.rangecube.ingest.analytics;

import io.rangecube.ingest.WriterListener;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A listener that writes down what it hears. */
final class Heard implements WriterListener {
    final List<String> lines = new CopyOnWriteArrayList<>();

    @Override
    public void onDuplicate(long ticket, String source, long sequence) {
        lines.add(ticket + " duplicate " + source + " " + sequence);
    }

    @Override
    public void onRefusal(long ticket, String cause) {
        lines.add(ticket + " " + cause);
    }
}
