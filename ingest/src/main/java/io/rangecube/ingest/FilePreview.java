package io.rangecube.ingest;

import java.util.List;

/**
 * What the first rows of a file look like. Immutable. Only this library makes one, and later releases may add fields.
 *
 * @param format how the file is written, in a few words
 * @param columns its columns, in order
 * @param suggestedOptions command-line arguments that would make a cube of it, unquoted. Where several columns could serve, it lists
 *     them as {@code <a or b>}, which the caller must replace
 */
public record FilePreview(String format, List<Column> columns, List<String> suggestedOptions) {
    /**
     * One column. Immutable. Only this library makes one, and later releases may add fields.
     *
     * @param name its name
     * @param kind what it seems to hold, in a few words
     * @param example its first value that is not missing, or nothing
     */
    public record Column(String name, String kind, String example) {}
}
