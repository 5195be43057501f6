package io.rangecube.index.format1;

import static io.rangecube.index.format1.ClockTimeline.BITMAP;
import static io.rangecube.index.format1.ClockTimeline.REF;
import static io.rangecube.index.format1.ClockTimeline.WIDTHS;

import io.rangecube.storage.heap.Blocks;

/** A flyweight over the link to one node of a {@link ClockTimeline}. */
final class ClockNode {
    long ref;
    long bitmap;
    long widths;
    int level;

    /** Moves to the root of a series. */
    ClockNode wrap(long[] entry) {
        return wrap(entry, ClockTimeline.level(entry));
    }

    ClockNode wrap(long[] link, int linkLevel) {
        ref = link[REF];
        bitmap = link[BITMAP];
        widths = link[WIDTHS];
        level = linkLevel;
        return this;
    }

    /** Moves to the child in one row of a branch, which may be this flyweight itself. */
    ClockNode wrapChild(Blocks blocks, ClockBranch branch, ClockNode parent, int row) {
        long link = parent.ref + (long) branch.link(row) * Long.BYTES;
        level = parent.level - 1;
        ref = blocks.checked(blocks.get(link, REF));
        bitmap = blocks.get(link, BITMAP);
        widths = blocks.get(link, WIDTHS);
        return this;
    }
}
