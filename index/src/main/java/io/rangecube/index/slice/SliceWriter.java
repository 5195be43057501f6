package io.rangecube.index.slice;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.EventRouter;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockHeader;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Keeps one cuboid's {@link Slices}. A batch is a {@link #begin}, what its members gained, and an {@link #end}. Not
 * thread-safe; allocates nothing in steady state.
 */
public final class SliceWriter implements EventRouter.Listener {
    /** What a slice on level 0 covers. Both coordinates are included. */
    record Span(long slice, long first, long last, long events) {}

    /** A slice takes this many events for each member, which keeps the slices to a byte or two an event. */
    private static final int EVENTS_PER_MEMBER = 16;

    private static final int MIN_EVENTS = 1 << 14;

    /** With fewer coordinates in a slice, the series themselves are as small as the slices. */
    static final int MIN_SPAN = 16;

    private final Slices slices;
    private final int dimension;
    private final BlockWriter store;
    private final EventFolder folder;
    final Accumulator gained;

    private final Trie trie = new Trie(1);
    private final long[] value = new long[1];
    private final float[] bounds = new float[Slices.PAGE_MEMBERS];
    private final float[] added = new float[Slices.PAGE_MEMBERS];

    private long root;
    private long count;
    private int pageNumber;
    private long currentPage;

    /** For the timeline of a category with time. */
    public SliceWriter(CompiledSchema schema, int dimension, BlockWriter store) {
        this.dimension = dimension;
        this.store = store;
        slices = new Slices(schema.measures());
        folder = new EventFolder(schema, 0);

        gained = new Accumulator(
                schema.lanes(),
                slices.sumLanes(),
                Arrays.stream(slices.extremes).mapToInt(Selector::index).toArray());
    }

    public int dimension() {
        return dimension;
    }

    /** Starts a batch on the slices with a root, which is 0 to start them. */
    public void begin(long rootRef) {
        root = rootRef;
        count = get(Slices.COUNT_KEY);
        pageNumber = -1;
        if (count == 0) {
            put(Slices.COUNT_KEY, ++count);
        }
    }

    @Override
    public void accept(long member, Columns rows, int from, int to) {
        gained.clear();
        folder.fold(rows, from, to, gained);
        add((int) member, gained.values);
    }

    /** Counts what a member has gained. */
    public void add(int member, long[] lanes) {
        if (member / Slices.PAGE_MEMBERS != pageNumber) {
            pageNumber = member / Slices.PAGE_MEMBERS;
            currentPage = pageOf(count - 1, member);
        }
        raise(currentPage, member, lanes);
    }

    private long pageOf(long slice, int member) {
        return writablePage(Slices.pageKey(Slices.headerKey(0, slice), member / Slices.PAGE_MEMBERS));
    }

    /** Has a loop for each kind of column, since the JVM compiles one loop over both again and again. */
    private void raise(long page, int member, long[] lanes) {
        for (int column = 0; column < slices.terms.length; column++) {
            raise(page, member, column, slices.terms[column].approximate(lanes));
        }
        for (int i = 0; i < slices.extremes.length; i++) {
            long key = lanes[slices.extremes[i].lane()];
            raise(page, member, slices.terms.length + i, key == Lanes.NONE ? Double.NEGATIVE_INFINITY : (double) key);
        }
    }

    private void raise(long page, int member, int column, double gain) {
        MemorySegment segment = store.blocks().segment(page);
        long position = Slices.position(page, column, member);
        segment.set(Slices.FLOAT, position, slices.raised(column, segment.get(Slices.FLOAT, position), gain));
    }

    /** Ends a batch of so many events within some coordinates, and returns the new root. */
    public long end(long first, long last, long events, int members) {
        Blocks blocks = store.blocks();
        long header = widen(Slices.headerKey(0, count - 1), first, last, events);
        if (blocks.get(header, Slices.EVENTS) >= eventsPerSlice(members)
                && blocks.get(header, Slices.LAST) - blocks.get(header, Slices.FIRST) >= MIN_SPAN - 1) {
            close();
        }
        return root;
    }

    /** Makes the next events start a slice. */
    void close() {
        if (get(Slices.headerKey(0, count - 1)) == Blocks.NONE) {
            return;
        }
        for (int level = 1; count % (1L << (Slices.LEVEL_BITS * level)) == 0; level++) {
            combine(level, (count >> (Slices.LEVEL_BITS * level)) - 1);
        }
        put(Slices.COUNT_KEY, ++count);
        pageNumber = -1;
    }

    long root() {
        return root;
    }

    /** The number of the slice that takes events. */
    long open() {
        return count - 1;
    }

    /** A long of a header on level 0, or 0 if the slice is empty. */
    long header(long slice, int field) {
        long header = get(Slices.headerKey(0, slice));
        return header == Blocks.NONE ? 0 : store.blocks().get(header, field);
    }

    /** Counts what a member has in a slice that is so many after the open one. */
    void addAhead(int slicesAhead, int member, long[] lanes) {
        raise(pageOf(count - 1 + slicesAhead, member), member, lanes);
    }

    static long eventsPerSlice(int members) {
        return Math.max(MIN_EVENTS, (long) EVENTS_PER_MEMBER * members);
    }

