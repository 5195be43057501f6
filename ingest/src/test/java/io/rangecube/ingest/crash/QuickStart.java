package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starting a writer's JVM is mostly loading classes, so one training run archives them for all the others. */
final class QuickStart {
    private static final Path FOLDER = Path.of("target", "child-jvm").toAbsolutePath();
    private static List<String> writerOptions;

    private QuickStart() {}

    /** The entries of this JVM's class path in which a pattern is found. */
    static String classPath(String pattern) {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .filter(Pattern.compile(pattern).asPredicate())
                .collect(Collectors.joining(File.pathSeparator));
    }

    static synchronized List<String> writerOptions() {
        if (writerOptions == null) {
            try {
                writerOptions = train();
            } catch (IOException | InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }
        return writerOptions;
    }

    private static List<String> train() throws IOException, InterruptedException {
        // Only classes in jars can be archived.
        Path jar = Files.createDirectories(FOLDER).resolve("classes.jar");
        List<String> packing = new ArrayList<>(List.of("--create", "--no-compress", "--file", jar.toString()));
        for (String classes : classPath("classes$").split(File.pathSeparator, -1)) {
            if (Files.exists(Path.of(classes, "io"))) {
                packing.addAll(List.of("-C", classes, "io"));
            }
        }
        ToolProvider packer = ToolProvider.findFirst("jar").orElseThrow();
        assertThat(packer.run(System.out, System.err, packing.toArray(String[]::new)))
                .isZero();

        List<String> options = new ArrayList<>(
                List.of(System.getProperty("rangecube.writerFlags").split(" ")));
        String libraries = classPath("(rangecube-|chronicle|posix|slf4j|agrona|disruptor|assertj)[^/]*jar$");
        options.addAll(List.of(
                "-cp",
                jar + File.pathSeparator + libraries,
                "-XX:ArchiveClassesAtExit=" + FOLDER.resolve("classes.jsa")));
        try (Child training = Child.java(List.of(), options, QuickStart.class)) {
            training.await("trained");
            assertThat(training.exitCode()).isZero();
        }
        options.set(options.size() - 1, "-XX:SharedArchiveFile=" + FOLDER.resolve("classes.jsa"));
        return List.copyOf(options);
    }

    public static void main(String[] arguments) throws IOException {
        for (Layout layout : List.of(Layout.TIMELINE, Layout.SPARSE)) {
            Path directory = Files.createTempDirectory(FOLDER, "training");
            Feed.create(directory, layout, SimulatedDisk.UNSYNCED).close();
            try (CubeWriter writer = CubeWriter.open(directory, Feed.options())) {
                new Feed(writer, directory, layout).advance(Feed.CYCLE);
            }
            SimulatedDisk.empty(directory);
            Files.delete(directory);
        }
        System.out.println("trained");
    }
}
