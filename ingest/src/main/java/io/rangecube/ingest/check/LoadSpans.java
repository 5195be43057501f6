package io.rangecube.ingest.check;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Query;
import io.rangecube.Schema;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The time that one load covered, as a cube's notes keep it. Its key is {@code load.}, then {@code numbered.} if its rows had sequence numbers, and then anything unique. Its text has these lines, with
 * numbers in base 36:
 *
 * <pre>
 *   FROM TO ROWS CATEGORIES    the times of its earliest and latest rows, their number, and the key of the categories' names
 *   KEY FROM TO ...            the same times for each series, or nothing if the load had too many
 *   NAME                       its first file, and a line for each further one
 * </pre>
 */
public record LoadSpans(List<String> files, Span all, long rows, Map<Long, Span> series) {
    /** A load of more series has only its overall span, within which the cube's cells tell the rest. */
    public static final int MAX_SERIES = 256;

    /** Starts the key of the note that each file of a load leaves beside this one. */
    public static final String FILE_NOTE = "file.";

    private static final String NOTE = "load.";
    private static final String NUMBERED_NOTE = NOTE + "numbered.";
    private static final int RADIX = 36;
    private static final Pattern HEAD = Pattern.compile("(-?[0-9a-z]{1,13}[ \n]){4}[-0-9a-z ]*\n");

    /** Every load rewrites all notes, so past this size no more loads are noted, and only the cells tell of them. */
    private static final int MAX_CHARACTERS = 4 << 20;

    /** Nanoseconds since the epoch, both included. */
    public record Span(long from, long to) {}

    /** For messages. */
    public String name() {
        return files.getFirst() + (files.size() > 1 ? " and other files" : "");
    }

    /** A series' span, or one that holds it, or null if the load lacked the series. */
    @Nullable
    Span of(long key) {
        return series.isEmpty() ? all : series.get(key);
    }

    public static List<LoadSpans> read(Schema schema, Map<String, String> notes) {
        return texts(notes).map(text -> read(schema, text.split("\n", 3))).toList();
    }

    /** Those whose rows had no sequence numbers. */
    public static List<LoadSpans> unnumbered(Schema schema, Map<String, String> notes) {
        Map<String, String> kept = new HashMap<>(notes);
        kept.keySet().removeIf(key -> key.startsWith(NUMBERED_NOTE));
        return read(schema, kept);
    }

    /** The loads of a cube with time, in order of their first rows, but for those in whose span it has no rows any more. */
    public static List<LoadSpans> remainingIn(Cube cube) {
        List<LoadSpans> loads = read(cube.schema(), cube.info().notes());
        if (loads.isEmpty() || cube.schema().time().isEmpty()) {
            return List.of();
        }
        Query buckets = cube.query(cube.schema().measures().getFirst().name())
                .by("time")
                .prepare();
        return loads.stream()
                .filter(load -> {
                    try (Cursor first = buckets.between(buckets.floor(load.all.from), Long.MAX_VALUE)
                            .cursor()) {
                        return first.next() && first.time() <= load.all.to;
                    }
                })
                .sorted(Comparator.<LoadSpans>comparingLong(load -> load.all.from)
                        .thenComparingLong(load -> load.all.to))
                .toList();
    }

    private static LoadSpans read(Schema schema, String[] lines) {
        long[] head = numbers(lines[0]);
        // A merge that changes the categories leaves the keys without meaning.
        long[] spans = numbers(head[3] == keyOfCategories(schema) ? lines[1] : "");
        Map<Long, Span> series = new HashMap<>();
        for (int i = 0; i < spans.length; i += 3) {
            series.put(spans[i], new Span(spans[i + 1], spans[i + 2]));
        }
        return new LoadSpans(List.of(lines[2].split("\n", -1)), new Span(head[0], head[1]), head[2], series);
    }

    /** Hands out its note, for a cube that had these before the load. Unless its rows are meant to count twice, a note that is there is not repeated. */
    public void write(
            Schema schema,
            Map<String, String> earlier,
            boolean again,
            boolean numbered,
            BiConsumer<String, String> notes) {
        LongStream spans = series.entrySet().stream()
                .flatMapToLong(one -> LongStream.of(one.getKey(), one.getValue().from, one.getValue().to));
        String text = text(LongStream.of(all.from, all.to, rows, keyOfCategories(schema))) + "\n" + text(spans) + "\n"
                + String.join("\n", files);
        if (texts(earlier).mapToLong(String::length).sum() < MAX_CHARACTERS
                && (again || !earlier.containsValue(text))) {
            long unique = SeriesKeys.with(SeriesKeys.with(SeriesKeys.of(files.getFirst()), all.from), earlier.size());
            notes.accept((numbered ? NUMBERED_NOTE : NOTE) + Long.toUnsignedString(unique, RADIX), text);
        }
    }

    private static Stream<String> texts(Map<String, String> notes) {
        // A program may have notes of its own under such keys.
        return notes.entrySet().stream()
                .filter(note -> note.getKey().startsWith(NOTE))
                .map(Map.Entry::getValue)
                .filter(text -> HEAD.matcher(text).lookingAt());
    }

    private static long keyOfCategories(Schema schema) {
        return SeriesKeys.of(String.join("\0", SeriesCells.categoriesOf(schema)));
    }

    private static long[] numbers(String line) {
        return Stream.of(line.split(" ", -1))
                .filter(word -> !word.isEmpty())
                .mapToLong(word -> Long.parseLong(word, RADIX))
                .toArray();
    }

    private static String text(LongStream numbers) {
        return numbers.mapToObj(number -> Long.toString(number, RADIX)).collect(Collectors.joining(" "));
    }
}
