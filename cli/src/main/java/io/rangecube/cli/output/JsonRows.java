package io.rangecube.cli.output;

import java.io.StringWriter;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.PrettyPrinter;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.core.util.DefaultIndenter;
import tools.jackson.core.util.DefaultPrettyPrinter;
import tools.jackson.core.util.Separators;

/** An array with an object for each row. Numbers keep every digit, and no value is null. */
final class JsonRows implements RowWriter {
    private static final class RowPerLine extends ObjectWriteContext.Base {
        @Override
        public PrettyPrinter getPrettyPrinter() {
            return new DefaultPrettyPrinter(Separators.createDefaultInstance()
                            .withObjectNameValueSpacing(Separators.Spacing.AFTER)
                            .withObjectEntrySpacing(Separators.Spacing.AFTER)
                            .withArrayEmptySeparator(""))
                    .withObjectIndenter(null)
                    .withArrayIndenter(new DefaultIndenter("  ", "\n"));
        }
    }

    private final Terminal terminal;
    private final List<Column> columns;
    private final StringWriter text = new StringWriter();
    private final JsonGenerator json = JsonFactory.builder()
            .disable(JsonWriteFeature.WRITE_HEX_UPPER_CASE)
            .build()
            .createGenerator(new RowPerLine(), text);

    JsonRows(Terminal terminal, List<Column> columns) {
        this.terminal = terminal;
        this.columns = columns;
        json.writeStartArray();
    }

    @Override
    public void row(List<? extends @Nullable Object> values) {
        json.writeStartObject();
        for (int i = 0; i < columns.size(); i++) {
            Column column = columns.get(i);
            json.writeName(column.name());
            switch (values.get(i)) {
                case null -> json.writeNull();
                case Number number -> json.writeNumber(column.format(number));
                case Object other -> json.writeString(column.format(other));
            }
        }
        json.writeEndObject().flush();
        print();
    }

    @Override
    public void finish() {
        json.writeEndArray().writeRaw('\n').close();
        print();
    }

    /** JSON lets a string hold some characters that would steer a terminal. */
    private void print() {
        terminal.print(Text.escape(text.toString(), c -> c != '\n' && Text.isControl(c)));
        text.getBuffer().setLength(0);
    }
}
