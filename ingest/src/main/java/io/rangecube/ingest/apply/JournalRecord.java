package io.rangecube.ingest.apply;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.index.event.Events;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.CompiledSchema;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * All that one batch does to a cube, and its bytes in the journal. Numbers are little-endian.
 *
 * <pre>
 *   i64   the arrival number of its first event
 *   i32   new names; each an i32 dictionary, an i32 length, and UTF-8
 *   i32   sequence numbers; each an i64 source and an i64 number
 *   u8    1 if it first cancels an event, and then i64s: that event's arrival number or -1, a coordinate per dimension,
 *         and the lanes that remain in its cell
 *   i32   events; then per column of {@link Events} an i64 base, a u8 width, and per event so many bytes of its value
 *         minus the base, unsigned
 * </pre>
 *
 * <p>A reused flyweight; not thread-safe.
 */
final class JournalRecord {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    record Name(int dictionary, String text) {}

    long firstArrival;
    final List<Name> names = new ArrayList<>();

    /** Pairs of a source and its last sequence number. */
    final LongArrayList sequences = new LongArrayList();

    @Nullable
    Cancellation cancellation;

    final Events events;
    private final int dimensionCount;
    private final int laneCount;
    private final ColumnKernels.Found found = new ColumnKernels.Found();
    private byte[] encoded = {};
    private ByteBuffer buffer = ByteBuffer.wrap(encoded);

    JournalRecord(CompiledSchema schema) {
        events = new Events(schema);
        dimensionCount = schema.dimensionCount();
        laneCount = schema.lanes().count();
    }

    void clear() {
        names.clear();
        sequences.clear();
        cancellation = null;
        events.size = 0;
    }

    /** Fills {@link #bytes()}, and returns how many of them. */
    int encode() {
        reserve();
        buffer.clear().putLong(firstArrival).putInt(names.size());
        for (int i = 0; i < names.size(); i++) {
            byte[] text = names.get(i).text.getBytes(UTF_8);
            buffer.putInt(names.get(i).dictionary).putInt(text.length).put(text);
        }
        buffer.putInt(sequences.size() / 2);
        for (int i = 0; i < sequences.size(); i++) {
            buffer.putLong(sequences.getLong(i));
        }
        buffer.put((byte) (cancellation == null ? 0 : 1));
        if (cancellation != null) {
            buffer.putLong(cancellation.arrival());
            Arrays.stream(cancellation.point()).forEach(buffer::putLong);
            Arrays.stream(cancellation.remainder()).forEach(buffer::putLong);
        }
        buffer.putInt(events.size);
        for (long[] column : events.columns) {
            pack(column, events.size);
        }
        return buffer.position();
    }

    byte[] bytes() {
        return encoded;
    }

    private void reserve() {
        long longs = 8L + sequences.size() + dimensionCount + laneCount + events.columns.length * (events.size + 2L);
        for (int i = 0; i < names.size(); i++) {
            longs += 2 + names.get(i).text.length() / 2;
        }
        if (longs * Long.BYTES > buffer.capacity()) {
            encoded = new byte[Math.toIntExact(longs * Long.BYTES * 5 / 4)];
            buffer = ByteBuffer.wrap(encoded).order(ByteOrder.LITTLE_ENDIAN);
        }
    }

    /** Stores whole longs, each overwriting the excess of the one before. */
    private void pack(long[] column, int count) {
        found.min = 0;
        found.max = 0;
        if (count > 0) {
            ColumnKernels.ACTIVE.range(column, 0, count, found);
        }
        long min = found.min;
        int width = (Long.SIZE + 7 - Long.numberOfLeadingZeros(found.max - min)) / Byte.SIZE;
        int position = buffer.putLong(min).put((byte) width).position();
        byte[] bytes = encoded;
        for (int i = 0, end = width == 0 ? 0 : count; i < end; i++, position += width) {
            LONGS.set(bytes, position, column[i] - min);
        }
        buffer.position(position);
    }

    void decode(byte[] record, int length) {
        // With room to read the last value as a long.
        ByteBuffer bytes =
                ByteBuffer.wrap(Arrays.copyOf(record, length + Long.BYTES)).order(ByteOrder.LITTLE_ENDIAN);
        clear();
        firstArrival = bytes.getLong();
        for (int count = bytes.getInt(); count > 0; count--) {
            int dictionary = bytes.getInt();
            int textBytes = bytes.getInt();
            names.add(new Name(dictionary, new String(bytes.array(), bytes.position(), textBytes, UTF_8)));
            bytes.position(bytes.position() + textBytes);
        }
        for (int count = 2 * bytes.getInt(); count > 0; count--) {
            sequences.addLong(bytes.getLong());
        }
        if (bytes.get() != 0) {
            cancellation = new Cancellation(bytes.getLong(), longs(bytes, dimensionCount), longs(bytes, laneCount));
        }
        events.size = bytes.getInt();
        events.reserve(events.size);
        for (long[] column : events.columns) {
            unpack(bytes, column, events.size);
        }
    }

    private static long[] longs(ByteBuffer bytes, int count) {
        long[] longs = new long[count];
        Arrays.setAll(longs, _ -> bytes.getLong());
        return longs;
    }

    private static void unpack(ByteBuffer bytes, long[] column, int count) {
        long base = bytes.getLong();
        int width = bytes.get();
        long mask = width == Long.BYTES ? -1 : (1L << (Byte.SIZE * width)) - 1;
        int position = bytes.position();
        for (int i = 0; i < count; i++, position += width) {
            column[i] = base + (bytes.getLong(position) & mask);
        }
        bytes.position(position);
    }
}
