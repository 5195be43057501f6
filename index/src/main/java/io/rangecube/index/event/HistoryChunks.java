package io.rangecube.index.event;

import io.rangecube.index.schema.CompiledSchema;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Collects the events of a history, and hands them on a bounded number at a time. Not thread-safe. */
public final class HistoryChunks implements HistoryVisitor {
    private static final int CHUNK_LONGS = 1 << 19;

    private final Events counting;
    private final Events replaced;
    private final long[] overwrites;
    private final Consumer<Events> countingSink;
    private final BiConsumer<Events, long[]> replacedSink;

    /** The first sink gets events with a noted span that count. The second gets the others, and the overwrite that has replaced each. */
    public HistoryChunks(
            CompiledSchema schema, Consumer<Events> countingSink, BiConsumer<Events, long[]> replacedSink) {
        this.countingSink = countingSink;
        this.replacedSink = replacedSink;
        counting = new Events(schema);
        replaced = new Events(schema);
        overwrites = new long[Integer.highestOneBit(CHUNK_LONGS / Events.rowLongs(schema))];
    }

    @Override
    public void visit(long[] row, long arrival, long replacedBy) {
        overwrites[replaced.size] = replacedBy;
        (replacedBy == COUNTS ? counting : replaced).add(row, arrival);
        if (counting.size + replaced.size == overwrites.length) {
            flush();
        }
    }

    /** Must come after the last event. */
    public void flush() {
        if (counting.size > 0) {
            counting.noteSpan();
            countingSink.accept(counting);
        }
        replacedSink.accept(replaced, overwrites);
        counting.size = 0;
        replaced.size = 0;
    }
}
