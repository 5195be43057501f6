package io.rangecube.index.kernel;

import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.util.Arrays;

/**
 * Keeps the JIT compiler from inlining kernels, by calling them through method handles that are not constants. Vector
 * code expands to a great many nodes, and a caller that takes it in can run out of inlining budget part way, after which
 * its vectors go on the heap.
 */
final class OutOfLineKernels implements Kernels {
    private final String name;
    private final MethodHandle maxHandle;
    private final MethodHandle withinHandle;
    private final MethodHandle sumOfHandle;
    private final MethodHandle addConstantHandle;
    private final MethodHandle addPatternHandle;
    private final MethodHandle addRunHandle;

    OutOfLineKernels(Kernels kernels) {
        name = kernels.name();
        maxHandle = bind(kernels, "max");
        withinHandle = bind(kernels, "within");
        sumOfHandle = bind(kernels, "sumOf");
        addConstantHandle = bind(kernels, "addConstant");
        addPatternHandle = bind(kernels, "addPattern");
        addRunHandle = bind(kernels, "addRun");
    }

    private static MethodHandle bind(Kernels kernels, String name) {
        return handleOf(MethodHandles.lookup().in(Kernels.class), name).bindTo(kernels);
    }

    /** The one method with a name in a lookup's class. */
    static MethodHandle handleOf(MethodHandles.Lookup lookup, String name) {
        Method method = Arrays.stream(lookup.lookupClass().getDeclaredMethods())
                .filter(each -> each.getName().equals(name))
                .findAny()
                .orElseThrow();
        try {
            return lookup.unreflect(method);
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Kernels throw nothing checked. */
    static RuntimeException unchecked(Throwable thrown) {
        if (thrown instanceof Error error) {
            throw error;
        }
        return (RuntimeException) thrown;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public long max(MemorySegment s, long byteOffset, int count) {
        try {
            return (long) maxHandle.invokeExact(s, byteOffset, count);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    public long within(MemorySegment s, long byteOffset, int count, long min, long max) {
        try {
            return (long) withinHandle.invokeExact(s, byteOffset, count, min, max);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    public long sumOf(MemorySegment s, long byteOffset, int count, long bits) {
        try {
            return (long) sumOfHandle.invokeExact(s, byteOffset, count, bits);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    public void addConstant(MemorySegment s, long byteOffset, int count, long delta) {
        try {
            addConstantHandle.invokeExact(s, byteOffset, count, delta);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    public void addPattern(
            MemorySegment target,
            long targetOffset,
            MemorySegment source,
            long sourceOffset,
            int count,
            long[] pattern,
            int period) {
        try {
            addPatternHandle.invokeExact(target, targetOffset, source, sourceOffset, count, pattern, period);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }

    @Override
    public void addRun(
            MemorySegment target,
            long targetOffset,
            MemorySegment source,
            long sourceOffset,
            MemorySegment delta,
            long deltaOffset,
            int count) {
        try {
            addRunHandle.invokeExact(target, targetOffset, source, sourceOffset, delta, deltaOffset, count);
        } catch (Throwable thrown) {
            throw unchecked(thrown);
        }
    }
}
