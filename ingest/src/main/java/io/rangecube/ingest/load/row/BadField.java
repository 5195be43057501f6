package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Shell;

/** A bad value with its column. */
final class BadField extends RuntimeException {
    private final String column;
    private final BadValue.Kind kind;

    BadField(String column, String text, BadValue bad) {
        super(
                "'" + Excerpts.shortened(text) + "' " + bad.reason().replace(BadValue.COLUMN, Shell.word(column)),
                null,
                false,
                false);
        this.column = column;
        kind = bad.kind();
    }

    BadField(Column column, Fields fields, BadValue bad) {
        this(column.name, column.string(fields), bad);
    }

    ParsedRows.Fault at(int line) {
        return new ParsedRows.Fault(line, column, String.valueOf(getMessage()), kind);
    }
}
