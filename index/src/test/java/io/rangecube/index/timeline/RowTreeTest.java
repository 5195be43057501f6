package io.rangecube.index.timeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.index.event.Columns;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RowTreeTest {
    /** A row is a key in two columns and a value. */
    private static Columns rowsOf(SortedMap<Long, Long> rows) {
        Columns columns = new Columns(3);
        columns.reserve(rows.size());
        rows.forEach((key, value) -> {
            columns.columns[0][columns.size] = key >> 4;
            columns.columns[1][columns.size] = key & 15;
            columns.columns[2][columns.size++] = value;
        });
        return columns;
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void itHoldsWhatASortedMapDoesAndGivesBackEveryBlock(long seed) {
        Random random = new Random(seed);
        TreeMap<Long, Long> model = new TreeMap<>();
        RowTree tree = new RowTree(3, 2);
        try (ScratchBlocks store = new ScratchBlocks()) {
            RowCursor cursor = new RowCursor(store.blocks(), 3, 2);
            long root = 0;
            int most = 0;
            for (int round = 0; round < 300; round++) {
                long from = random.nextLong(-100_000, 100_000);
                int width = 1 << random.nextInt(4, 17);
                TreeMap<Long, Long> rows = new TreeMap<>();
                random.longs(random.nextInt(1 << random.nextInt(14)), from, from + width)
                        .forEach(key -> rows.put(key, random.nextLong() >> (key & 63)));
                if (round % 50 == 49) {
                    root = tree.dropBefore(store, root, from >> 4);
                    model.headMap(from & ~15).clear();
                } else if (round % 3 == 2) {
                    rows.putAll(model.subMap(from, from + width / 8));
                    root = tree.remove(store, root, rowsOf(rows));
                    rows.keySet().forEach(model::remove);
                } else {
                    rows.keySet().removeIf(model::containsKey);
                    root = tree.insert(store, root, rowsOf(rows));
                    model.putAll(rows);
                }
                most = Math.max(most, model.size());
                long start = round % 10 == 0 ? Integer.MIN_VALUE : from - 50;
                int limit = round % 10 == 0 ? Integer.MAX_VALUE : 300;
                List<Map.Entry<Long, Long>> found = new ArrayList<>();
                for (boolean more = cursor.seek(root, start >> 4, start & 15);
                        more && found.size() < limit;
                        more = cursor.next()) {
                    found.add(Map.entry(cursor.value(0) << 4 | cursor.value(1), cursor.value(2)));
                }
                assertThat(found)
                        .isEqualTo(model.tailMap(start).entrySet().stream()
                                .limit(limit)
                                .toList());
            }
            assertThat(most).as("rows for three levels").isGreaterThan(LeafCuts.MAX_EVENTS * Branch.FAN_OUT);
            assertThat(tree.remove(store, root, rowsOf(model))).isZero();
            assertThat(store.liveBytes()).isZero();
        }
    }
}
