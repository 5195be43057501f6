package io.rangecube.cli.output;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Aligned columns. Their widths and decimals are those of the first rows, and grow if later ones need more. */
public final class TableWriter implements RowWriter {
    private static final int ROWS_HELD = 2000;
    /** A longer value pushes its own row out of line, not every row. */
    private static final int MAX_WIDTH = 64;

    private final Consumer<String> lines;
    private final List<Column> columns;
    private final int[] widths;
    private final List<List<? extends @Nullable Object>> held = new ArrayList<>();

    public TableWriter(Consumer<String> lines, List<Column> columns) {
        this.lines = lines;
        this.columns = new ArrayList<>(columns);
        widths = new int[columns.size()];
        held.add(columns.stream().map(Column::name).toList());
    }

    public static TableWriter withoutHeader(Consumer<String> lines, List<Column> columns) {
        TableWriter table = new TableWriter(lines, columns);
        table.held.clear();
        return table;
    }

    @Override
    public void row(List<? extends @Nullable Object> values) {
        held.add(values);
        for (int i = 0; i < widths.length; i++) {
            Column column = columns.get(i);
            if (values.get(i) instanceof BigDecimal number && column.decimals(number) > column.minDecimals()) {
                columns.set(i, Column.number(column.name(), column.decimals(number)));
            }
        }
        if (held.size() == ROWS_HELD) {
            finish();
        }
    }

    @Override
    public void finish() {
        List<String[]> texts = new ArrayList<>();
        for (List<? extends @Nullable Object> values : held) {
            String[] cells = new String[widths.length];
            for (int i = 0; i < widths.length; i++) {
                cells[i] = Text.printable(columns.get(i).format(values.get(i)));
                widths[i] = Math.max(widths[i], Math.min(MAX_WIDTH, Text.width(cells[i])));
            }
            texts.add(cells);
        }
        held.clear();
        for (String[] cells : texts) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < widths.length; i++) {
                String padding = " ".repeat(Math.max(0, widths[i] - Text.width(cells[i])));
                line.append(columns.get(i).numeric() ? padding + cells[i] : cells[i] + padding)
                        .append("  ");
            }
            lines.accept(line.toString().stripTrailing());
        }
    }
}
