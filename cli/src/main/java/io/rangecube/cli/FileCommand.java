package io.rangecube.cli;

import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.ProgressBar;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Parameters;

/** What {@code load} and {@code ingest} share. */
abstract class FileCommand extends CubeCommand {
    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "FILE",
            description =
                    "Separated text, JSON Lines or Parquet, compressed or in an archive, or a folder of them; - is standard input.")
    List<Path> files = new ArrayList<>();

    @ArgGroup(validate = false, heading = SchemaFlags.HEADING, order = 1)
    SchemaFlags schema = new SchemaFlags();

    @ArgGroup(validate = false, heading = FileFlags.HEADING, order = 2)
    FileFlags reading = new FileFlags();

    Loader loader(Terminal terminal) {
        Loader loader = Loader.into(directory);
        files.forEach(file -> add(file, loader, terminal));
        schema.applyTo(loader);
        reading.applyTo(loader);
        return loader;
    }

    static void add(Path file, Loader loader, Terminal terminal) {
        if (file.toString().equals("-")) {
            loader.stream("standard input", terminal.in());
        } else {
            loader.file(file);
        }
    }

    /** Runs the loader with a progress bar, stops it cleanly on Ctrl-C, and prints the summary line. */
    void report(Terminal terminal, Loader loader, Function<Loader, LoadReport> job) {
        long start = System.nanoTime();
        ProgressBar bar = new ProgressBar(terminal);
        StringBuilder replaced = new StringBuilder();
        loader.listener(new LoadListener() {
            @Override
            public void progress(double fraction, long rows) {
                bar.show(fraction, rows);
            }

            @Override
            public void warning(String message) {
                terminal.warn(message);
            }

            @Override
            public void replaced(long rows) {
                replaced.append(", ").append(Figures.count(rows, "old row")).append(" replaced");
            }
        });
        LoadReport report;
        try (OnExit _ = new OnExit(loader::stop)) {
            report = job.apply(loader);
        }
        terminal.line(Figures.count(report.loaded(), "row") + " loaded, " + report.filtered() + " filtered, "
                + report.skipped() + " skipped, "
                + report.withMissingValues() + " with missing values"
                + (report.duplicates() > 0 ? ", " + Figures.count(report.duplicates(), "duplicate") + " dropped" : "")
                + replaced
                + " (" + Figures.duration(System.nanoTime() - start) + ")"
                + report.badRows()
                        .map(file -> "; the skipped rows are in " + file)
                        .orElse(""));
    }
}
