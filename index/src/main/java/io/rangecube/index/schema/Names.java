package io.rangecube.index.schema;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;

/** The rules for names of dimensions, inputs and measures: case and surrounding spaces do not count. */
public final class Names {
    private static final int MAX_LENGTH = 1024;

    private Names() {}

    public static String checked(String name) {
        String stripped = name.strip();
        if (stripped.isEmpty() || stripped.length() > MAX_LENGTH) {
            throw new IllegalArgumentException(
                    "a name has 1 to " + MAX_LENGTH + " characters, not " + stripped.length());
        }
        return stripped;
    }

    /** The form in which equal names are equal strings. */
    public static String key(String name) {
        return name.strip().toLowerCase(Locale.ROOT);
    }

    public static <T> boolean has(String name, List<T> items, Function<T, String> nameOf) {
        return items.stream().anyMatch(item -> key(nameOf.apply(item)).equals(key(name)));
    }

    public static <T> int indexOf(String kind, String name, List<T> items, Function<T, String> nameOf) {
        String wanted = key(name);
        for (int i = 0; i < items.size(); i++) {
            if (key(nameOf.apply(items.get(i))).equals(wanted)) {
                return i;
            }
        }
        String known = items.isEmpty()
                ? "none"
                : String.join(", ", items.stream().map(nameOf).toList());
        throw new IllegalArgumentException("there is no " + kind + " '" + name + "'; the cube has " + known);
    }

    public static <T> void requireDistinct(String kind, List<T> items, Function<T, String> nameOf, int min, int max) {
        if (items.size() < min || items.size() > max) {
            throw new IllegalArgumentException(
                    "a cube has " + min + " to " + max + " " + kind + "s, not " + items.size());
        }
        Set<String> seen = new HashSet<>();
        for (T item : items) {
            if (!seen.add(key(nameOf.apply(item)))) {
                throw new IllegalArgumentException("the " + kind + " '" + nameOf.apply(item) + "' is given twice");
            }
        }
    }
}
