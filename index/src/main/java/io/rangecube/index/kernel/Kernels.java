package io.rangecube.index.kernel;

import java.lang.foreign.MemorySegment;
import java.util.List;

/**
 * Loops over runs of little-endian longs. Offsets are in bytes and counts in longs; sums wrap. A target run either is
 * its source run or overlaps no other argument. Stateless, and allocates nothing once compiled.
 */
public interface Kernels {
    /** The vector kernels if their module is present and {@code -Drangecube.kernels=plain} is not set. */
    Kernels ACTIVE = "plain".equals(System.getProperty("rangecube.kernels"))
            ? new PlainKernels()
            : available().getFirst();

    /** How far a pattern must repeat past its period: the most longs that one step takes. */
    int PATTERN_OVERHANG = 8;

    /** Every implementation that this JVM can run, fastest first. */
    static List<Kernels> available() {
        try {
            // By class rather than in the boot layer: the command line loads the module after the JVM has started.
            Class.forName("jdk.incubator.vector.LongVector", false, Kernels.class.getClassLoader());
            return List.of(new OutOfLineKernels(new VectorKernels()), new PlainKernels());
        } catch (ClassNotFoundException e) {
            return List.of(new PlainKernels());
        }
    }

    /** What to call these kernels in a report. */
    String name();

    /** The largest of a run, or {@link Long#MIN_VALUE} if it is empty. */
    long max(MemorySegment s, long byteOffset, int count);

    /** A bit for each long of a run, of up to 64, that lies in {@code [min, max]}. */
    long within(MemorySegment s, long byteOffset, int count, long min, long max);

    /** The sum of those longs of a run, of up to 64, whose bits are set. */
    long sumOf(MemorySegment s, long byteOffset, int count, long bits);

    /** Adds {@code delta} to each long of a run. */
    void addConstant(MemorySegment s, long byteOffset, int count, long delta);

    /** Sets {@code target[i] = source[i] + pattern[i % period]}. See {@link #PATTERN_OVERHANG}. */
    void addPattern(
            MemorySegment target,
            long targetOffset,
            MemorySegment source,
            long sourceOffset,
            int count,
            long[] pattern,
            int period);

    /** Sets {@code target[i] = source[i] + delta[i]}. */
    void addRun(
            MemorySegment target,
            long targetOffset,
            MemorySegment source,
            long sourceOffset,
            MemorySegment delta,
            long deltaOffset,
            int count);
}
