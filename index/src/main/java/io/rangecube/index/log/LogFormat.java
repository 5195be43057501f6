package io.rangecube.index.log;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.rangecube.Dimension;
import io.rangecube.Schema;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The text of a query log. After the header, each line counts queries of one shape, and lines that start with # are
 * comments.
 *
 * <pre>
 *   # rangecube query log 1
 *   5f0c12ab 250 sums 1 1800,1,0
 *   |        |   |    | the lengths by dimension, 0 for all
 *   |        |   |    the rows of the result
 *   |        |   sums, extremes or both
 *   |        the number of such queries
 *   a hash of the names of the dimensions, which tells cubes apart
 * </pre>
 */
public final class LogFormat {
    public static final String HEADER = "# rangecube query log 1\n";

    private static final Pattern LINE = Pattern.compile(
            "([0-9a-f]{8}) ([1-9]\\d{0,14}) (sums|extremes|both) (\\d{1,19}) (\\d{1,19}(?:,\\d{1,19}){0,63})");

    private LogFormat() {}

    /** What marks the lines of cubes with these dimensions. */
    public static String tag(Schema schema) {
        List<String> names = schema.dimensions().stream()
                .map(Dimension::name)
                .map(name -> name.toLowerCase(Locale.ROOT))
                .toList();
        return String.format(Locale.ROOT, "%08x", names.hashCode());
    }

    public static String line(String tag, QueryShape shape, long count) {
        String kind = !shape.extremes() ? "sums" : shape.sums() ? "both" : "extremes";
        String lengths = shape.lengths().stream().map(String::valueOf).collect(Collectors.joining(","));
        return tag + " " + count + " " + kind + " " + shape.rows() + " " + lengths + "\n";
    }

    /** Refuses a file that holds something other than a log. */
    public static void requireLogOrEmpty(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            String start = new String(in.readNBytes(HEADER.length()), ISO_8859_1);
            if (!start.isEmpty() && !start.strip().equals(HEADER.strip())) {
                throw new IllegalArgumentException(
                        file + " is not a query log: it does not start with \"" + HEADER.strip() + "\"");
            }
        }
    }

    /** The queries that a log holds for cubes with a schema's dimensions; there must be some. */
    public static QueryMix read(Path file, Schema schema) throws IOException {
        requireLogOrEmpty(file);
        String tag = tag(schema);
        QueryMix mix = new QueryMix();
        boolean others = false;
        try (BufferedReader reader = Files.newBufferedReader(file, ISO_8859_1)) {
            long number = 0;
            for (String line; (line = reader.readLine()) != null; ) {
                number++;
                if (line.isBlank() || line.startsWith("#")) {
                    continue;
                }
                Matcher fields = LINE.matcher(line.strip());
                if (!fields.matches()) {
                    throw damaged(file, number);
                } else if (fields.group(1).equals(tag)) {
                    mix.add(shape(fields, schema, file, number), Long.parseLong(fields.group(2)));
                } else {
                    others = true;
                }
            }
        }
        if (mix.queries() == 0) {
            throw new IllegalArgumentException(
                    file + (others ? " holds only queries of cubes with other dimensions" : " holds no queries")
                            + "; record some first");
        }
        return mix;
    }

    private static QueryShape shape(Matcher fields, Schema schema, Path file, long number) {
        try {
            List<Long> lengths = Arrays.stream(fields.group(5).split(",", -1))
                    .map(Long::valueOf)
                    .toList();
            String kind = fields.group(3);
            if (lengths.size() != schema.dimensions().size()) {
                throw damaged(file, number);
            }
            return new QueryShape(
                    lengths, Long.parseLong(fields.group(4)), !kind.equals("extremes"), !kind.equals("sums"));
        } catch (NumberFormatException _) {
            throw damaged(file, number);
        }
    }

    private static IllegalArgumentException damaged(Path file, long number) {
        return new IllegalArgumentException(
                file + ", line " + number + " is not the shape of a query; delete that line");
    }
}
