package io.rangecube.ingest.apply;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Events;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * All that one batch does to a cube, and its bytes in the journal. Numbers are little-endian.
 *
 * <pre>
 *   i64   the arrival number of its first event
 *   i32   new names; each an i32 dictionary, an i32 length, and UTF-8
 *   i32   0
 *   u8    32, plus 4 if it has removals, 16 if it has sources, 64 if it restores a cell, and 128 if it has corrected events
 *   i32   events; then per column of {@link Events} an i64 base, a u8 width, and per event so many bytes of its value
 *         minus the base, unsigned
 *        the removals: events as above with a last column for their stamps, then an i32 count and the i64 lanes of the extremes
 *        that they leave in a cube of cells, in the order in which they are asked for
 *        the sources: an i32 count of i64s, of which each four are a key and a value of the sources' trie
 *        the restored cell: its coordinates and its lanes, as i64s
 *        the corrected events: as above with a last column for their stamps, which are those of removals
 * </pre>
 *
 * <p>The removals are applied first, then the restored cell, the corrected events, and the others. docs/format.md says how the records of earlier
 * formats differ. A reused flyweight; not thread-safe.
 */
final class JournalRecord {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    /** Either of two bits. */
    private static final int REMAINDER = 1 | 2;

    private static final int REMOVALS = 4;
    private static final int WORDS = 8;
    private static final int SOURCES = 16;
    private static final int FORMAT_3 = 32;
    private static final int RESTORED = 64;
    private static final int CORRECTED = 128;

    record Name(int dictionary, String text) {}

    /** A cancel as formats 1 and 2 have some: its event's arrival number or -1, its cell, and the lanes of that without it. */
    @SuppressWarnings("ArrayRecordComponent")
    record Remainder(long arrival, long[] point, long[] lanes) {}

    long firstArrival;

    final List<Name> names = new ArrayList<>();

    /** What earlier formats have in the place of {@link #sources}. */
    final LongArrayList sequences = new LongArrayList();

    final LongArrayList words = new LongArrayList();

    @Nullable
    Remainder remainder;

    /** False in a record of an earlier format, whose removals follow its events. */
    boolean removesFirst;

    /** In a cube of cells, what an overwrite among the removals had replaced. There is at most one. */
    final CellBatch restored;

    final Events events;
    final Events removed;
    final Events corrected;
    final LongArrayList extremes = new LongArrayList();
    final LongArrayList sources = new LongArrayList();
    private final int oldColumns;
    private final int dimensionCount;
    private final int laneCount;
    private final ColumnKernels.Found found = new ColumnKernels.Found();
    private byte[] encoded = {};
    private ByteBuffer buffer = ByteBuffer.wrap(encoded);

    JournalRecord(CompiledSchema schema) {
        events = new Events(schema);
        removed = new Events(schema);
        corrected = new Events(schema);
        restored = new CellBatch(schema.dimensionCount(), schema.lanes());
        oldColumns = Events.numberField(schema, 0);
        dimensionCount = schema.dimensionCount();
        laneCount = schema.lanes().count();
    }

    void clear() {
        names.clear();
        sequences.clear();
        remainder = null;
        removesFirst = true;
        restored.clear();
        events.size = 0;
        removed.size = 0;
        corrected.size = 0;
        extremes.clear();
        words.clear();
        sources.clear();
    }

    boolean isEmpty() {
        return events.size == 0 && removed.size == 0;
    }

    /** Fills {@link #bytes()}, and returns how many of them. */
    int encode() {
        buffer.clear();
        room(Long.BYTES + Integer.BYTES).putLong(firstArrival).putInt(names.size());
        for (int i = 0; i < names.size(); i++) {
            byte[] text = names.get(i).text.getBytes(UTF_8);
            room(Long.BYTES + text.length)
                    .putInt(names.get(i).dictionary)
                    .putInt(text.length)
                    .put(text);
        }
        room(Integer.BYTES + 1).putInt(0);
        buffer.put((byte) (FORMAT_3
                | (removed.size == 0 ? 0 : REMOVALS)
                | (sources.isEmpty() ? 0 : SOURCES)
                | (restored.size == 0 ? 0 : RESTORED)
                | (corrected.size == 0 ? 0 : CORRECTED)));
        pack(events);
        if (removed.size > 0) {
            pack(removed);
            pack(removed.stamps, removed.size);
            put(extremes);
        }
        if (!sources.isEmpty()) {
            put(sources);
        }
        if (restored.size > 0) {
            long[] point = new long[dimensionCount];
            long[] cell = new long[laneCount];
            restored.get(0, point, cell);
            LongStream.concat(Arrays.stream(point), Arrays.stream(cell))
                    .forEach(value -> room(Long.BYTES).putLong(value));
        }
        if (corrected.size > 0) {
            pack(corrected);
            pack(corrected.stamps, corrected.size);
        }
        return buffer.position();
    }

    private void pack(Events table) {
        room(Integer.BYTES).putInt(table.size);
        for (long[] column : table.columns) {
            pack(column, table.size);
        }
    }

    private void put(LongArrayList list) {
        room(Integer.BYTES + (long) list.size() * Long.BYTES).putInt(list.size());
        for (int i = 0; i < list.size(); i++) {
            buffer.putLong(list.getLong(i));
        }
    }

    byte[] bytes() {
        return encoded;
    }

    /** The buffer, with room for so many more bytes. */
    private ByteBuffer room(long bytes) {
        if (bytes > buffer.remaining()) {
            int position = buffer.position();
            encoded = Arrays.copyOf(encoded, Math.toIntExact((position + bytes) * 3 / 2));
            buffer = ByteBuffer.wrap(encoded).order(ByteOrder.LITTLE_ENDIAN).position(position);
        }
        return buffer;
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
        int position = room(2L * Long.BYTES + 1 + (long) count * width)
                .putLong(min)
                .put((byte) width)
                .position();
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
        int parts = bytes.get();
        removesFirst = (parts & FORMAT_3) != 0;
        if ((parts & REMAINDER) != 0) {
            remainder = new Remainder(bytes.getLong(), longs(bytes, dimensionCount), longs(bytes, laneCount));
        }
        unpack(bytes, events);
        if ((parts & REMOVALS) != 0) {
            unpack(bytes, removed);
            unpack(bytes, removed.stamps, removed.size);
            Arrays.stream(longs(bytes, bytes.getInt())).forEach(extremes::addLong);
        }
        if ((parts & WORDS) != 0) {
            Arrays.stream(longs(bytes, bytes.getInt())).forEach(words::addLong);
        }
        if ((parts & SOURCES) != 0) {
            Arrays.stream(longs(bytes, bytes.getInt())).forEach(sources::addLong);
        }
        if ((parts & RESTORED) != 0) {
            restored.add(longs(bytes, dimensionCount), longs(bytes, laneCount), false);
        }
        if ((parts & CORRECTED) != 0) {
            unpack(bytes, corrected);
            unpack(bytes, corrected.stamps, corrected.size);
        }
    }

    private void unpack(ByteBuffer bytes, Events table) {
        table.size = bytes.getInt();
        table.reserve(table.size);
        for (int column = 0; column < table.columns.length; column++) {
            if (removesFirst || column < oldColumns) {
                unpack(bytes, table.columns[column], table.size);
            } else {
                Arrays.fill(table.columns[column], Formula.MISSING);
            }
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
