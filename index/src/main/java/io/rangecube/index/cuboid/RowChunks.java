package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Collects the cells and the events of a scan, and hands them on a bounded number at a time. Not thread-safe. */
public final class RowChunks {
    private static final int CHUNK_LONGS = 1 << 20;

    private final Events events;
    private final CellBatch cells;
    private final int chunkEvents;

    public RowChunks(CompiledSchema schema) {
        events = new Events(schema);
        cells = new CellBatch(schema.dimensionCount(), schema.lanes());
        chunkEvents = Integer.highestOneBit(CHUNK_LONGS / Events.rowLongs(schema));
    }

    /** Runs a scan. The events that the sink gets are numbered, and their {@linkplain Events#noteSpan span} is noted. */
    public void run(
            BiConsumer<CellVisitor, EventVisitor> scan, Consumer<CellBatch> cellSink, Consumer<Events> eventSink) {
        EventVisitor collector = (point, time, stamp, inputs) -> {
            events.add(point, time, stamp, inputs);
            if (events.size == chunkEvents) {
                flush(eventSink);
            }
        };
        cells.inChunks(visitor -> scan.accept(visitor, collector), false, cellSink);
        flush(eventSink);
    }

    private void flush(Consumer<Events> sink) {
        if (events.size > 0) {
            events.noteSpan();
            sink.accept(events);
            events.size = 0;
        }
    }
}
