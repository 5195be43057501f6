package io.rangecube.cli.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** CSV with a header. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
final class CsvRows implements RowWriter {
    private static final Pattern FORMULA = Pattern.compile("(?![-+]?\\d*\\.?\\d*\\z)\\s*[-=+@]|[\t\r]");

    private final Terminal terminal;
    private final List<Column> columns;
    private final StringWriter line = new StringWriter();
    private final CsvWriter csv =
            CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(line);

    CsvRows(Terminal terminal, List<Column> columns) {
        this.terminal = terminal;
        this.columns = columns;
        row(columns.stream().map(Column::name).toList());
    }

    @Override
    public void row(List<? extends @Nullable Object> values) {
        List<String> fields = new ArrayList<>();
        for (int i = 0; i < columns.size(); i++) {
            fields.add(
                    values.get(i) instanceof String text
                            ? inert(text)
                            : columns.get(i).format(values.get(i)));
        }
        try {
            csv.writeRecord(fields).flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        // A lone empty field is quoted, because readers skip a blank line.
        terminal.print(line.getBuffer().length() == 1 ? "\"\"\n" : line.toString());
        line.getBuffer().setLength(0);
    }

    private String inert(String text) {
        boolean keepLines = !terminal.isOutTerminal();
        String plain =
                Text.escape(text, c -> Text.isControl(c) && !(keepLines && (c == '\n' || c == '\r' || c == '\t')));
        return FORMULA.matcher(plain).lookingAt() ? "'" + plain : plain;
    }

    @Override
    public void finish() {}
}
