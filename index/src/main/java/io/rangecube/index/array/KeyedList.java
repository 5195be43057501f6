package io.rangecube.index.array;

import java.util.Arrays;

/**
 * A list of ints, each with a long key. Unlike the JDK's sorts, its sort never allocates. A reused flyweight that keeps
 * its largest size; not thread-safe.
 */
public final class KeyedList {
    private static final int INSERTION_SORT_LIMIT = 16;

    private long[] keys = new long[INSERTION_SORT_LIMIT];
    private int[] items = new int[INSERTION_SORT_LIMIT];
    private int size;
    private long random = 1;

    public int size() {
        return size;
    }

    public long key(int position) {
        return keys[position];
    }

    public int item(int position) {
        return items[position];
    }

    public void clear() {
        size = 0;
    }

    public void add(long key, int item) {
        if (size == keys.length) {
            keys = Arrays.copyOf(keys, size * 2);
            items = Arrays.copyOf(items, size * 2);
        }
        keys[size] = key;
        items[size++] = item;
    }

    public void set(int position, long key, int item) {
        keys[position] = key;
        items[position] = item;
    }

    /** Adds to a sorted list, which stays sorted. */
    public void insert(long key, int item) {
        add(key, item);
        sink(0, size - 1);
    }

    /** The end of the stretch of positions that share this one's key. */
    public int endOfKey(int position) {
        int end = position + 1;
        while (end < size && keys[end] == keys[position]) {
            end++;
        }
        return end;
    }

    /** Sorts by key, then by item. */
    public void sort() {
        int sorted = 1;
        while (sorted < size && !precedes(sorted, keys[sorted - 1], items[sorted - 1])) {
            sorted++;
        }
        if (sorted < size) {
            sort(0, size);
        }
    }

    /** Quicksort that recurses into the smaller side only. */
    private void sort(int start, int end) {
        int from = start;
        int to = end;
        while (to - from > INSERTION_SORT_LIMIT) {
            int split = partition(from, to);
            if (split - from < to - split) {
                sort(from, split);
                from = split;
            } else {
                sort(split, to);
                to = split;
            }
        }
        for (int i = from + 1; i < to; i++) {
            sink(from, i);
        }
    }

    private int partition(int from, int to) {
        random = random * 6364136223846793005L + 1442695040888963407L;
        swap(from, from + (int) ((random >>> 33) % (to - from)));
        long key = keys[from];
        int item = items[from];
        int left = from - 1;
        int right = to;
        while (true) {
            do {
                left++;
            } while (precedes(left, key, item));
            do {
                right--;
            } while (keys[right] > key || (keys[right] == key && items[right] > item));
            if (left >= right) {
                return right + 1;
            }
            swap(left, right);
        }
    }

    private void sink(int floor, int position) {
        for (int i = position; i > floor && precedes(i, keys[i - 1], items[i - 1]); i--) {
            swap(i, i - 1);
        }
    }

    private boolean precedes(int position, long key, int item) {
        return keys[position] < key || (keys[position] == key && items[position] < item);
    }

    private void swap(int a, int b) {
        long key = keys[a];
        keys[a] = keys[b];
        keys[b] = key;
        int item = items[a];
        items[a] = items[b];
        items[b] = item;
    }
}
