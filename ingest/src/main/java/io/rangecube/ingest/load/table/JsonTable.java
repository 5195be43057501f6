package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.io.function.IOSupplier;

/**
 * JSON Lines: an object on each line. It has no header, so its columns are the fields of its first rows. A file is searched
 * further for a wanted field that those lack, and a stream is taken to have it.
 */
final class JsonTable extends LineTable {
    private static final Pattern DOCUMENT = Pattern.compile("\\s*(\\[\\s*[\\[{]|\\{\\s*\\R\\s*\")");

    private final Map<String, ColumnType> types = new LinkedHashMap<>();
    private final Set<String> unseen = ConcurrentHashMap.newKeySet();
    private final List<String> names;
    private Map<String, Integer> selected = Map.of();
    private Set<Integer> numbers = Set.of();

    JsonTable(TextBuffer text, IOSupplier<TextBuffer> again, List<String> wanted) throws IOException {
        super(text);
        learn(text.wholeLines());
        if (text.live) {
            unseen.addAll(lacking(wanted));
            unseen.forEach(name -> types.put(name, ColumnType.TEXT));
        } else if (!lacking(wanted).isEmpty()) {
            search(again, wanted);
        }
        names = List.copyOf(types.keySet());
    }

    /** Whether the first two lines are objects. One alone may be the title of separated text. */
    static boolean isJson(TextBuffer text) {
        if (DOCUMENT.matcher(text.pending()).lookingAt()) {
            throw new LoadException(
                    text.name
                            + " is one JSON document, not JSON Lines: put each object on a line of its own, as jq -c '.[]' does, or turn an array of arrays into CSV with jq -r '.[]|@csv'");
        }
        List<String> first = text.wholeLines()
                .lines()
                .map(Fields::trim)
                .filter(line -> !line.isEmpty())
                .limit(3)
                .toList();
        long objects = first.stream()
                .filter(line -> line.matches("(?s)\\{\\s*[\"}].*"))
                .count();
        return 2 * objects > first.size();
    }

    private void search(IOSupplier<TextBuffer> again, List<String> wanted) throws IOException {
        try (TextBuffer all = again.get()) {
            while (!all.ended() && !lacking(wanted).isEmpty() && all.pending().length() <= MAX_ROW_CHARS) {
                all.readMore();
                learn(all.take(all.wholeLines().length()));
            }
        }
    }

    private List<String> lacking(List<String> wanted) {
        List<String> known = List.copyOf(types.keySet());
        return wanted.stream()
                .filter(name -> ColumnNames.find(known, name).isEmpty())
                .toList();
    }

    private void learn(String lines) {
        lines.lines().forEach(line -> {
            JsonChunk.read(line, (name, type, _) -> types.putIfAbsent(name, type));
            requireColumnsWithinLimit(types.size());
        });
    }

    @Override
    RowBoundary boundary(String rows) {
        return RowBoundary.ofLines(rows);
    }

    @Override
    Chunk chunk(String rows, RowBoundary boundary) {
        return new JsonChunk(rows, names.size(), selected, numbers, unseen);
    }

    @Override
    public Shape shape() {
        return new Shape(names, List.copyOf(types.values()), '\0', 0, "line", "JSON Lines");
    }

    @Override
    public List<String> unseenColumns() {
        return unseen.stream().sorted().toList();
    }

    @Override
    public void select(int[] columns, Set<Integer> numbers) {
        this.numbers = numbers;
        selected = IntStream.of(columns).distinct().boxed().collect(Collectors.toMap(names::get, column -> column));
    }
}
