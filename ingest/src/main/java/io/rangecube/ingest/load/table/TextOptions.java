package io.rangecube.ingest.load.table;

import java.nio.charset.Charset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a file before it is opened.
 *
 * @param separator 0 to detect it
 * @param encoding null to detect it
 * @param columns the names for a file without a header, or none
 * @param wanted the columns that will be read, by which the header is recognised
 * @param wholeRows whether the text of a row must also have the columns that are not read
 * @param plainQuotes whether a quote is a character like any other
 * @param rowsInQuotes whether a field in quotes may hold what looks like whole rows
 */
public record TextOptions(
        char separator,
        @Nullable Charset encoding,
        List<String> columns,
        List<String> wanted,
        boolean wholeRows,
        boolean plainQuotes,
        boolean rowsInQuotes) {}
