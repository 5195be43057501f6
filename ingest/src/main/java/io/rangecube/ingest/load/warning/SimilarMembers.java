package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import java.text.Normalizer;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Warns of two members of a category that differ only in case, spaces or characters that do not show. */
public final class SimilarMembers {
    /** Bounds the heap. Later members are compared with these, but not with each other. */
    private static final int MAX_CHARACTERS = 8 << 20;

    private static final int ENTRY_CHARACTERS = 48;
    private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cf}\\p{Cc}\\ufe00-\\ufe0f&&[^\\s]]");
    private static final Pattern SPACES = Pattern.compile("[\\s\\p{Z}]+");

    private final List<String> categories;
    private final Warnings warnings;

    /** The first member with each hash of category and folded name. */
    private final Long2ObjectHashMap<String> first = new Long2ObjectHashMap<>();

    private int characters;

    SimilarMembers(ColumnMapping mapping, Function<String, List<String>> earlier, Warnings warnings) {
        this.warnings = warnings;
        categories = mapping.categories().stream()
                .map(field -> field.dimension().name())
                .toList();
        for (int i = 0; i < categories.size(); i++) {
            for (String name : earlier.apply(categories.get(i))) {
                lookAlike(i, name);
            }
        }
    }

    /** Looks at a row that may have a new member. */
    public void inspect(FileScan scan, ParsedRows rows, int row) {
        for (int i = 0; i < categories.size(); i++) {
            String category = categories.get(i);
            String name = rows.members[row * rows.memberCount + i].name;
            String other = lookAlike(i, name);
            if (other != null) {
                warnings.once(
                        "similar " + category,
                        () -> scan.place(rows.lines[row]) + ": the " + category + " '" + spelled(name)
                                + "' is kept apart from '" + spelled(other)
                                + "', though they differ only in case or in characters that do not show");
            }
        }
    }

    private @Nullable String lookAlike(int category, String name) {
        String folded = folded(name);
        long key = folded.chars().asLongStream().reduce(category + 1, (hash, c) -> (hash * 0x9e3779b97f4a7c15L) + c);
        String other = first.get(key);
        if (other == null && characters < MAX_CHARACTERS) {
            characters += ENTRY_CHARACTERS + name.length();
            first.put(key, name);
        }
        return other != null && !other.equals(name) && folded(other).equals(folded) ? other : null;
    }

    private static String folded(String name) {
        boolean plain = name.chars().allMatch(c -> c > ' ' && c < 0x7f);
        String visible = plain
                ? name
                : SPACES.matcher(INVISIBLE
                                .matcher(Normalizer.normalize(name, Normalizer.Form.NFKC))
                                .replaceAll(""))
                        .replaceAll(" ")
                        .strip();
        return visible.toLowerCase(Locale.ROOT);
    }

    private static String spelled(String name) {
        return Excerpts.shortened(name)
                .chars()
                .mapToObj(c ->
                        c == ' ' || (c > ' ' && c < 0x7f) || Character.isLetter(c) || Character.isSurrogate((char) c)
                                ? String.valueOf((char) c)
                                : "\\u" + HexFormat.of().toHexDigits((char) c))
                .collect(Collectors.joining());
    }
}
