package io.rangecube.cli.output;

import java.util.List;

/** The values of {@code --format}. */
public enum Format {
    TABLE,
    CSV,
    JSON;

    public RowWriter writer(Terminal terminal, List<Column> columns) {
        return switch (this) {
            case TABLE -> new TableWriter(terminal::line, columns);
            case CSV -> new CsvRows(terminal, columns);
            case JSON -> new JsonRows(terminal, columns);
        };
    }
}
