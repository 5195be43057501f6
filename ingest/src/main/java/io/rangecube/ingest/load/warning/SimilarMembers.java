package io.rangecube.ingest.load.warning;

import io.rangecube.Cube;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.check.SeriesCells;
import io.rangecube.ingest.check.SeriesKeys;
import io.rangecube.ingest.load.row.ParsedMember;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import java.text.Normalizer;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Doubts a new member that differs from another of its category only in case, spaces or characters that do not show. */
final class SimilarMembers extends Check {
    /** Bounds the heap. Later members are compared with these, but not with each other. */
    private static final int MAX_CHARACTERS = 8 << 20;

    private static final int ENTRY_CHARACTERS = 48;
    private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cf}\\p{Cc}\\ufe00-\\ufe0f&&[^\\s]]");
    private static final Pattern UNCLEAR = Pattern.compile("[\\x00-\\uffff&&[^ -~\\p{L}]]");
    private static final Pattern SPACES = Pattern.compile("[\\s\\p{Z}]+");

    /** Exchanges mark a class of shares by a small letter among capitals, as in BCpC and BRKa. */
    private static final Pattern MIXED_ON_PURPOSE = Pattern.compile("[A-Z][a-z][A-Z]|[A-Z]{2}[a-z]");

    private final List<String> categories;

    /** The first member with each hash of category and folded name. */
    private final Long2ObjectHashMap<String> first = new Long2ObjectHashMap<>();

    /** Those that the cube already keeps apart from a look-alike. */
    private final Set<String> apart = new HashSet<>();

    private int characters;

    SimilarMembers(Warnings warnings, @Nullable Cube cube) {
        super(warnings);
        categories = SeriesCells.categoriesOf(warnings.mapping.schema());
        for (int i = 0; cube != null && i < categories.size(); i++) {
            for (String name : cube.members(categories.get(i))) {
                if (lookAlike(i, name) != null) {
                    apart.add(name);
                }
            }
        }
    }

    @Override
    void inspect(ParsedRows rows) {
        for (int at = 0; at < rows.count * rows.memberCount; at++) {
            if (!rows.members[at].inspected && at % rows.memberCount < categories.size()) {
                rows.members[at].inspected = true;
                inspect(at % rows.memberCount, rows.members[at], rows.lines[at / rows.memberCount]);
            }
        }
    }

    private void inspect(int category, ParsedMember member, int line) {
        String name = member.name;
        String other = lookAlike(category, name);
        if (other == null || apart.contains(name)) {
            return;
        }
        if (Normalizer.normalize(name, Normalizer.Form.NFC).equals(Normalizer.normalize(other, Normalizer.Form.NFC))) {
            member.spellAs(other);
            return;
        }
        String cause = ": the " + categories.get(category) + " '" + spelled(name) + "' differs from '" + spelled(other)
                + "' only in case or in characters that do not show";
        if (name.equalsIgnoreCase(other)
                && MIXED_ON_PURPOSE.matcher(name + " " + other).find()) {
            warnings.once(warnings.scan().place(line) + cause + ", and is kept apart from it");
            apart.add(name);
        } else {
            warnings.doubt(
                    Doubt.SIMILAR_MEMBERS,
                    warnings.at(line),
                    cause + ": if they are one, spell them alike in the file");
        }
    }

    private @Nullable String lookAlike(int category, String name) {
        String folded = folded(name);
        long key = SeriesKeys.of(folded) + category;
        String other = first.get(key);
        if (other == null && characters < MAX_CHARACTERS) {
            characters += ENTRY_CHARACTERS + name.length();
            first.put(key, name);
        }
        return other != null && !other.equals(name) && folded(other).equals(folded) ? other : null;
    }

    private static String folded(String name) {
        String visible = INVISIBLE
                .matcher(Normalizer.normalize(name, Normalizer.Form.NFKC))
                .replaceAll("");
        return SPACES.matcher(visible).replaceAll(" ").strip().toLowerCase(Locale.ROOT);
    }

    private static String spelled(String name) {
        return UNCLEAR.matcher(Excerpts.shortened(name))
                .replaceAll(mark ->
                        "\\\\u" + HexFormat.of().toHexDigits(mark.group().charAt(0)));
    }
}
