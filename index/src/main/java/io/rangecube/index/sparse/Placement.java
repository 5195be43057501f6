package io.rangecube.index.sparse;

import io.rangecube.index.array.KeyedList;
import java.util.Arrays;

/**
 * The R*-tree's three choices (Beckmann, Kriegel, Schneider and Seeger, 1990): which subtree takes an entry, which
 * entries leave a full node to be inserted again, and how a full node splits. Not thread-safe.
 */
final class Placement {
    private static final int MIN_ENTRIES = Node.CAPACITY * 2 / 5;
    private static final int REINSERTED = Node.CAPACITY * 3 / 10;

    private final SparseLayout layout;
    private final int axes;
    private final KeyedList order = new KeyedList();

    /** Boxes are the lowest coordinates, then the highest. By position in the order: of all up to it, and from it on. */
    private final long[][] heads;

    private final long[][] tails;
    private final long[][] boxes;
    private final long[] grown;

    /** By axis: the length of the whole tree. The axes have unrelated units, so lengths count as shares of it. */
    private final double[] spans;

    Placement(SparseLayout layout) {
        this.layout = layout;
        axes = layout.axes;
        heads = new long[Node.CAPACITY + 1][2 * axes];
        tails = new long[Node.CAPACITY + 1][2 * axes];
        boxes = new long[Node.CAPACITY + 1][2 * axes];
        grown = new long[2 * axes];
        spans = new double[axes];
    }

    /** Measures the tree, before a node of it is relieved. */
    void scaleTo(Node root) {
        readBoxes(root);
        sortAlong(root.count, 0);
        for (int axis = 0; axis < axes; axis++) {
            spans[axis] = length(tails[0], axis);
        }
    }

    /**
     * The child whose box grows least to take an entry, by overlap with its siblings just above the leaves and then by
     * volume; -1 if all the children are regions.
     */
    int chooseChild(Node node, long[] entry) {
        readBoxes(node);
        order.clear();
        int smallest = -1;
        for (int i = 0; i < node.count; i++) {
            if (!Node.isRegion(node.link(i))) {
                grow(i, entry);
                order.add(Double.doubleToLongBits(volume(grown) - volume(boxes[i])), i);
                if (Arrays.equals(grown, boxes[i]) && (smallest < 0 || volume(grown) < volume(boxes[smallest]))) {
                    smallest = i;
                }
            }
        }
        if (smallest >= 0 || order.size() == 0) {
            return smallest;
        }
        order.sort();
        int best = order.item(0);
        double least = Double.POSITIVE_INFINITY;
        for (int position = 0; node.level == 1 && position < order.size() && least > 0; position++) {
            int candidate = order.item(position);
            grow(candidate, entry);
            double added = 0;
            for (int i = 0; i < node.count && added < least; i++) {
                added += i == candidate ? 0 : overlap(grown, boxes[i]) - overlap(boxes[candidate], boxes[i]);
            }
            if (added < least) {
                least = added;
                best = candidate;
            }
        }
        return best;
    }

    /** A bit for each of the entries that lie farthest from the node's centre. */
    long chooseReinserted(Node node) {
        readBoxes(node);
        sortAlong(node.count, 0);
        long[] whole = tails[0];
        order.clear();
        for (int i = 0; i < node.count; i++) {
            double distance = 0;
            for (int axis = 0; axis < axes; axis++) {
                long offset = boxes[i][axis] + boxes[i][axes + axis] - whole[axis] - whole[axes + axis];
                double relative = (double) offset / spans[axis];
                distance += relative * relative;
            }
            order.add(Double.doubleToLongBits(distance), i);
        }
        order.sort();
        return bitsFrom(node.count - REINSERTED);
    }

    /** A bit for each entry that moves to a new node: along the axis of least margin, the cut of least overlap. */
    long chooseSplit(Node node) {
        readBoxes(node);
        int bestAxis = 0;
        double leastMargin = Double.POSITIVE_INFINITY;
        for (int axis = 0; axis < axes; axis++) {
            double margin = marginAlong(node.count, axis) + marginAlong(node.count, axes + axis);
            if (margin < leastMargin) {
                leastMargin = margin;
                bestAxis = axis;
            }
        }
        long moved = 0;
        double leastOverlap = Double.POSITIVE_INFINITY;
        double leastVolume = Double.POSITIVE_INFINITY;
        for (int end = bestAxis; end < 2 * axes; end += axes) {
            sortAlong(node.count, end);
            for (int cut = MIN_ENTRIES; cut <= node.count - MIN_ENTRIES; cut++) {
                double overlap = overlap(heads[cut - 1], tails[cut]);
                double volume = volume(heads[cut - 1]) + volume(tails[cut]);
                if (overlap < leastOverlap || (overlap == leastOverlap && volume < leastVolume)) {
                    leastOverlap = overlap;
                    leastVolume = volume;
                    moved = bitsFrom(cut);
                }
            }
        }
        return moved;
    }

    private double marginAlong(int count, int end) {
        sortAlong(count, end);
        double margin = 0;
        for (int cut = MIN_ENTRIES; cut <= count - MIN_ENTRIES; cut++) {
            for (int axis = 0; axis < axes; axis++) {
                margin += (length(heads[cut - 1], axis) + length(tails[cut], axis)) / spans[axis];
            }
        }
        return margin;
    }

    /** Orders the boxes by one of their coordinates, and finds the heads and tails. */
    private void sortAlong(int count, int end) {
        order.clear();
        for (int i = 0; i < count; i++) {
            order.add(boxes[i][end], i);
        }
        order.sort();
        for (int i = 0, j = count - 1; i < count; i++, j--) {
            long[] first = boxes[order.item(i)];
            long[] last = boxes[order.item(j)];
            unite(first, i == 0 ? first : heads[i - 1], heads[i]);
            unite(last, i == 0 ? last : tails[j + 1], tails[j]);
        }
    }

    private long bitsFrom(int position) {
        long bits = 0;
        for (int i = position; i < order.size(); i++) {
            bits |= 1L << order.item(i);
        }
        return bits;
    }

    private void readBoxes(Node node) {
        for (int i = 0; i < node.count; i++) {
            for (int axis = 0; axis < axes; axis++) {
                boxes[i][axis] = node.lowest(axis, i);
                boxes[i][axes + axis] = node.highest(axis, i);
            }
        }
    }

    private void grow(int child, long[] entry) {
        for (int axis = 0; axis < axes; axis++) {
            grown[axis] = Math.min(boxes[child][axis], entry[axis]);
            grown[axes + axis] = Math.max(boxes[child][axes + axis], entry[layout.highest + axis]);
        }
    }

    private void unite(long[] a, long[] b, long[] union) {
        for (int axis = 0; axis < axes; axis++) {
            union[axis] = Math.min(a[axis], b[axis]);
            union[axes + axis] = Math.max(a[axes + axis], b[axes + axis]);
        }
    }

    private double length(long[] box, int axis) {
        return (double) (box[axes + axis] - box[axis] + 1);
    }

    private double volume(long[] box) {
        double volume = 1;
        for (int axis = 0; axis < axes; axis++) {
            volume *= length(box, axis);
        }
        return volume;
    }

    private double overlap(long[] a, long[] b) {
        double volume = 1;
        for (int axis = 0; axis < axes && volume > 0; axis++) {
            volume *= (double) Math.max(0, Math.min(a[axes + axis], b[axes + axis]) - Math.max(a[axis], b[axis]) + 1);
        }
        return volume;
    }
}
