package io.rangecube.ingest.load.spill;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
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
        ByteBuffer bytes = ByteBuffer.allocate(fields * Long.BYTES * 1024);
        for (long[] record : run) {
            for (long field : record) {
                bytes.putLong(field);
            }
            if (!bytes.hasRemaining()) {
                TemporaryFiles.append(file, bytes.flip());
                bytes.clear();
            }
        }
        TemporaryFiles.append(file, bytes.flip());
        runEnds.add(file.position());
        run.clear();
    }

    /** Hands out every record in order. The array is valid only during the call. */
    public void drain(Consumer<long[]> action) throws IOException {
        writeRun();
        int recordsAhead = Math.clamp(heapBytes / runEnds.size() / (fields * Long.BYTES), 1, 4096);
        Queue<Run> heads = new PriorityQueue<>(Comparator.comparing(head -> head.record, order));
        for (int i = 0; i < runEnds.size(); i++) {
            Run next = new Run(i == 0 ? 0 : runEnds.get(i - 1), runEnds.get(i), recordsAhead);
            if (next.advance()) {
                heads.add(next);
            }
        }
        for (Run first = heads.poll(); first != null; first = heads.poll()) {
            action.accept(first.record);
            if (first.advance()) {
                heads.add(first);
            }
        }
    }

    private final class Run {
        final long[] record = new long[fields];
        private final ByteBuffer ahead;
        private final long end;
        private long position;

        Run(long start, long end, int recordsAhead) {
            position = start;
            this.end = end;
            ahead = ByteBuffer.allocate(recordsAhead * fields * Long.BYTES).limit(0);
        }

        boolean advance() throws IOException {
            if (!ahead.hasRemaining()) {
                ahead.clear().limit((int) Math.min(ahead.capacity(), end - position));
                while (ahead.hasRemaining()) {
                    if (file.read(ahead, position + ahead.position()) < 0) {
                        throw new EOFException("a temporary file was cut short");
                    }
                }
                position += ahead.flip().limit();
            }
            boolean more = ahead.hasRemaining();
            for (int i = 0; more && i < fields; i++) {
                record[i] = ahead.getLong();
            }
            return more;
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
