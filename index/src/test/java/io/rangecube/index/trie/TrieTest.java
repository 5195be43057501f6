package io.rangecube.index.trie;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class TrieTest {
    @Property(tries = 60, seed = "1")
    void equalsASortedMapAndLeavesEarlierVersionsAlone(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 62) int bits) {
        Random random = new Random(seed);
        try (ScratchBlocks store = new ScratchBlocks()) {
            Trie trie = new Trie(2);
            TreeMap<Long, Long> model = new TreeMap<>();
            long root = Blocks.NONE;
            for (int round = 0; round < 8; round++) {
                long oldRoot = root;
                TreeMap<Long, Long> oldModel = new TreeMap<>(model);
                for (int i = 0; i < 40; i++) {
                    long key = random.nextLong(1L << random.nextInt(1, bits + 1));
                    if (random.nextInt(3) == 0) {
                        key = model.ceilingKey(key) == null ? key : model.ceilingKey(key);
                        model.remove(key);
                        root = trie.put(store, root, key, new long[2]);
                    } else {
                        model.put(key, random.nextLong() | 1);
                        root = trie.put(store, root, key, new long[] {0, model.get(key)});
                    }
                    assertThat(trie.find(store.blocks(), root, key) != Blocks.NONE)
                            .isEqualTo(model.containsKey(key));
                }
                assertThat(entries(trie, store.blocks(), root)).isEqualTo(model);
                assertThat(entries(trie, store.blocks(), oldRoot)).isEqualTo(oldModel);
                store.commit();
            }
            Trie.free(store, root);
            assertThat(store.liveBytes()).isZero();
        }
    }

    private static Map<Long, Long> entries(Trie trie, Blocks blocks, long root) {
        Map<Long, Long> entries = new TreeMap<>();
        for (long key = 0, value; (value = trie.ceiling(blocks, root, key)) != Blocks.NONE; key = trie.key() + 1) {
            assertThat(trie.find(blocks, root, trie.key())).isEqualTo(value);
            entries.put(trie.key(), blocks.get(value, 1));
        }
        return entries;
    }

    @Property(tries = 20, seed = "2")
    void aBlobOfAnyLengthComesBackWhole(@ForAll @IntRange(max = 3) int chunks, @ForAll @IntRange(max = 2) int extra) {
        byte[] bytes = new byte[Math.max(0, chunks * 65_536 + extra - 1)];
        new Random(bytes.length).nextBytes(bytes);
        try (ScratchBlocks store = new ScratchBlocks()) {
            long blob = Blob.write(store, bytes);
            assertThat(Blob.read(store.blocks(), blob)).isEqualTo(bytes);
            Blob.free(store, blob);
            assertThat(store.liveBytes()).isZero();
        }
    }
}
