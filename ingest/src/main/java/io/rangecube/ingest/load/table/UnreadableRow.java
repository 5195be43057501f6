package io.rangecube.ingest.load.table;

import java.io.IOException;

/** The row after the last chunk has no end within the limits, so nothing after it can be read either. */
public final class UnreadableRow extends IOException {
    UnreadableRow(String reason) {
        super(reason);
    }
}
