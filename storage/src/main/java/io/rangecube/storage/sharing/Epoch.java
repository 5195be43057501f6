package io.rangecube.storage.sharing;

import io.rangecube.storage.file.FileHeader;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Counts the writers that have opened a cube. It is kept at byte 64 of the data file, as an i32 and its complement, or
 * as 0 before the first. A writer raises it in the live file and then in the data file, before it changes any block.
 *
 * <p>A reader that finds a higher count in the data file than in its live file therefore knows that the writer uses
 * another live file, cannot see this reader, and may be reusing the blocks that it reads.
 */
public final class Epoch {
    public static final int POSITION = FileHeader.BYTES;

    private static final VarHandle WORD =
            ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN).varHandle();

    private Epoch() {}

    /** The count in the mapped start of a data file. */
    public static int of(MemorySegment data) {
        return (int) (long) WORD.getVolatile(data, (long) POSITION);
    }

    public static boolean isValid(long stored) {
        return stored == 0 || stored == encode((int) stored);
    }

    private static long encode(int count) {
        return (long) ~count << Integer.SIZE | Integer.toUnsignedLong(count);
    }

    public static void raise(MemorySegment data, LiveFile live) {
        live.setFenced(LiveFile.EPOCH, of(data) + 1);
        raiseUnseen(data);
    }

    /** Raises it in the data file alone, which makes every attached reader fail. */
    public static void raiseUnseen(MemorySegment data) {
        WORD.setVolatile(data, (long) POSITION, encode(of(data) + 1));
        VarHandle.fullFence();
    }
}
