package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.value.Shell;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * One table's worth of bytes: a file, an entry of an archive, or a stream.
 *
 * @param name what messages call it
 * @param size its weight in the progress of a load
 * @param live whether it is a stream, which can be opened only once
 * @param file the file or the archive that holds it, or null for a stream
 * @param opener opens the table from its start
 */
public record InputFile(
        String name, long size, boolean live, @Nullable Path file, IOFunction<TextOptions, Table> opener) {
    private static final Pattern PARTITION = Pattern.compile("([^/!=]+)=([^/]*)/");
    private static final Pattern ESCAPES = Pattern.compile("(?:%\\p{XDigit}{2})+");

    InputFile storedIn(Path other) {
        return new InputFile(name, size, live, other, opener);
    }

    /** The columns that a pattern's named groups find in its own name, or failing that in its whole path. */
    public Map<String, String> columnsInName(Pattern pattern) {
        Matcher found = pattern.matcher(name.replaceFirst("(?s).*[/!]", ""));
        if (!found.find() && !found.reset(name).find()) {
            throw new LoadException(name + " does not match " + Shell.option("--from-name", pattern.pattern())
                    + ": change the pattern, or leave the file out");
        }
        return pattern.namedGroups().keySet().stream()
                .collect(Collectors.toMap(ColumnNames::key, group -> Objects.toString(found.group(group), "")));
    }

    /** The columns that the folders of its path stand for, as {@code symbol=A/part-0.parquet} does in Hive's layout. */
    public Map<String, String> partitions() {
        Map<String, String> columns = new LinkedHashMap<>();
        Matcher folder = PARTITION.matcher(name);
        while (folder.find()) {
            String value = folder.group(2);
            columns.put(unescaped(folder.group(1)), value.equals("__HIVE_DEFAULT_PARTITION__") ? "" : unescaped(value));
        }
        return columns;
    }

    private static String unescaped(String text) {
        return ESCAPES.matcher(text)
                .replaceAll(bytes -> Matcher.quoteReplacement(
                        new String(HexFormat.of().withPrefix("%").parseHex(bytes.group()), StandardCharsets.UTF_8)));
    }
}
