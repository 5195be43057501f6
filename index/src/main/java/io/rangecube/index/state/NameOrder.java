package io.rangecube.index.state;

import java.util.stream.IntStream;

/** Some {@link Members} in order of name. Immutable. */
public final class NameOrder {
    /** The rank of a number that has no name here. */
    public static final int NO_RANK = -1;

    public static final NameOrder EMPTY = new NameOrder(new int[0], new int[0]);

    private final int[] ids;

    /** By number, its rank plus one. */
    private final int[] places;

    private NameOrder(int[] ids, int[] places) {
        this.ids = ids;
        this.places = places;
    }

    public int count() {
        return ids.length;
    }

    public int id(int rank) {
        return ids[rank];
    }

    public int rank(long id) {
        return id < places.length ? places[(int) id] - 1 : NO_RANK;
    }

    /** The order of all that the members have by now. Only the new names are sorted. */
    NameOrder extendedTo(Members members) {
        int size = members.size();
        IntStream.Builder fresh = IntStream.builder();
        // Without a vacancy among them, the numbers so far are all ranked.
        for (int id = ids.length == places.length ? ids.length : 0; id < size; id++) {
            if (rank(id) == NO_RANK && members.has(id)) {
                fresh.add(id);
            }
        }
        int[] added = fresh.build()
                .boxed()
                .sorted(members::compare)
                .mapToInt(Integer::intValue)
                .toArray();
        int[] merged = new int[ids.length + added.length];
        int from = 0;
        for (int i = 0; i < added.length; i++) {
            int to = placeOf(added[i], from, members);
            System.arraycopy(ids, from, merged, from + i, to - from);
            merged[to + i] = added[i];
            from = to;
        }
        System.arraycopy(ids, from, merged, from + added.length, ids.length - from);
        return new NameOrder(merged, placesOf(merged, size));
    }

    private static int[] placesOf(int[] sorted, int size) {
        int[] places = new int[size];
        for (int rank = 0; rank < sorted.length; rank++) {
            places[sorted[rank]] = rank + 1;
        }
        return places;
    }

    private int placeOf(int id, int from, Members members) {
        int low = from;
        for (int high = ids.length; low < high; ) {
            int middle = (low + high) >>> 1;
            if (members.compare(ids[middle], id) < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
