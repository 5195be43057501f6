package io.rangecube.index.format2;

import io.rangecube.index.event.Events;
import io.rangecube.index.event.HistoryVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.timeline.RowCursor;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The events that a cube of format 2 keeps beside its cells, in one tree. A row is:
 *
 * <pre>
 *   time, or without time the first coordinate | arrival number | flags | a coordinate per dimension | the inputs
 * </pre>
 *
 * @param root the link to that tree, which is sorted by its first two columns, and has the replaced events too
 * @param ids the link to a tree of ids, with four columns of which three are its key
 * @param overwritten a trie of the first coordinates at which an overwrite has replaced events
 */
public record EventLog(CompiledSchema schema, Blocks blocks, long root, long ids, long overwritten) {
    private static final int KEY = 0;
    private static final int ARRIVAL = 1;
    private static final int FLAGS = 2;
    private static final int FIRST_COORDINATE = 3;

    private RowCursor cursor() {
        return new RowCursor(blocks, root, FIRST_COORDINATE + schema.dimensionCount() + schema.inputCount(), 2);
    }

    /** Visits the events in order of time. */
    public void forEach(HistoryVisitor visitor) {
        long[] row = new long[Events.rowLongs(schema)];
        Arrays.fill(row, Formula.MISSING);
        RowCursor ahead = cursor();
        boolean more = ahead.next();
        Trie marks = new Trie(1);
        Map<List<Long>, NavigableSet<Long>> overwrites = new HashMap<>();
        long bucket = -1;
        for (RowCursor rows = cursor(); rows.next(); ) {
            if (rows.value(FIRST_COORDINATE) != bucket) {
                bucket = rows.value(FIRST_COORDINATE);
                overwrites.clear();
                boolean marked = marks.find(blocks, overwritten, bucket) != Blocks.NONE;
                for (; marked && more && ahead.value(FIRST_COORDINATE) <= bucket; more = ahead.next()) {
                    if (ahead.value(FIRST_COORDINATE) == bucket && (ahead.value(FLAGS) & Events.OVERWRITES) != 0) {
                        overwrites
                                .computeIfAbsent(cellOf(ahead), _ -> new TreeSet<>())
                                .add(ahead.value(ARRIVAL));
                    }
                }
            }
            row[Events.FLAGS] = rows.value(FLAGS) & Events.VOLUME_ONLY;
            row[Events.TIME] = schema.hasTime() ? rows.value(KEY) : 0;
            for (int i = 0; i < schema.dimensionCount() + schema.inputCount(); i++) {
                row[Events.FIRST_COORDINATE + i] = rows.value(FIRST_COORDINATE + i);
            }
            NavigableSet<Long> ofCell = overwrites.isEmpty() ? null : overwrites.get(cellOf(rows));
            Long next = ofCell == null ? null : ofCell.higher(rows.value(ARRIVAL));
            visitor.visit(row, rows.value(ARRIVAL), next == null ? HistoryVisitor.COUNTS : next);
        }
    }

    private List<Long> cellOf(RowCursor rows) {
        return IntStream.range(0, schema.dimensionCount())
                .mapToObj(d -> rows.value(FIRST_COORDINATE + d))
                .toList();
    }

    /** Frees all three structures. */
    public void free(BlockWriter store) {
        cursor().free(store);
        new RowCursor(blocks, ids, 4, 3).free(store);
        Trie.free(store, overwritten);
    }
}
