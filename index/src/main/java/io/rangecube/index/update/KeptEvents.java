package io.rangecube.index.update;

import io.rangecube.index.event.Events;
import io.rangecube.index.history.EventLog;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Root;
import io.rangecube.storage.heap.BlockWriter;
import org.jspecify.annotations.Nullable;

/** Changes the {@link EventLog} of a cube that keeps events, and does nothing in any other cube. Not thread-safe. */
final class KeptEvents {
    private final CompiledSchema schema;
    private final Root root;
    private final @Nullable EventLog log;

    KeptEvents(CompiledSchema schema, Root root, BlockWriter store) {
        this.schema = schema;
        this.root = root;
        log = schema.schema().keepsEvents() ? new EventLog(schema, store) : null;
    }

    void add(Events events) {
        if (log != null) {
            open(log).add(events);
            save(log);
        }
    }

    void remove(Events events) {
        if (log != null) {
            open(log).remove(events);
            save(log);
        }
    }

    void remove(long[] point, long arrival) {
        if (log != null) {
            open(log).remove(point, arrival, arrival);
            save(log);
        }
    }

    void dropBefore(long coordinate) {
        if (log != null) {
            open(log).dropBefore(EventLog.firstKey(schema, coordinate));
            save(log);
        }
    }

    private EventLog open(EventLog kept) {
        kept.root = root.longs[Root.EVENTS];
        kept.idRoot = root.longs[Root.IDS];
        return kept;
    }

    private void save(EventLog kept) {
        root.longs[Root.EVENTS] = kept.root;
        root.longs[Root.IDS] = kept.idRoot;
    }
}
