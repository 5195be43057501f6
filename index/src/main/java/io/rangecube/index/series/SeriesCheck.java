package io.rangecube.index.series;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Digest;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.GroupFolder;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.index.timeline.LeafCursor;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Recomputes what a state derives from its series of events. */
public final class SeriesCheck {
    private static final int CHUNK_ROWS = 4096;

    private final SeriesShape shape;
    private final SeriesRoots roots;
    private final Blocks blocks;
    private final long arrivals;
    private final Consumer<String> problems;

    public SeriesCheck(SeriesShape shape, SeriesRoots roots, Blocks blocks, long arrivals, Consumer<String> problems) {
        this.shape = shape;
        this.roots = roots;
        this.blocks = blocks;
        this.arrivals = arrivals;
        this.problems = problems;
    }

    /** Checks the trees and the order of all kinds of series, and that the ids lead to just the events that have them. */
    public void events() {
        long[] ids = {0};
        int idColumn = EventRows.FIRST_INPUT + shape.schema.idInput();
        check(SeriesRoots.EVENTS, shape.events, (member, rows) -> {
            for (int i = 0; shape.schema.idInput() >= 0 && i < rows.size; i++) {
                long id = rows.value(i, idColumn);
                ids[0] +=
                        id == Formula.MISSING ? 0 : hash(member, EventFinder.keyOf(id), rows, i, EventRows.COORDINATE);
            }
        });
        check(SeriesRoots.IDS, shape.ids, (member, rows) -> {
            for (int i = 0; i < rows.size; i++) {
                ids[0] -= hash(member, rows.coordinates()[i], rows, i, EventRows.FIRST_INPUT);
            }
        });
        check(SeriesRoots.REPLACED, shape.replaced, (_, _) -> {});
        if (ids[0] != 0) {
            problems.accept("the ids do not lead to the events that have them");
        }
    }

    private static long hash(long member, long id, Columns rows, int index, int timeColumn) {
        return Digest.of(member, new long[] {id, rows.value(index, EventRows.STAMP), rows.value(index, timeColumn)});
    }

    private void check(int which, Timeline layout, SeriesWalk.Chunks action) {
        MemberDirectory members = new MemberDirectory(roots, which, blocks, () -> {});
        EventScan scan = new EventScan(layout, blocks, () -> {});
        Columns rows = new Columns(layout.eventColumns());
        Columns previous = new Columns(layout.eventColumns());
        var trees = layout.newReader();
        for (long member = 0; (member = members.next(member)) >= 0; member++) {
            long[] entry = members.entry;
            trees.verify(blocks, entry, problems);
            boolean ordered = true;
            previous.size = 0;
            for (scan.window(Long.MIN_VALUE, Long.MAX_VALUE).start(entry); scan.next(rows, CHUNK_ROWS); ) {
                ordered &= previous.size == 0 || previous.compare(0, rows, 0) < 0;
                for (int i = 1; i < rows.size; i++) {
                    ordered &= rows.compare(i - 1, rows, i) < 0;
                }
                previous.size = 0;
                previous.append(rows, rows.size - 1, rows.size);
                action.accept(member, rows);
            }
            Columns tail = scan.tail(entry, arrivals);
            if (!ordered || (tail.size > 0 && tail.coordinates()[0] < entry[Timeline.TAIL_FIRST])) {
                problems.accept("the events of member " + member + " are out of order");
            }
            action.accept(member, tail);
        }
    }

    /** Checks each row of a cuboid's sums by blocks against the events of its block. */
    void blockSums(CuboidShape cuboid, long directory) {
        BlockSums sums = new BlockSums(shape, cuboid, blocks, () -> {});
        MemberDirectory members = new MemberDirectory(roots, SeriesRoots.EVENTS, blocks, () -> {});
        GroupFolder groups = new GroupFolder(shape.schema, EventRows.INSTANTS, sums.columns.length);
        for (long member = 0; sums.members.ceiling(blocks, directory, member) != Blocks.NONE; member++) {
            member = sums.members.key();
            members.find(member);
            if (sums.find(directory, member) && digestOfRows(sums) != digestOfEvents(sums, members.entry, groups)) {
                problems.accept("the sums by blocks of member " + member + " differ from its events");
            }
        }
    }

    private long digestOfRows(BlockSums sums) {
        long[] digest = {sums.blocked[BlockSums.SUMMED]};
        LeafCursor rows = new LeafCursor(shape.events);
        Accumulator row = Accumulator.ofAll(shape.schema.lanes());
        sums.forEachCombination(combination -> {
            System.arraycopy(combination, 0, sums.combination, 0, combination.length);
            sums.findCombination();
            sums.trees.verify(blocks, sums.entry, problems);
            for (boolean on = rows.seek(blocks, sums.entry, sums.entry[Timeline.FIRST]);
                    on;
                    on = rows.step(blocks, 1)) {
                row.clear();
                rows.addTo(row);
                digest[0] += hash(rows, combination, row.values);
            }
        });
        return digest[0];
    }

    private static long hash(LeafCursor block, long[] combination, long[] lanes) {
        return Digest.of(Digest.of(Digest.of(1, new long[] {block.first, block.last}), combination), lanes);
    }

    private long digestOfEvents(BlockSums sums, long[] entry, GroupFolder groups) {
        BlockSums.BOUNDS.newReader().verify(blocks, sums.blocked, problems);
        EventScan scan = new EventScan(shape.events, blocks, () -> {});
        Columns rows = new Columns(shape.columns());
        BlockAreas areas = new BlockAreas(shape, sums, blocks);
        LeafCursor block = sums.bounds;
        long digest = 0;
        long reached = sums.blocked[Timeline.FIRST];
        for (boolean on = block.seek(blocks, sums.blocked, reached); on; on = block.step(blocks, 1)) {
            Map<List<Long>, long[]> cells = new HashMap<>();

            for (scan.window(reached, block.last + 1).start(entry); scan.next(rows, CHUNK_ROWS); digest += rows.size) {
                for (int group = 0, count = groups.group(rows.columns, sums.columns, 0, rows.size);
                        group < count;
                        group++) {
                    Long[] keys = new Long[sums.columns.length];
                    for (int key = 0; key < keys.length; key++) {
                        keys[key] = groups.key(group, key);
                    }
                    long[] cell = cells.computeIfAbsent(
                            Arrays.asList(keys), _ -> Accumulator.ofAll(shape.schema.lanes()).values);
                    shape.schema.lanes().merge(cell, groups.fold(group));
                }
            }
            for (Map.Entry<List<Long>, long[]> cell : cells.entrySet()) {
                Arrays.setAll(sums.combination, cell.getKey()::get);
                areas.set(entry, block.first, block.last, cell.getValue());
                digest += hash(block, sums.combination, cell.getValue());
            }
            // Blocks have no gaps between them.
            digest += block.first - reached;
            reached = block.last + 1;
        }
        return digest;
    }
}
