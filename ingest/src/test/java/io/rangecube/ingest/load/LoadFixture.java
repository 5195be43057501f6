package io.rangecube.ingest.load;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.Loader;
import io.rangecube.ingest.WriterOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.junit.jupiter.api.io.TempDir;

/** A folder with one cube, and a small file of trades whose cells are known. */
abstract class LoadFixture {
    static final String CLEAN = """
            ts,symbol,price,size
            2024-03-13T09:30:00Z,NA,10.5,1200
            2024-03-13T09:30:00Z,NA,0.84,100
            2024-03-13T09:30:01Z,007,1234.25,7
            2024-03-14T15:00:00Z,Café,-3,20
            """;

    /** Time, symbol, trades, volume, notional, high and low. */
    static final List<String> CLEAN_CELLS = List.of(
            "2024-03-13T09:30:00Z NA 2 1300 12684 10.5 0.84",
            "2024-03-13T09:30:01Z 007 1 7 8639.75 1234.25 1234.25",
            "2024-03-14T15:00:00Z Café 1 20 -60 -3 -3");

    @TempDir
    Path folder;

    final List<String> warnings = new ArrayList<>();

    Path cube() {
        return folder.resolve("test.cube");
    }

    Path write(String name, String text) {
        return write(name, text.getBytes(StandardCharsets.UTF_8));
    }

    Path write(String name, byte[] bytes) {
        try {
            return Files.write(folder.resolve(name), bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Loader loader(Path... files) {
        Loader loader = Loader.into(cube())
                .writerOptions(WriterOptions.defaults().withRingSize(1024))
                .listener(new LoadListener() {
                    @Override
                    public void warning(String message) {
                        warnings.add(message);
                    }
                });
        List.of(files).forEach(loader::file);
        return loader;
    }

    Loader trades(Path... files) {
        return loader(files).time("ts").category("symbol").ohlcv("price", "size");
    }

    Loader trades(String text) {
        return trades(write("trades.csv", text));
    }

    List<String> tradeCells() {
        return cells("trades", "volume", "notional", "high", "low");
    }

    /** A line for each cell: its coordinates, then its measures, with a dash for no value. */
    List<String> cells(String... measures) {
        try (Cube cube = Cube.open(cube())) {
            List<Dimension> dimensions = cube.schema().dimensions();
            QueryBuilder query = cube.query(measures);
            dimensions.forEach(dimension -> query.by(dimension.name()));
            List<String> cells = new ArrayList<>();
            Cursor row = query.prepare().cursor();
            while (row.next()) {
                StringJoiner line = new StringJoiner(" ");
                for (int i = 0; i < dimensions.size(); i++) {
                    line.add(
                            switch (dimensions.get(i)) {
                                case Dimension.Time _ ->
                                    Instant.EPOCH.plusNanos(row.time()).toString();
                                case Dimension.Category _ -> row.member(i);
                                case Dimension.Range _ ->
                                    row.number(i).stripTrailingZeros().toPlainString();
                            });
                }
                for (int i = 0; i < measures.length; i++) {
                    line.add(row.has(i) ? row.asDecimal(i).stripTrailingZeros().toPlainString() : "-");
                }
                cells.add(line.toString());
            }
            return cells;
        }
    }

    /** Enough ordinary rows to fill many chunks. */
    static String filler(int rows) {
        return "2024-03-13T09:30:00Z,FILL,1.5,1\n".repeat(rows);
    }
}
