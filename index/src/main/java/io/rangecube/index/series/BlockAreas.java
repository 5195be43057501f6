package io.rangecube.index.series;

import io.rangecube.index.event.Columns;
import io.rangecube.index.event.Held;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.storage.heap.Blocks;

/** Works out the areas in a row of {@link BlockSums} from the events of its block. Unlike sums, they cannot be had from the row and a change to it. Not thread-safe. */
final class BlockAreas {
    private static final int RUN = 256;

    final Held[] areas;
    private final BlockSums sums;
    private final EventScan scan;
    private final Columns events;

    BlockAreas(SeriesShape shape, BlockSums sums, Blocks eventBlocks) {
        this.sums = sums;
        areas = Held.allOf(shape.schema);
        scan = new EventScan(shape.events, eventBlocks, () -> {});
        events = new Columns(shape.columns());
    }

    /** Sets those of the present combination, in the block from one instant through another. */
    void set(long[] series, long first, long last, long[] row) {
        for (Held held : areas) {
            sums.restrict(scan.filter);
            scan.wantColumns(held.clear().columns);
            for (scan.window(first, last + 1).start(series); scan.next(events, RUN); ) {
                held.add(events, 0, events.size);
            }
            held.store(row);
        }
    }
}
