package io.rangecube.bench.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;

/**
 * A case's view of the suite: its size, its folders and its results.
 *
 * @param target bench/target
 * @param quick whether this is the small version
 * @param name the case
 */
public record Run(Path target, boolean quick, String name) {
    /** In the name of a case that runs more than once, this comes before the name of its workload. */
    public static final String BEFORE_VARIANT = ":";

    private static final String PROPERTY = "rangecube.bench.";

    /** Makes a file or a folder at a path where there is none. */
    @FunctionalInterface
    public interface Maker {
        void make(Path path) throws Exception;
    }

    /** The run that started this JVM, which a JMH fork or a {@link Jvm} child inherits. */
    public static Run current() {
        return new Run(
                Path.of(System.getProperty(PROPERTY + "target")),
                Boolean.getBoolean(PROPERTY + "quick"),
                System.getProperty(PROPERTY + "case"));
    }

    /** The JVM flags that make this the {@link #current} run. */
    public String[] flags() {
        return new String[] {
            "-D" + PROPERTY + "target=" + target, "-D" + PROPERTY + "quick=" + quick, "-D" + PROPERTY + "case=" + name
        };
    }

    /** The folder of all that is kept for runs of one size. */
    public static Path home(Path target, boolean quick) {
        return target.resolve(quick ? "quick" : "full");
    }

    /** The name of the case's workload, or an empty string. */
    public String variant() {
        return name.contains(BEFORE_VARIANT) ? name.substring(name.indexOf(BEFORE_VARIANT) + 1) : "";
    }

    private String labelled(String what) {
        return variant().isEmpty() ? what : what + " (" + variant() + ")";
    }

    /** Picks a size. */
    public int size(int full, int small) {
        return quick ? small : full;
    }

    /** How long one round of a timing lasts. */
    public Duration round() {
        return Duration.ofMillis(size(200, 100));
    }

    /** A path with nothing at it, which is deleted when the case ends. */
    public Path scratch(String file) {
        Path path = scratchFolder().resolve(file);
        Folders.delete(path);
        return path;
    }

    /** The folder of {@link #scratch} paths. */
    public Path scratchFolder() {
        return Folders.create(home(target, quick).resolve("scratch"));
    }

    /** Generated data or a peer's database, made once and kept for later runs. */
    public Path data(String file, Maker maker) {
        return kept("data", file, maker);
    }

    /** A cube, made once and kept until the engine's source changes. */
    public Path cube(String file, Maker maker) {
        return kept("cubes", file, maker);
    }

    private Path kept(String folder, String file, Maker maker) {
        Path path = Folders.create(home(target, quick).resolve(folder)).resolve(file);
        Path marker = path.resolveSibling(file + ".complete");
        if (!Files.exists(marker)) {
            System.out.println("  making " + file);
            Folders.delete(path);
            try {
                maker.make(path);
                Files.createFile(marker);
            } catch (Exception e) {
                throw new IllegalStateException("could not make " + path, e);
            }
        }
        // The kernel may drop idle pages even with memory to spare, and a short warm-up does not bring them all back.
        Folders.read(path);
        return path;
    }

    /** Reports a measurement with no target, and returns it. */
    public Sample figure(String what, Sample value, String unit) {
        report(new Result.Figure(labelled(what), value, unit));
        return value;
    }

    /** Reports a ratio that is met at or above its target. */
    public void atLeast(String claim, Sample ratio, double target) {
        atLeast(claim, "", ratio, target);
    }

    /** The same for one of several ways to measure a claim, in words that follow it. */
    public void atLeast(String claim, String way, Sample ratio, double target) {
        report(new Result.Ratio(claim, labelled(claim + way), ratio, target, false));
    }

    /** Reports a ratio that is met at or below its target. */
    public void atMost(String claim, Sample ratio, double target) {
        atMost(claim, "", ratio, target);
    }

    /** The same for one of several ways to measure a claim, in words that follow it. */
    public void atMost(String claim, String way, Sample ratio, double target) {
        report(new Result.Ratio(claim, labelled(claim + way), ratio, target, true));
    }

    /** The file of this case's {@link Result}s. */
    public Path results() {
        return Folders.create(home(target, quick).resolve("results")).resolve(name + ".tsv");
    }

    private void report(Result result) {
        System.out.println("  " + result);
        try {
            Files.writeString(results(), result.line() + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
