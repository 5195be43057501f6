package io.rangecube.index.state;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.BitSet;
import java.util.Objects;
import java.util.OptionalLong;
import org.agrona.collections.LongArrayList;

/**
 * The sequence numbers that a cube has had from one source. Every number up to the highest counts as seen, except
 * those in a <em>window</em> of the latest, for which there is a bit each. The bits lie in a ring of words, each tagged
 * with its index, so that a jump in the numbers costs nothing. A source with a window has these keys in a trie:
 *
 * <pre>
 *  2^24 source                the window's length | the floor | the lowest number
 *  2^24 source + 1 + slot     the word's index, which is a number divided by 64 | its bits | 0
 * </pre>
 *
 * <p>Not thread-safe.
 */
public final class SeenNumbers {
    /** Below every sequence number. */
    public static final long NONE = -1;

    public static final int MAX_WINDOW = 1 << 24;

    private static final int SOURCE_SHIFT = 24;

    private final Trie lasts = new Trie(1);
    private final Trie windows = new Trie(3);
    private final long[] value = new long[3];
    private final long[] end = new long[1];

    private long last = NONE;
    private int window;

    /** The numbers below this count as seen, since they came before the window did. */
    private long floor;

    private long lowest = Long.MAX_VALUE;
    private long[] indexes = {};
    private long[] bits = {};

    // What has changed since the last save.
    private final BitSet changedSlots = new BitSet();
    private boolean reshaped;
    private boolean lowered;

    static SeenNumbers read(Blocks blocks, Root root, int source) {
        SeenNumbers seen = new SeenNumbers();
        long last = seen.lasts.find(blocks, root.longs[Root.SEQUENCES], source);
        seen.last = last == Blocks.NONE ? NONE : blocks.get(last, 0) - 1;
        long first = (long) source << SOURCE_SHIFT;
        long head = seen.windows.find(blocks, root.longs[Root.WINDOWS], first);
        if (head != Blocks.NONE) {
            seen.allocate(Objects.checkIndex((int) blocks.get(head, 0), MAX_WINDOW + 1));
            seen.floor = blocks.get(head, 1);
            seen.lowest = blocks.get(head, 2);
            for (long key = first + 1, word;
                    (word = seen.windows.ceiling(blocks, root.longs[Root.WINDOWS], key)) != Blocks.NONE
                            && seen.windows.key() >>> SOURCE_SHIFT == source;
                    key = seen.windows.key() + 1) {
                seen.addWord(blocks.get(word, 0), blocks.get(word, 1));
            }
            seen.changedSlots.clear();
        }
        return seen;
    }

    private void allocate(int length) {
        window = length;
        indexes = new long[length == 0 ? 0 : length / Long.SIZE + 2];
        bits = new long[indexes.length];
        changedSlots.clear();
    }

    public long last() {
        return last;
    }

    public int window() {
        return window;
    }

    /** The least number that may still be missing. */
    private long start() {
        return Math.max(floor, last - window + 1);
    }

    private long word(long index) {
        int slot = (int) (index % indexes.length);
        return indexes[slot] == index ? bits[slot] : 0;
    }

    public boolean has(long number) {
        return number <= last && (window == 0 || number < start() || (word(number / Long.SIZE) >>> number & 1) != 0);
    }

    /** Adds a number that it does not have. */
    public void add(long number) {
        raiseTo(number);
        if (window > 0) {
            addWord(number / Long.SIZE, 1L << number);
        }
    }

    /** Makes a number the highest unless there is a higher one, without marking it in the window. */
    public void raiseTo(long number) {
        last = Math.max(last, number);
    }

    /** Marks some numbers in the window, unless it has moved past them. */
    public void addWord(long index, long added) {
        int slot = (int) (index % indexes.length);
        if (indexes[slot] <= index) {
            bits[slot] = word(index) | added;
            indexes[slot] = index;
            changedSlots.set(slot);
        }
        long least = index * Long.SIZE + Long.numberOfTrailingZeros(added);
        lowered |= least < lowest;
        lowest = Math.min(lowest, least);
    }

    /** The lowest number that is missing and would still be taken, above the lowest that was. */
    public OptionalLong firstGap() {
        if (last == NONE) {
            return OptionalLong.empty();
        }
        long number = window == 0 ? last : Math.max(start(), lowest) - 1;
        while (number < last && has(number + 1)) {
            number++;
        }
        return OptionalLong.of(number == Long.MAX_VALUE ? number : number + 1);
    }

    /** Changes the window's length. The numbers that count as seen stay so. */
    public void resize(int length) {
        long[] oldIndexes = indexes;
        long[] oldBits = bits;
        floor = start();
        lowest = lowestSeen();
        allocate(length);
        addWords(oldIndexes, oldBits);
        reshaped = true;
    }

    private long lowestSeen() {
        return window == 0 && last != NONE ? 0 : lowest;
    }

    private void addWords(long[] otherIndexes, long[] otherBits) {
        for (int slot = 0; window > 0 && slot < otherBits.length; slot++) {
            if (otherBits[slot] != 0) {
                addWord(otherIndexes[slot], otherBits[slot]);
            }
        }
    }

    /** Adds all that count as seen in another. */
    public void addAll(SeenNumbers other) {
        resize(Math.max(window, other.window));
        floor = Math.max(floor, other.start());
        lowest = Math.min(lowest, other.lowestSeen());
        raiseTo(other.last);
        addWords(other.indexes, other.bits);
    }

    /** Forgets every number, and keeps the window's length. */
    public void clear() {
        last = NONE;
        floor = 0;
        lowest = Long.MAX_VALUE;
        lowered = false;
        allocate(window);
        reshaped = true;
    }

    /** Stores what has changed, and adds the source, index and bits of each changed word to a list. */
    public void save(Root root, BlockWriter store, int source, LongArrayList words) {
        end[0] = last + 1;
        root.longs[Root.SEQUENCES] = lasts.put(store, root.longs[Root.SEQUENCES], source, end);
        long first = (long) source << SOURCE_SHIFT;
        while (reshaped
                && windows.ceiling(store.blocks(), root.longs[Root.WINDOWS], first) != Blocks.NONE
                && windows.key() >>> SOURCE_SHIFT == source) {
            put(root, store, windows.key(), 0, 0, 0);
        }
        if (window > 0 && (reshaped || lowered)) {
            put(root, store, first, window, floor, lowest);
        }
        if (lowered) {
            // Its word may have left the window already, and a replay must still learn of it.
            words.addLong(source);
            words.addLong(lowest / Long.SIZE);
            words.addLong(1L << lowest);
        }
        for (int slot = changedSlots.nextSetBit(0); slot >= 0; slot = changedSlots.nextSetBit(slot + 1)) {
            put(root, store, first + 1 + slot, indexes[slot], bits[slot], 0);
            words.addLong(source);
            words.addLong(indexes[slot]);
            words.addLong(bits[slot]);
        }
        changedSlots.clear();
        reshaped = false;
        lowered = false;
    }

    private void put(Root root, BlockWriter store, long key, long first, long second, long third) {
        value[0] = first;
        value[1] = second;
        value[2] = third;
        root.longs[Root.WINDOWS] = windows.put(store, root.longs[Root.WINDOWS], key, value);
    }
}
