package io.rangecube.ingest.load.spill;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.NullInputStream;
import org.jspecify.annotations.Nullable;

/** A set of 128-bit digests, in a hash table that doubles when it is half full, and then lies in a mapped file. Zero marks a free slot, so it is no digest. For one thread. */
public final class DigestSet implements Closeable {
    private static final int SLOT_BYTES = 2 * Long.BYTES;
    private static final int FIRST_BYTES = 1 << 16;

    private Arena arena = Arena.ofConfined();
    private MemorySegment slots = arena.allocate(FIRST_BYTES, Long.BYTES);
    private long size;

    /** The digests that have only been {@linkplain #addNew logged}. Some are still in the buffer. */
    private @Nullable FileChannel log;

    private final ByteBuffer logged = ByteBuffer.allocate(FIRST_BYTES);
    private boolean asked;

    /** Writes the zeros out, so that a full disk is an error here and not a fault in the mapping. */
    private static MemorySegment map(long bytes, Arena arena) throws IOException {
        try (FileChannel file = TemporaryFiles.open()) {
            new NullInputStream(bytes).transferTo(Channels.newOutputStream(file));
            return file.map(FileChannel.MapMode.READ_WRITE, 0, bytes, arena);
        }
    }

    /** Adds a digest that is known to be new. Until the set is first asked, it only logs them, which costs far less than placing them. */
    public void addNew(long high, long low) throws IOException {
        if (asked) {
            add(high, low);
        } else if (!logged.putLong(high).putLong(low).hasRemaining()) {
            log = log == null ? TemporaryFiles.open() : log;
            Channels.newOutputStream(log).write(logged.clear().array());
        }
    }

    public boolean contains(long high, long low) throws IOException {
        if (!asked) {
            asked = true;
            placeLogged();
        }
        return !isFree(slots, find(slots, high, low));
    }

    private void placeLogged() throws IOException {
        for (logged.flip(); logged.hasRemaining(); ) {
            add(logged.getLong(), logged.getLong());
        }
        if (log != null) {
            DataInputStream all =
                    new DataInputStream(new BufferedInputStream(Channels.newInputStream(log.position(0))));
            for (long left = log.size(); left > 0; left -= SLOT_BYTES) {
                add(all.readLong(), all.readLong());
            }
        }
    }

    /** Returns whether the digest is new. */
    public boolean add(long high, long low) throws IOException {
        if (contains(high, low)) {
            return false;
        }
        put(slots, high, low);
        if (++size * SLOT_BYTES * 2 > slots.byteSize()) {
            grow();
        }
        return true;
    }

    private void grow() throws IOException {
        Arena next = Arena.ofConfined();
        MemorySegment larger = map(2 * slots.byteSize(), next);
        for (long at = 0; at < slots.byteSize(); at += SLOT_BYTES) {
            if (!isFree(slots, at)) {
                put(larger, slots.get(ValueLayout.JAVA_LONG, at), slots.get(ValueLayout.JAVA_LONG, at + Long.BYTES));
            }
        }
        arena.close();
        arena = next;
        slots = larger;
    }

    private static void put(MemorySegment slots, long high, long low) {
        long at = find(slots, high, low);
        slots.set(ValueLayout.JAVA_LONG, at, high);
        slots.set(ValueLayout.JAVA_LONG, at + Long.BYTES, low);
    }

    /** Slots go by a digest's top bits, so that growing reads and writes in order. */
    private static long find(MemorySegment slots, long high, long low) {
        long mask = slots.byteSize() - 1;
        long at = (high >>> Long.numberOfLeadingZeros(mask)) & -SLOT_BYTES;
        while (!isFree(slots, at)
                && (slots.get(ValueLayout.JAVA_LONG, at) != high
                        || slots.get(ValueLayout.JAVA_LONG, at + Long.BYTES) != low)) {
            at = (at + SLOT_BYTES) & mask;
        }
        return at;
    }

    private static boolean isFree(MemorySegment slots, long at) {
        return (slots.get(ValueLayout.JAVA_LONG, at) | slots.get(ValueLayout.JAVA_LONG, at + Long.BYTES)) == 0;
    }

    @Override
    public void close() throws IOException {
        arena.close();
        IOUtils.close(log);
    }
}
