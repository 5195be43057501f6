package io.rangecube.bench.feed;

import io.rangecube.bench.harness.Jvm;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.stream.Collectors;

/**
 * Gives a reader a core of its own until closed, as a desk would, by keeping this process on the other cores. Without
 * that, a machine with fewer cores than busy threads measures its scheduler. Needs Linux and {@code taskset}.
 */
final class Cores implements AutoCloseable {
    private static final Path STATUS = Path.of("/proc/self/status");
    private static final String ALLOWED = "Cpus_allowed_list:";

    private final BitSet all = allowed();
    private final long reader;
    private final boolean reserved;

    Cores(long readerPid) throws IOException, InterruptedException {
        reader = readerPid;
        reserved = all.cardinality() > 1 && reserve();
    }

    /** How the reader runs, for the name of a result. */
    String description() {
        return reserved ? "reader on its own core" : "cores shared";
    }

    private boolean reserve() throws InterruptedException {
        BitSet last = new BitSet();
        last.set(all.length() - 1);
        return pin(reader, last) && pin(ProcessHandle.current().pid(), all.get(0, all.length() - 1));
    }

    private static BitSet allowed() throws IOException {
        BitSet cores = new BitSet();
        if (Files.isReadable(STATUS)) {
            for (String line : Files.readAllLines(STATUS)) {
                if (line.startsWith(ALLOWED)) {
                    for (String span : line.substring(ALLOWED.length()).strip().split(",", -1)) {
                        String[] ends = span.split("-", -1);
                        cores.set(Integer.parseInt(ends[0]), Integer.parseInt(ends[ends.length - 1]) + 1);
                    }
                }
            }
        }
        return cores;
    }

    private static boolean pin(long pid, BitSet cores) throws InterruptedException {
        String list = cores.stream().mapToObj(Integer::toString).collect(Collectors.joining(","));
        try {
            return Jvm.succeeds(
                    new ProcessBuilder("taskset", "-apc", list, Long.toString(pid)).redirectOutput(Redirect.DISCARD));
        } catch (IOException notInstalled) {
            return false;
        }
    }

    @Override
    public void close() throws InterruptedException {
        if (reserved) {
            pin(reader, all);
            pin(ProcessHandle.current().pid(), all);
        }
    }
}
