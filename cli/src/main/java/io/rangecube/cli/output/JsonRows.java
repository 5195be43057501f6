package io.rangecube.cli.output;

import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** An array with an object for each row. Numbers keep every digit, and no value is null. */
final class JsonRows implements RowWriter {
    private final Terminal terminal;
    private final List<Column> columns;
    private boolean any;

    JsonRows(Terminal terminal, List<Column> columns) {
        this.terminal = terminal;
        this.columns = columns;
    }

    @Override
    public void row(List<? extends @Nullable Object> values) {
        StringJoiner object = new StringJoiner(", ", any ? ",\n  {" : "[\n  {", "}");
        for (int i = 0; i < columns.size(); i++) {
            Object value = values.get(i);
            String text = columns.get(i).format(value);
            object.add(quoted(columns.get(i).name()) + ": "
                    + (value == null ? "null" : value instanceof Number ? text : quoted(text)));
        }
        terminal.print(object.toString());
        any = true;
    }

    private static String quoted(String text) {
        return '"' + Text.escape(text, c -> c == '"' || c == '\\' || Text.isControl(c)) + '"';
    }

    @Override
    public void finish() {
        terminal.print(any ? "\n]\n" : "[]\n");
    }
}
