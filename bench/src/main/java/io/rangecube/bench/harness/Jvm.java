package io.rangecube.bench.harness;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Starts the JVMs that cases run in, all with the same flags. */
public final class Jvm {
    /** The environment variable whose words are added to the flags, as for a profiler. */
    public static final String EXTRA_FLAGS = "RANGECUBE_BENCH_FLAGS";

    private static final List<String> FLAGS = List.of(
            "--add-modules=jdk.incubator.vector",
            "--add-opens=java.base/java.lang=ALL-UNNAMED",
            "--add-opens=java.base/java.lang.reflect=ALL-UNNAMED",
            "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
            "--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED",
            "--sun-misc-unsafe-memory-access=allow",
            "--enable-native-access=ALL-UNNAMED",
            "-XX:+UseParallelGC",
            "-Xmx8g",
            "-Dslf4j.internal.verbosity=ERROR",
            "-Djmh.ignoreLock=true");

    private Jvm() {}

    /** A JVM for a main class, which shares this one's output. Further flags win over the usual ones. */
    public static ProcessBuilder command(Run run, List<String> flags, Class<?> main, String... arguments) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(FLAGS);
        command.addAll(List.of(run.flags()));
        String extra = System.getenv().getOrDefault(EXTRA_FLAGS, "").strip();
        if (!extra.isEmpty()) {
            command.addAll(List.of(extra.split("\\s+")));
        }
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command).inheritIO();
    }

    /** Runs a JVM to its end, and says whether it succeeded. */
    public static boolean succeeds(ProcessBuilder command) throws IOException, InterruptedException {
        Process process = command.start();
        try {
            return process.waitFor() == 0;
        } finally {
            process.destroy();
        }
    }
}
