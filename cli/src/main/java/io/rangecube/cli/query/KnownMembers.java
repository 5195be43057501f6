package io.rangecube.cli.query;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The members of a category, among which a name that differs only in case is likely what was meant. */
final class KnownMembers {
    private final List<String> known;
    private final Set<String> exact;

    /** Filled when first needed. */
    private final Map<String, String> alike = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    KnownMembers(List<String> known) {
        this.known = known;
        exact = new HashSet<>(known);
    }

    boolean has(String name) {
        return exact.contains(name);
    }

    /** The end of a message about an unknown name, which is empty if no member is like it. */
    String suggestion(String name) {
        if (alike.isEmpty()) {
            known.forEach(member -> alike.putIfAbsent(member, member));
        }
        return alike.containsKey(name) ? "; did you mean '" + alike.get(name) + "'?" : "";
    }
}
