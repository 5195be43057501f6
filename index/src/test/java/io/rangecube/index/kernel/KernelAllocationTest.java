package io.rangecube.index.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Vectors go on the heap where the processor lacks an operation, and where the compiler has seen too little of a loop to
 * know their class. So this runs the kernels as older processors would, and after different first calls.
 */
class KernelAllocationTest {
    private static final int LONG_RUN = 61;

    enum WarmUp {
        NONE,
        MOSTLY_SHORT_RUNS,
        /** A query that reads reused blocks may ask for a run that is out of bounds. */
        SOME_OUT_OF_BOUNDS;

        int calls() {
            return this == NONE ? 0 : 100_000;
        }

        int length(int call) {
            if (this == MOSTLY_SHORT_RUNS) {
                return call % 3000 == 0 ? LONG_RUN : 3;
            }
            return call < 3000 && call % 5 == 0 ? 1000 : LONG_RUN;
        }
    }

    static Stream<Arguments> cases() {
        return Stream.of(2, 3).flatMap(avx -> Stream.of(WarmUp.values()).map(warmUp -> Arguments.of(avx, warmUp)));
    }

    @ParameterizedTest
    @MethodSource("cases")
    @Tag("large")
    void noKernelAllocatesOnceCompiled(int avx, WarmUp warmUp) throws IOException, InterruptedException {
        Process child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-modules=jdk.incubator.vector",
                        "-XX:+IgnoreUnrecognizedVMOptions",
                        "-XX:UseAVX=" + avx,
                        // Exceptions mislead the compiler only while it works in the background.
                        warmUp == WarmUp.SOME_OUT_OF_BOUNDS ? "-XX:+BackgroundCompilation" : "-Xbatch",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Probe.class.getName(),
                        warmUp.name())
                .redirectErrorStream(true)
                .start();
        String output = new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(child.waitFor()).as(output).isZero();
        assertThat(output).contains("allocating: []");
    }

    static final class Probe {
        private Probe() {}

        public static void main(String[] arguments) {
            WarmUp warmUp = WarmUp.valueOf(arguments[0]);
            Kernels kernels = Kernels.ACTIVE;
            ColumnKernels columns = ColumnKernels.vector();
            MemorySegment run = Arena.global().allocate(512);
            MemorySegment other = Arena.global().allocate(512);
            long[] values = new long[64];
            ColumnKernels.Found found = new ColumnKernels.Found();
            Coding coding = new Coding().step(1, 1).shift(1);
            Map<String, IntConsumer> calls = new TreeMap<>(Map.<String, IntConsumer>of(
                    "max", count -> kernels.max(run, 0, count),
                    "within", count -> kernels.within(run, 0, count, 1, 5),
                    "sumOf", count -> kernels.sumOf(run, 0, count, 0x5555),
                    "addConstant", count -> kernels.addConstant(run, 0, count, 1),
                    "addPattern", count -> kernels.addPattern(run, 0, run, 0, count, values, 3),
                    "addRun", count -> kernels.addRun(run, 0, run, 0, other, 0, count),
                    "range", count -> columns.range(values, 0, count, found),
                    "sums", count -> columns.sums(values, values, 0, count, found),
                    "encode", count -> columns.encode(values, 0, count, coding, values)));
            calls.values().forEach(call -> warm(call, warmUp));
            System.out.println("allocating: "
                    + calls.keySet().stream()
                            .filter(name -> allocates(calls.get(name)))
                            .toList());
        }

        private static void warm(IntConsumer call, WarmUp warmUp) {
            for (int i = 0; i < warmUp.calls(); i++) {
                int length = warmUp.length(i);
                try {
                    call.accept(length);
                } catch (IndexOutOfBoundsException e) {
                    if (length <= LONG_RUN) {
                        throw e;
                    }
                }
            }
        }

        private static boolean allocates(IntConsumer call) {
            ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
            long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
            while (System.nanoTime() - deadline < 0) {
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < 1000; i++) {
                    call.accept(LONG_RUN);
                }
                if (threads.getCurrentThreadAllocatedBytes() == before) {
                    return false;
                }
            }
            return true;
        }
    }
}
