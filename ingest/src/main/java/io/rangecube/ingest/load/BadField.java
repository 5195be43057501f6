package io.rangecube.ingest.load;

import io.rangecube.ingest.load.Binding.Column;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Shell;

/** A bad value with its column. */
final class BadField extends RuntimeException {
    private final String column;
    private final BadValue.Kind kind;

    BadField(String column, String text, BadValue bad) {
        super(
                "'" + BadRows.shortened(text) + "' " + bad.reason().replace(BadValue.COLUMN, Shell.word(column)),
                null,
                false,
                false);
        this.column = column;
        kind = bad.kind();
    }

    BadField(Column column, Fields fields, BadValue bad) {
        this(column.name, column.string(fields), bad);
    }

    Rows.Fault at(int line) {
        return new Rows.Fault(line, column, String.valueOf(getMessage()), kind);
    }
}
