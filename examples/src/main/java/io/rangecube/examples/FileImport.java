package io.rangecube.examples;

import io.rangecube.ingest.LoadReport;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;

/** Loads a file with the columns ts, symbol, price and size. Run with a cube's directory, and the file after that. */
public final class FileImport {
    private FileImport() {}

    public static void main(String[] args) {
        LoadReport report = Loader.into(Path.of(args[0]))
                .file(Path.of(args[1]))
                .time("ts")
                .category("symbol")
                .ohlcv("price", "size")
                .load();
        System.out.println("loaded " + report.loaded() + " of the rows of " + args[1]);
    }
}