    private long widen(long key, long first, long last, long events) {
        Blocks blocks = store.blocks();
        long header = writable(key, Slices.HEADER_LONGS * Long.BYTES);
        if (header == Blocks.NONE) {
            header = store.allocate(Slices.HEADER_LONGS * Long.BYTES);
            put(key, header);
            blocks.set(header, Slices.FIRST, first);
            blocks.set(header, Slices.LAST, last);
            blocks.set(header, Slices.EVENTS, 0);
        }
        blocks.set(header, Slices.FIRST, Math.min(first, blocks.get(header, Slices.FIRST)));
        blocks.set(header, Slices.LAST, Math.max(last, blocks.get(header, Slices.LAST)));
        blocks.set(header, Slices.EVENTS, events + blocks.get(header, Slices.EVENTS));
        return header;
    }

    private void combine(int level, long slice) {
        Blocks blocks = store.blocks();
        long key = Slices.headerKey(level, slice);
        for (long child = slice * Slices.FAN_OUT; child < (slice + 1) * Slices.FAN_OUT; child++) {
            long childKey = Slices.headerKey(level - 1, child);
            long header = get(childKey);
            if (header != Blocks.NONE) {
                widen(
                        key,
                        blocks.get(header, Slices.FIRST),
                        blocks.get(header, Slices.LAST),
                        blocks.get(header, Slices.EVENTS));
            }
            for (long at = next(childKey + 1); at < Slices.endKey(childKey); at = next(at + 1)) {
                combinePage(get(at), writablePage(key + at - childKey));
            }
        }
    }

    /** Works in arrays, since it runs too seldom to be compiled, and the interpreter is very slow on segments. */
    private void combinePage(long from, long to) {
        MemorySegment source = store.blocks().segment(from);
        MemorySegment target = store.blocks().segment(to);
        for (int column = 0; column < slices.columns(); column++) {
            long position = Slices.position(to, column, 0);
            MemorySegment.copy(source, Slices.FLOAT, Slices.position(from, column, 0), added, 0, added.length);
            MemorySegment.copy(target, Slices.FLOAT, position, bounds, 0, bounds.length);
            for (int member = 0; member < bounds.length; member++) {
                bounds[member] = slices.raised(column, bounds[member], added[member]);
            }
            MemorySegment.copy(bounds, 0, target, Slices.FLOAT, position, bounds.length);
        }
    }

    private long writablePage(long key) {
        long ref = writable(key, slices.pageBytes());
        if (ref == Blocks.NONE) {
            ref = store.allocateLasting(slices.pageBytes());
            put(key, ref);
            MemorySegment segment = store.blocks().segment(ref);
            for (int column = 0; column < slices.columns(); column++) {
                Arrays.fill(bounds, slices.empty(column));
                MemorySegment.copy(bounds, 0, segment, Slices.FLOAT, Slices.position(ref, column, 0), bounds.length);
            }
        }
        return ref;
    }

    /** The block of a key, copied if it may not be changed in place, or {@link Blocks#NONE}. */
    private long writable(long key, int bytes) {
        long ref = get(key);
        if (ref == Blocks.NONE || store.tryExtend(ref)) {
            return ref;
        }
        long copy = store.allocate(bytes);
        store.blocks().copy(ref, 0, copy, 0, bytes / Long.BYTES);
        store.free(ref);
        put(key, copy);
        return copy;
    }

    /** The slices on level 0 that meet the coordinates from one through another. */
    List<Span> spans(long from, long through) {
        List<Span> spans = new ArrayList<>();
        for (long key = next(Slices.COUNT_KEY + 1); key < Slices.headerKey(1, 0); key = next(Slices.endKey(key))) {
            long slice = Slices.sliceOf(key);
            Span span = new Span(
                    slice, header(slice, Slices.FIRST), header(slice, Slices.LAST), header(slice, Slices.EVENTS));
            if (span.first <= through && span.last >= from) {
                spans.add(span);
            }
        }
        return spans;
    }

    /** Removes some slices on level 0, and makes those above them again. */
    void remove(List<Span> spans) {
        long[] numbers = spans.stream().mapToLong(Span::slice).toArray();
        for (int level = 0; level <= Slices.MAX_LEVEL; level++) {
            for (long slice : numbers) {
                erase(Slices.headerKey(level, slice));
                if (level > 0 && (slice + 1) << (Slices.LEVEL_BITS * level) < count) {
                    combine(level, slice);
                }
            }
            numbers = Arrays.stream(numbers)
                    .map(slice -> slice / Slices.FAN_OUT)
                    .distinct()
                    .toArray();
        }
    }

    private void erase(long key) {
        for (long at = next(key); at < Slices.endKey(key); at = next(at + 1)) {
            long ref = store.blocks().get(trie.find(store.blocks(), root, at), 0);
            store.freeUnread(
                    ref, BlockHeader.granulesFor(at == key ? Slices.HEADER_LONGS * Long.BYTES : slices.pageBytes()));
            put(at, 0);
        }
    }

    /** Removes the slices that lie wholly before a coordinate. */
    void trim(long before) {
        for (long key = next(Slices.COUNT_KEY + 1); key != Long.MAX_VALUE; key = next(Slices.endKey(key))) {
            if (store.blocks().get(get(key), Slices.LAST) < before) {
                erase(key);
            }
        }
    }

    public void free(long rootRef) {
        root = rootRef;
        for (long key = next(Slices.COUNT_KEY + 1); key != Long.MAX_VALUE; key = next(key + 1)) {
            store.free(get(key));
        }
        Trie.free(store, root);
    }

    private long get(long key) {
        return Slices.get(trie, store.blocks(), root, key);
    }

    /** The least key at or above one, or {@link Long#MAX_VALUE}. */
    private long next(long least) {
        return trie.ceiling(store.blocks(), root, least) == Blocks.NONE ? Long.MAX_VALUE : trie.key();
    }

    private void put(long key, long number) {
        value[0] = number;
        root = trie.put(store, root, key, value);
    }
}
