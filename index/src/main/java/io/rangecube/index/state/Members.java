package io.rangecube.index.state;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The names of one category, numbered in order of arrival. Names are only ever added, so one copy serves every state
 * of a cube. Thread-safe; lookups take no lock and allocate nothing.
 */
public final class Members {
    public static final int UNKNOWN = -1;
    public static final int MAX_NAME_LENGTH = 4096;

    /**
     * The first so many members in order of name.
     *
     * @param ids by rank
     * @param ranks by id
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Order(int[] ids, int[] ranks) {}

    // A name and its slot are written before the size that counts them, and a lookup trusts no id beyond the size.
    private volatile String[] names = new String[16];
    private volatile int[] slots = new int[32];
    private volatile int size;
    private volatile Order order = new Order(new int[0], new int[0]);

    public int size() {
        return size;
    }

    public String name(int id) {
        return names[id];
    }

    /** The number of a name, or {@link #UNKNOWN}. */
    public int find(CharSequence name) {
        int known = size;
        int[] table = slots;
        String[] byId = names;
        for (int slot = hash(name); ; slot++) {
            int id = table[slot & (table.length - 1)] - 1;
            if (id == UNKNOWN || (id < known && byId[id].contentEquals(name))) {
                return id;
            }
        }
    }

    /** The number of a name, which is added if it is new. */
    public synchronized int add(CharSequence name) {
        int id = find(name);
        if (id != UNKNOWN) {
            return id;
        }
        id = size;
        if (id == names.length) {
            names = Arrays.copyOf(names, 2 * id);
            int[] table = new int[4 * id];
            for (int old = 0; old < id; old++) {
                place(table, old);
            }
            slots = table;
        }
        names[id] = name.toString();
        place(slots, id);
        size = id + 1;
        return id;
    }

    private void place(int[] table, int id) {
        int slot = hash(names[id]);
        while (table[slot & (table.length - 1)] != 0) {
            slot++;
        }
        table[slot & (table.length - 1)] = id + 1;
    }

    /** Mixes the hash that a string caches. */
    private static int hash(CharSequence name) {
        int hash = 0;
        if (name instanceof String string) {
            hash = string.hashCode();
        } else {
            for (int i = 0; i < name.length(); i++) {
                hash = 31 * hash + name.charAt(i);
            }
        }
        return (int) ((hash * 0x9e37_79b9_7f4a_7c15L) >>> Integer.SIZE);
    }

    /** An order of at least the first {@code count} members. Allocates only when there are new ones. */
    public Order order(int count) {
        Order known = order;
        return known.ids.length >= count ? known : sort(known);
    }

    private Order sort(Order known) {
        int count = size;
        int[] ids = IntStream.concat(Arrays.stream(known.ids), IntStream.range(known.ids.length, count))
                .boxed()
                .sorted(Comparator.comparing(this::name))
                .mapToInt(Integer::intValue)
                .toArray();
        int[] ranks = new int[count];
        for (int rank = 0; rank < count; rank++) {
            ranks[ids[rank]] = rank;
        }
        Order sorted = new Order(ids, ranks);
        order = sorted;
        return sorted;
    }

    /** Why a name cannot be stored as it is, or an empty string if it can. */
    public static String objection(CharSequence name) {
        if (name.length() > MAX_NAME_LENGTH) {
            return "may have " + MAX_NAME_LENGTH + " characters, not " + name.length();
        }
        boolean broken = name.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE);
        return broken ? "has half of a surrogate pair, which is not text" : "";
    }
}
