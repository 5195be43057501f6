package io.rangecube.cli.output;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Prints rows as they come, in bounded memory. */
public interface RowWriter {
    /** Takes a value for each {@link Column}. */
    void row(List<? extends @Nullable Object> values);

    void finish();
}
