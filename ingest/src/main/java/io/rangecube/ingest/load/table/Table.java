package io.rangecube.ingest.load.table;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An open file of rows. One thread takes its chunks, and any threads split them. */
public interface Table extends Closeable {
    /** How many rows of titles may stand above the header of a text file. */
    int MAX_ROWS_ABOVE_HEADER = 200;

    /**
     * What a table is, as its start shows.
     *
     * @param columns the names as the file spells them
     * @param separator that of separated text, or 0
     * @param linesAbove the number of lines before the first chunk
     * @param position what messages call the place of a row: "line" or "row"
     * @param description how the file is written, in a few words
     */
    record Shape(
            List<String> columns,
            List<ColumnType> types,
            char separator,
            long linesAbove,
            String position,
            String description) {}

    Shape shape();

    /** Returns the next whole rows, or null at the end. A live input gives what has arrived, without waiting for more. */
    @Nullable
    Chunk next() throws IOException;

    /** Says which columns {@link Fields} will be asked for. Those that are numbers cannot be lists. Called before the first {@link #next}. */
    void select(int[] columns, Set<Integer> numbers);

    /** The wanted columns that a stream without a header has been taken to have, and that no row has had yet. */
    default List<String> unseenColumns() {
        return List.of();
    }

    /** The part of the file that has been read, from 0 to 1. */
    double progress();

    /** Identifies the content, whatever its name or compression. Valid once {@link #next} has returned null. */
    String fingerprint();
}
