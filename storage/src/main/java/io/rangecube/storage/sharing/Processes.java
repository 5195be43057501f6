package io.rangecube.storage.sharing;

import io.rangecube.storage.file.StoreDirectory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What Linux says of processes under {@code /proc}. A process is known by its <em>mark</em>: 2^40 times its pid, plus the tick at which it started. */
final class Processes {
    static final long NONE = 0;

    private static final int PID_SHIFT = 40;
    private static final Path PROC = Path.of("/proc");

    /** Among the fields of {@code stat} that follow the command's name. */
    private static final int START_FIELD = 19;

    private Processes() {}

    static long pid(long mark) {
        return mark >>> PID_SHIFT;
    }

    static long ownMark() {
        return ProcessHandle.current().pid() << PID_SHIFT | start("self");
    }

    /** The tick at which a process started, or {@link #NONE} if it has ended. */
    private static long start(String process) {
        try {
            String stat = Files.readString(PROC.resolve(process, "stat"), StandardCharsets.ISO_8859_1);
            String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
            return fields[0].matches("[ZX]") ? NONE : Long.parseLong(fields[START_FIELD]) & ((1L << PID_SHIFT) - 1);
        } catch (IOException ended) {
            return NONE;
        }
    }

    /** The namespace in which this process's pids count, or {@link #NONE} if {@code /proc} does not show all its processes. */
    static long namespace() {
        try {
            boolean showsAll = Files.isReadable(PROC.resolve("1/stat"))
                    && Files.readSymbolicLink(PROC.resolve("self"))
                            .toString()
                            .equals(Long.toString(ProcessHandle.current().pid()));
            return showsAll ? (long) Files.getAttribute(PROC.resolve("self/ns/pid"), "unix:ino") : NONE;
        } catch (IOException unknown) {
            return NONE;
        }
    }

    static boolean isAlive(long mark) {
        return (pid(mark) << PID_SHIFT | start(Long.toString(pid(mark)))) == mark;
    }

    /** Whether a process has a cube's live file open, or may have since it belongs to another user. */
    static boolean mayHaveOpen(long mark, StoreDirectory directory) {
        Path live = directory.locate(directory.file(StoreDirectory.LIVE));
        try (Stream<Path> descriptors = Files.list(PROC.resolve(Long.toString(pid(mark)), "fd"))) {
            return descriptors.anyMatch(descriptor -> mayBeSame(descriptor, live));
        } catch (IOException | UncheckedIOException unknown) {
            return isAlive(mark);
        }
    }

    private static boolean mayBeSame(Path descriptor, Path file) {
        try {
            return Files.isSameFile(descriptor, file);
        } catch (IOException unknown) {
            return !(unknown instanceof NoSuchFileException);
        }
    }
}
