package io.rangecube.ingest.load.spill;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Consumer;

/** Sorts records of longs by their first fields: runs that fit a budget of heap go to a file, and are merged from there. Not thread-safe. */
public final class RecordSort implements Closeable {
    private static final int ARRAY_BYTES = 24;

    private final int fields;
    private final int heapBytes;
    private final Comparator<long[]> order;
    private final FileChannel file = TemporaryFiles.open();
    private final List<long[]> run = new ArrayList<>();
    private final List<Long> runEnds = new ArrayList<>();

    /** The first record of a run that is not yet handed out, and where the rest of the run lies. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Head(long[] record, long next, long end) {}

    /** Records with the same keys come out in any order. */
    public RecordSort(int fields, int keys, int heapBytes) throws IOException {
        this.fields = fields;
        this.heapBytes = heapBytes;
        order = (one, other) -> Arrays.compare(one, 0, keys, other, 0, keys);
    }

    /** Keeps the array. */
    public void add(long[] record) throws IOException {
        run.add(record);
        if ((long) run.size() * (ARRAY_BYTES + fields * Long.BYTES) >= heapBytes) {
            writeRun();
        }
    }

    private void writeRun() throws IOException {
        run.sort(order);
        ByteBuffer bytes = ByteBuffer.allocate(run.size() * fields * Long.BYTES).order(ByteOrder.nativeOrder());
        run.forEach(bytes.asLongBuffer()::put);
        Channels.newOutputStream(file).write(bytes.array());
        runEnds.add(file.position());
        run.clear();
    }

    /** Hands out every record in order.  */
    public void drain(Consumer<long[]> action) throws IOException {
        writeRun();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment all = file.map(FileChannel.MapMode.READ_ONLY, 0, file.size(), arena);
            Queue<Head> heads = new PriorityQueue<>(Comparator.comparing(Head::record, order));
            for (int i = 0; i < runEnds.size(); i++) {
                offer(heads, all, i == 0 ? 0 : runEnds.get(i - 1), runEnds.get(i));
            }
            for (Head first = heads.poll(); first != null; first = heads.poll()) {
                action.accept(first.record);
                offer(heads, all, first.next, first.end);
            }
        }
    }

    private void offer(Queue<Head> heads, MemorySegment all, long at, long end) {
        long bytes = (long) fields * Long.BYTES;
        if (at < end) {
            heads.add(new Head(all.asSlice(at, bytes).toArray(ValueLayout.JAVA_LONG), at + bytes, end));
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
