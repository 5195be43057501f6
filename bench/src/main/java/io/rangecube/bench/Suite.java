package io.rangecube.bench;

import io.rangecube.bench.harness.Case;
import io.rangecube.bench.harness.Folders;
import io.rangecube.bench.harness.Jvm;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What bench/run starts: runs each chosen case in a JVM of its own, then writes the report. */
public final class Suite {
    private Suite() {}

    /** Takes the project's root, then the user's options. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Path root = Path.of(arguments[0]);
        Path target = root.resolve("bench/target");
        List<String> names = Cases.all().stream().map(Case::name).toList();
        List<String> options = new ArrayList<>(List.of(arguments).subList(1, arguments.length));
        if (options.equals(List.of("--publish"))) {
            report(target, false, names).publish(root.resolve("docs"));
            return;
        }
        boolean quick = options.remove("--quick");
        boolean some = options.size() == 2 && options.getFirst().equals("--only");
        List<String> words = some ? List.of(options.getLast().split(",")) : names;
        List<String> chosen = names.stream()
                .filter(name -> words.stream().anyMatch(word -> selects(word, name)))
                .toList();
        boolean known = words.stream().allMatch(word -> names.stream().anyMatch(name -> selects(word, name)));
        if (!(some || options.isEmpty()) || !known) {
            boolean asked = options.equals(List.of("--help"));
            (asked ? System.out : System.err).print(usage(names));
            System.exit(asked ? 0 : 2);
        }
        List<String> failed = new ArrayList<>();
        for (String name : chosen) {
            if (!succeeds(new Run(target, quick, name))) {
                failed.add(name);
            }
        }
        Report report = report(target, quick, names);
        report.write(target);
        System.out.println(report.summary() + "; see " + target.resolve("results.md"));
        if (!failed.isEmpty()) {
            System.err.println("Failed: " + String.join(", ", failed));
            System.exit(1);
        }
    }

    private static boolean selects(String word, String name) {
        return name.equals(word) || List.of(name.split(Run.BEFORE_VARIANT)).contains(word);
    }

    private static String usage(List<String> names) {
        return """
            Usage: bench/run [--quick] [--only NAME[,NAME]]
                   bench/run --publish

              --quick    a small version of each case
              --only     runs these cases, and keeps the latest results of the others. A NAME may be either
                             half of a case's name, such as vwap or market
              --publish  runs nothing, and copies the latest full-size results into docs/

            Results go to bench/target: ratios.csv and results.md.
            %s adds flags to every JVM.
            Cases: %s
            """.formatted(Jvm.EXTRA_FLAGS, String.join(" ", names));
    }

    private static boolean succeeds(Run run) throws IOException, InterruptedException {
        System.out.println(run.name());
        long start = System.nanoTime();
        Files.deleteIfExists(run.results());
        boolean succeeded = Jvm.succeeds(Jvm.command(run, List.of(), Cases.class));
        Folders.delete(run.scratchFolder());
        if (!succeeded) {
            Files.deleteIfExists(run.results());
        }
        System.out.printf(
                Locale.ROOT,
                "  %s after %.0f s%n",
                succeeded ? "done" : "FAILED",
                (double) (System.nanoTime() - start) / 1e9);
        return succeeded;
    }

    private static Report report(Path target, boolean quick, List<String> names) throws IOException {
        return Report.read(
                names.stream().map(name -> new Run(target, quick, name)).toList());
    }
}
