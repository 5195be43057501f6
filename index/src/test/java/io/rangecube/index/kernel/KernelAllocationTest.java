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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An operation that the processor lacks puts vectors on the heap, so this runs the kernels as older processors would. */
class KernelAllocationTest {
    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void noKernelAllocatesOnceCompiled(int avx) throws IOException, InterruptedException {
        Process child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-modules=jdk.incubator.vector",
                        "-XX:+IgnoreUnrecognizedVMOptions",
                        "-XX:UseAVX=" + avx,
                        "-Xbatch",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Probe.class.getName())
                .redirectErrorStream(true)
                .start();
        String output = new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(child.waitFor()).as(output).isZero();
        assertThat(output).contains("allocating: []");
    }

    static final class Probe {
        private Probe() {}

        public static void main(String[] arguments) {
            Kernels kernels = Kernels.ACTIVE;
            ColumnKernels columns = ColumnKernels.vector();
            MemorySegment run = Arena.global().allocate(512);
            long[] values = new long[64];
            ColumnKernels.Found found = new ColumnKernels.Found();
            Map<String, Runnable> calls = Map.of(
                    "max", () -> kernels.max(run, 0, 61),
                    "within", () -> kernels.within(run, 0, 61, 1, 5),
                    "sumOf", () -> kernels.sumOf(run, 0, 61, 0x5555),
                    "addConstant", () -> kernels.addConstant(run, 0, 61, 1),
                    "addPattern", () -> kernels.addPattern(run, 0, run, 0, 61, values, 3),
                    "addRun", () -> kernels.addRun(run, 0, run, 0, run, 256, 31),
                    "range", () -> columns.range(values, 0, 61, found),
                    "sums", () -> columns.sums(values, values, 0, 61, found),
                    "encode", () -> columns.encode(values, 0, 61, 0, 1, 1, 1, values));
            System.out.println("allocating: "
                    + calls.keySet().stream()
                            .filter(name -> allocates(calls.get(name)))
                            .toList());
        }

        private static boolean allocates(Runnable call) {
            ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
            for (int round = 0; round < 200; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < 1000; i++) {
                    call.run();
                }
                if (threads.getCurrentThreadAllocatedBytes() == before) {
                    return false;
                }
            }
            return true;
        }
    }
}
