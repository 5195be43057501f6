package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Another JVM, which talks in lines and is killed on close. */
final class Child implements AutoCloseable {
    private static final String END = "the child has ended";
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    private final Process process;
    private final BlockingQueue<String> lines = new LinkedBlockingQueue<>();
    private final Deque<String> recent = new ArrayDeque<>();
    private final Thread listener;

    Child(List<String> command) {
        try {
            process = new ProcessBuilder(command).redirectErrorStream(true).start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        listener = Thread.ofPlatform().daemon().start(() -> {
            try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
                output.lines().forEach(lines::add);
            } catch (IOException | UncheckedIOException e) {
                lines.add(e.toString());
            }
            lines.add(END);
        });
    }

    /** A JVM with the flags that a writer needs, started through a wrapper command if one is given. */
    static Child writer(List<String> wrapper, Class<?> main, Object... arguments) {
        return java(wrapper, QuickStart.writerOptions(), main, arguments);
    }

    /** A JVM with no such flags, and without the libraries that only a writer needs. */
    static Child reader(List<String> wrapper, Class<?> main, Object... arguments) {
        return java(wrapper, List.of("-cp", QuickStart.classPath("classes$|rangecube-[^/]*$|agrona")), main, arguments);
    }

    static Child java(List<String> wrapper, List<String> options, Class<?> main, Object... arguments) {
        List<String> command = new ArrayList<>(wrapper);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmx128m"));
        command.addAll(options);
        command.add(main.getName());
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        return new Child(command);
    }

    int exitCode() {
        return process.onExit().join().exitValue();
    }

    /** Runs a command, and says whether it exists and succeeds. */
    static boolean succeeds(String... command) throws InterruptedException {
        try (Child child = new Child(List.of(command))) {
            return child.exitCode() == 0;
        } catch (UncheckedIOException missing) {
            return false;
        }
    }

    long pid() {
        return process.pid();
    }

    String next() throws InterruptedException {
        String line = lines.poll(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        if (line == null || line.equals(END)) {
            throw new AssertionError(
                    (line == null ? "the child hangs" : END) + " after:\n" + String.join("\n", recent));
        }
        recent.add(line);
        if (recent.size() > 40) {
            recent.remove();
        }
        return line;
    }

    /** Skips to a line that starts so, and returns the rest of it. */
    String await(String start) throws InterruptedException {
        String line = next();
        while (!line.startsWith(start)) {
            line = next();
        }
        return line.substring(start.length()).strip();
    }

    void tell(String line) throws IOException {
        process.getOutputStream().write((line + "\n").getBytes(StandardCharsets.UTF_8));
        process.getOutputStream().flush();
    }

    void signal(String name) throws InterruptedException {
        assertThat(succeeds("sh", "-c", "kill -" + name + " " + pid())).isTrue();
    }

    /** Sends SIGKILL, and returns the lines not yet read. */
    List<String> kill() throws InterruptedException {
        // Unlike the process's own method, the handle's leaves the pipe open for the last lines.
        process.toHandle().destroyForcibly();
        process.waitFor();
        listener.join();
        return List.copyOf(lines);
    }

    @Override
    public void close() throws InterruptedException {
        kill();
        process.destroy();
    }

    /** A writer's JVM with more options, which override the usual ones. */
    static Child writerWith(List<String> options, Class<?> main, Object... arguments) {
        return java(
                List.of(),
                Stream.concat(QuickStart.writerOptions().stream(), options.stream())
                        .toList(),
                main,
                arguments);
    }
}
