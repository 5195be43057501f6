package io.rangecube.index.sequence;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.TreeMap;

/**
 * Reads sources as formats 1 and 2 stored them, without times. One trie leads from a source to its highest number plus one. A
 * second has three longs at each of these keys, for the sources that have a window:
 *
 * <pre>
 *   2^24 source              the window's length | the floor | the lowest number
 *   2^24 source + 1 + slot   a word's index | its bits | 0
 * </pre>
 */
public final class UntimedSources {
    private UntimedSources() {}

    /** No event of the cube is later than {@code lastTime}. */
    public static SeenNumbers read(Blocks blocks, long lasts, long windows, int source, long lastTime) {
        SeenNumbers seen = new SeenNumbers();
        NumberWindow numbers = seen.current().numbers;
        long stored = new Trie(1).find(blocks, lasts, source);
        long last = stored == Blocks.NONE ? SeenNumbers.NONE : blocks.get(stored, 0) - 1;
        long start = (long) source << SourceRecords.SOURCE_SHIFT;
        long head = new Trie(3).find(blocks, windows, start);
        long floor = last + 1;
        if (head != Blocks.NONE) {
            seen.resize(Math.toIntExact(blocks.get(head, 0)));
            floor = Math.max(blocks.get(head, 1), last + 1 - seen.window());
        }
        if (floor > 0 && (head == Blocks.NONE || blocks.get(head, 2) < floor)) {
            numbers.addAllThrough(floor - 1);
        }
        TreeMap<Long, Long> words = new TreeMap<>();
        SourceRecords.forEach(
                blocks,
                windows,
                start + 1,
                start + (1L << SourceRecords.SOURCE_SHIFT),
                (_, index, bits, _) -> words.put(index, bits));
        for (var word : words.entrySet()) {
            numbers.addStored(word.getKey(), word.getValue(), floor);
        }
        bound(seen, lastTime);
        return seen;
    }

    /** Replays the highest number of a source that has no window. */
    public static void addAllThrough(SeenNumbers seen, long last) {
        seen.current().numbers.addAllThrough(last);
    }

    /** Replays a word of a source's window. */
    public static void addWord(SeenNumbers seen, long index, long bits) {
        seen.current().numbers.addStored(index, bits, 0);
    }

    /** Notes that none of a source's numbers so far is later than a time. */
    public static void bound(SeenNumbers seen, long lastTime) {
        if (seen.last() != SeenNumbers.NONE) {
            seen.current().times.addUnknown(seen.last(), lastTime);
        }
    }
}
