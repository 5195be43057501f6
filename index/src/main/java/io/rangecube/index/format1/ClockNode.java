package io.rangecube.index.format1;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.Blocks;
import java.util.stream.LongStream;

/**
 * Reads a node of a {@link ClockTimeline}. Its link is three longs: its reference, the bitmap of its used slots, and
 * for a leaf the widths of its sums. A leaf has a row for each cell, with each lane in as few whole bytes as it needs:
 *
 * <pre>
 *   rows x stride   the sums, row by row: signed prefix sums, of as many bytes as the lane's four bits in the link's
 *                   widths say (lane 0 lowest); lanes from 16 on take 8 bytes
 *   10 bytes each   per selector lane: u16 the widths of this and earlier selector lanes added up, i64 its base
 *   rows x width    per selector lane, its column: unsigned, 0 for none, otherwise the value minus the base
 *   8 bytes         padding, so that any value can be read as a long
 * </pre>
 *
 * <p>A branch is whole longs. Its capacity is its number of rows rounded up to a power of two, and at most 60:
 *
 * <pre>
 *   capacity x (3 + sums)   per child: its link, then the sums of it and all earlier children
 *   capacity, each          per selector lane, its column: each child's extreme
 * </pre>
 *
 * <p>A reused flyweight; not thread-safe.
 */
final class ClockNode {

    static final int FAN_OUT = 60;
    static final int MAX_LEVEL = 8;
    static final int LINK_LONGS = 3;

    private static final int PACKED_SUMS = 16;
    private static final int COLUMN_HEADER_BYTES = Character.BYTES + Long.BYTES;
    private static final long NIBBLES = 0x0f0f_0f0f_0f0f_0f0fL;

    /** By level, the coordinates in one slot. */
    private static final long[] SPANS =
            LongStream.iterate(1, span -> span * FAN_OUT).limit(MAX_LEVEL + 1).toArray();

    /** 0 for a leaf. */
    final int level;

    long ref;

    private final Lanes lanes;
    private Blocks blocks = new Blocks();
    private long bitmap;
    private long widths;
    private long origin;

    ClockNode(Lanes lanes, int level) {
        this.lanes = lanes;
        this.level = level;
    }

    /** Moves to the node of a link, whose first slot starts at a coordinate. */
    ClockNode open(Blocks from, long linkRef, long linkBitmap, long linkWidths, long first) {
        blocks = from;
        ref = blocks.checked(linkRef);
        bitmap = linkBitmap;
        widths = linkWidths;
        origin = first;
        return this;
    }

    /** Moves to a child of a branch. */
    ClockNode open(ClockNode parent, int row) {
        int link = row * (LINK_LONGS + lanes.sums());
        return open(
                parent.blocks,
                parent.blocks.get(parent.ref, link),
                parent.blocks.get(parent.ref, link + 1),
                parent.blocks.get(parent.ref, link + 2),
                parent.start(row));
    }

    int rows() {
        return Long.bitCount(bitmap);
    }

    /** A row's first coordinate. */
    long start(int row) {
        return origin + Long.numberOfTrailingZeros(Long.expand(1L << row, bitmap)) * SPANS[level];
    }

    /** The number of rows that start before a coordinate. */
    int startingBefore(long coordinate) {
        return rowsBefore(Math.ceilDiv(coordinate - origin, SPANS[level]));
    }

    /** The number of rows that lie wholly before one. */
    int whollyBefore(long coordinate) {
        return rowsBefore(Math.floorDiv(coordinate - origin, SPANS[level]));
    }

    private int rowsBefore(long slot) {
        return Long.bitCount(bitmap & ((1L << Math.clamp(slot, 0, FAN_OUT)) - 1));
    }

    /** Combines the rows {@code [from, to)}, which are not none, into an accumulator. */
    void addRows(int from, int to, Accumulator into) {
        for (int lane : into.sumLanes) {
            into.add(lane, lanes.minus(lane, prefix(to - 1, lane), from == 0 ? 0 : prefix(from - 1, lane)));
        }
        into.reads += (into.sumLanes.length == 0 ? 0 : 2) + (long) into.selectors.length * (to - from);
        for (int selector : into.selectors) {
            int lane = lanes.start(selector);
            for (int row = from; row < to; row++) {
                if (lanes.width(selector) == Lanes.TIMED) {
                    into.offer(lane, extreme(row, lane), extreme(row, lane + 1), extreme(row, lane + 2));
                } else {
                    into.offer(lane, extreme(row, lane));
                }
            }
        }
    }

    /** A lane's sum over the rows up to and including one. */
    private long prefix(int row, int lane) {
        if (level > 0) {
            return blocks.get(ref, row * (LINK_LONGS + lanes.sums()) + LINK_LONGS + lane);
        }
        int width = bytesBefore(lane + 1) - bytesBefore(lane);
        int unused = Long.SIZE - Byte.SIZE * width;
        return unsigned(row * bytesBefore(lanes.sums()) + bytesBefore(lane), width) << unused >> unused;
    }

    private long extreme(int row, int lane) {
        int column = lane - lanes.sums();
        if (level > 0) {
            int capacity = Math.min(FAN_OUT, 1 << -Integer.numberOfLeadingZeros(rows() - 1));
            return blocks.get(ref, capacity * (LINK_LONGS + lane) + row);
        }
        int headers = rows() * bytesBefore(lanes.sums());
        int header = headers + column * COLUMN_HEADER_BYTES;
        int before = column == 0 ? 0 : (int) unsigned(header - COLUMN_HEADER_BYTES, Character.BYTES);
        int width = (int) unsigned(header, Character.BYTES) - before;
        int columns = headers + (lanes.count() - lanes.sums()) * COLUMN_HEADER_BYTES;
        long code = unsigned(columns + before * rows() + row * width, width);
        return code == 0 ? Lanes.NONE : unsigned(header + Character.BYTES, Long.BYTES) + code;
    }

    /** The bytes of a leaf's row that come before a sum lane. */
    private int bytesBefore(int lane) {
        long earlier = lane < PACKED_SUMS ? widths & ((1L << (4 * lane)) - 1) : widths;
        long pairs = (earlier & NIBBLES) + ((earlier >>> 4) & NIBBLES);
        return (int) ((pairs * 0x0101_0101_0101_0101L) >>> 56) + Math.max(0, lane - PACKED_SUMS) * Long.BYTES;
    }

    /** Up to eight bytes of the node. The mask takes two shifts, since one of 64 would be none. */
    private long unsigned(int offset, int width) {
        long mask = (1L << (4 * width) << (4 * width)) - 1;
        return blocks.segment(ref).get(Blocks.LONG, Blocks.offset(ref) + offset) & mask;
    }
}
