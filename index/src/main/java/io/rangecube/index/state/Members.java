package io.rangecube.index.state;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * One <em>edition</em> of the names of a category. Within an edition names are only added, each under the lowest number that is
 * free, so one copy serves all its states. Dropping names starts the next edition, in which the others keep their numbers.
 * Thread-safe; lookups take no lock and allocate nothing.
 */
public final class Members {
    public static final int UNKNOWN = -1;
    public static final int MAX_NAME_LENGTH = 4096;

    private static final VarHandle STARTS = MethodHandles.arrayElementVarHandle(int[].class);
    private static final VarHandle SLOTS = MethodHandles.arrayElementVarHandle(long[].class);

    /** So many of the names that were last asked for are kept as strings. */
    private static final int MOST_STRINGS = 1 << 14;

    private record Spelled(int id, String name) {}

    private final NameText text = new NameText();

    // Where each name starts in the text, or 0: by its number, and by its hash. A name is written before either has it.
    private volatile int[] starts = new int[16];

    /** The number is in the upper half, so that the processor can go on with it while it compares the name. */
    private volatile long[] slots = new long[32];

    private volatile @Nullable Spelled[] strings = new Spelled[16];
    private volatile NameOrder order = NameOrder.EMPTY;
    private volatile int edition;
    private volatile int size;
    private volatile int count;
    private volatile int nextId;

    // Guarded by this.
    private final BitSet taken = new BitSet();
    private @Nullable Members earlier;
    private boolean superseded;

    Members(int edition) {
        this.edition = edition;
    }

    public Members() {
        this(0);
    }

    public int edition() {
        return edition;
    }

    /** One more than the highest number. */
    public int size() {
        return size;
    }

    /** How many numbers have names. */
    public int count() {
        return count;
    }

    /** The number that the next name will get. */
    public int nextId() {
        return nextId;
    }

    public boolean has(int id) {
        return id < size && (int) STARTS.getAcquire(starts, id) != 0;
    }

    public String name(int id) {
        @Nullable Spelled[] recent = strings;
        Spelled spelled = recent[id & (recent.length - 1)];
        if (spelled == null || spelled.id != id) {
            if (!has(id)) {
                throw new IndexOutOfBoundsException("member " + id + " has no name");
            }
            spelled = new Spelled(id, text.string(starts[id]));
            recent[id & (recent.length - 1)] = spelled;
        }
        return spelled.name;
    }

    /** The number of a name, or {@link #UNKNOWN}. */
    public int find(CharSequence name) {
        long[] table = slots;
        for (int slot = hash(name); ; slot++) {
            long entry = (long) SLOTS.getAcquire(table, slot & (table.length - 1));
            if (entry == 0) {
                return UNKNOWN;
            } else if (text.isAt((int) entry, name)) {
                return (int) (entry >>> Integer.SIZE);
            }
        }
    }

    /** The same, but a name that has been {@linkplain #without withdrawn} comes back. */
    public synchronized int recall(CharSequence name) {
        int id = find(name);
        if (id == UNKNOWN && earlier != null && (id = earlier.find(name)) != UNKNOWN) {
            put(id, name);
        }
        return id;
    }

    /** The number of a name, which is added if it is new. An edition that has a successor gives {@link #UNKNOWN} instead. */
    public synchronized int add(CharSequence name) {
        int id = recall(name);
        if (id == UNKNOWN && !superseded) {
            id = nextId;
            put(id, name);
        }
        return id;
    }

    /** Gives a number a name. Neither may be in use. */
    synchronized void put(int id, CharSequence name) {
        if (id >= starts.length) {
            starts = Arrays.copyOf(starts, 2 * id);
            strings = strings.length < MOST_STRINGS
                    ? new Spelled[Math.min(MOST_STRINGS, 4 * Integer.highestOneBit(id))]
                    : strings;
        }
        if (2 * count == slots.length) {
            long[] table = new long[2 * slots.length];
            Arrays.stream(slots)
                    .filter(entry -> entry != 0)
                    .forEach(entry -> place(table, text.string((int) entry), entry));
            slots = table;
        }
        int start = text.append(name);
        taken.set(id);
        STARTS.setRelease(starts, id, start);
        size = taken.length();
        place(slots, name, (long) id << Integer.SIZE | start);
        count = count + 1;
        nextId = taken.nextClearBit(nextId);
    }

    private static void place(long[] table, CharSequence name, long entry) {
        int slot = hash(name);
        while (table[slot & (table.length - 1)] != 0) {
            slot++;
        }
        SLOTS.setRelease(table, slot & (table.length - 1), entry);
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

    /** The successor, from which some names are withdrawn. Their numbers stay theirs until it {@linkplain #release releases} them. */
    synchronized Members without(BitSet withdrawn) {
        Members next = new Members(edition);
        next.taken.or(taken);
        taken.stream().filter(id -> !withdrawn.get(id)).forEach(id -> next.put(id, text.string(starts[id])));
        next.starts = Arrays.copyOf(next.starts, Math.max(next.starts.length, size));
        next.size = size;
        next.nextId = nextId;
        next.earlier = this;
        superseded = true;
        return next;
    }

    /** These members if they have all of some names, or else a copy that has the rest under higher numbers. */
    public synchronized Members with(Collection<String> names) {
        if (names.stream().allMatch(name -> find(name) != UNKNOWN)) {
            return this;
        }
        Members copy = new Members(edition);
        taken.stream().filter(this::has).forEach(id -> copy.put(id, text.string(starts[id])));
        for (String name : names) {
            if (copy.find(name) == UNKNOWN) {
                copy.put(Math.max(size, copy.size), name);
            }
        }
        return copy;
    }

    /** Brings back those withdrawn names that are in use, frees the numbers of the rest, and returns those. */
    public synchronized BitSet release(BitSet inUse) {
        BitSet freed = new BitSet();
        for (int id = taken.nextSetBit(0); earlier != null && id >= 0; id = taken.nextSetBit(id + 1)) {
            if (!has(id) && inUse.get(id)) {
                put(id, earlier.name(id));
            }
            freed.set(id, !has(id));
        }
        earlier = null;
        taken.andNot(freed);
        size = taken.length();
        nextId = taken.nextClearBit(0);
        edition = edition + 1;
        return freed;
    }

    int compare(int one, int other) {
        int[] known = starts;
        return text.compare(known[one], known[other]);
    }

    /** The order of all the names so far. Allocates only when there are new ones. */
    public NameOrder order() {
        NameOrder known = order;
        if (known.count() < count) {
            known = known.extendedTo(this);
            order = known;
        }
        return known;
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
