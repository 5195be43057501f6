package io.rangecube.index.update;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CellGrouper;
import io.rangecube.index.cuboid.CuboidUpdater;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;

/**
 * Carries one batch of changes through every cuboid of a plan: the first, which has all dimensions, and then each
 * roll-up from the smallest batch of an earlier cuboid that it can be made from. Not thread-safe.
 */
final class CuboidsUpdater {
    private final State state;
    private final Lanes lanes;
    private final Masses masses;
    private final CuboidUpdater[] cuboids;
    private final Selection selection;
    private final Aggregate stored;
    private final long[] point;
    private final long[] cell;

    CuboidsUpdater(State state, BlockWriter store, Masses masses) {
        this.state = state;
        this.masses = masses;
        lanes = state.schema().lanes();
        CellGrouper grouper = new CellGrouper();
        cuboids = new CuboidUpdater[state.planner().cuboidCount()];
        Arrays.setAll(cuboids, i -> new CuboidUpdater(state.planner().cuboid(i).shape(), store, grouper));
        selection = new Selection(state.schema());
        stored = Aggregate.ofAll(lanes);
        point = new long[state.schema().dimensionCount()];
        cell = new long[lanes.count()];
    }

    CuboidUpdater cuboid(int index) {
        return cuboids[index];
    }

    /** Applies the cells that the first cuboid has gathered. One that assigns takes the place of the stored cell. */
    void applyGathered(boolean staged) {
        CellBatch cells = cuboids[0].cells();
        for (int i = 0; cells.anyAssigns && i < cells.size; i++) {
            if (cells.assigns[i]) {
                cells.get(i, point, cell);
                long[] old = read(0, point, -1);
                masses.remove(old);
                subtract(old, cells, i);
            }
        }
        applyAll(staged);
    }

    /** Gives one cell new contents, which may be empty. */
    void replace(long[] at, long[] contents) {
        CellBatch cells = cuboids[0].cells();
        cells.clear();
        cells.add(at, contents, true);
        subtract(read(0, at, -1), cells, 0);
        applyAll(false);
    }

    /** What a cuboid holds where the dimensions of a mask are as in a point. The array is reused. */
    long[] read(int cuboid, long[] at, int mask) {
        selection.point(at, mask);
        stored.clear();
        state.planner().cuboid(cuboid).at(state.root().directory(cuboid)).aggregate(selection, stored);
        return stored.values;
    }

    private void subtract(long[] old, CellBatch cells, int index) {
        for (int lane = 0; lane < lanes.sums(); lane++) {
            cells.lanes[lane][index] = lanes.minus(lane, cells.lanes[lane][index], old[lane]);
        }
    }

    private void applyAll(boolean staged) {
        Root root = state.root();
        for (int index = 0; index < cuboids.length; index++) {
            if (index > 0) {
                rollUp(index);
            }
            CuboidUpdater cuboid = cuboids[index];
            root.directory(index, cuboid.writer().apply(root.directory(index), cuboid.cells(), staged));
        }
    }

    private void rollUp(int index) {
        CuboidUpdater cuboid = cuboids[index];
        int mask = cuboid.shape().mask();
        int parent = 0;
        for (int other = 1; other < index; other++) {
            if (cuboids[other].shape().covers(mask) && cuboids[other].cells().size <= cuboids[parent].cells().size) {
                parent = other;
            }
        }
        cuboid.gather(cuboids[parent].cells());
        // An extreme has no inverse, so where one may have fallen it is looked up in the parent, which is up to date.
        CellBatch cells = cuboid.cells();
        for (int i = 0; cells.anyAssigns && lanes.selectors() > 0 && i < cells.size; i++) {
            if (cells.assigns[i]) {
                cells.get(i, point, cell);
                long[] extremes = read(parent, point, mask);
                for (int lane = lanes.sums(); lane < extremes.length; lane++) {
                    cells.lanes[lane][i] = extremes[lane];
                }
            }
        }
    }
}
