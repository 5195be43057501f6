package io.rangecube.index.query;

import io.rangecube.Cursor;
import io.rangecube.Snapshot;
import io.rangecube.Windows;
import io.rangecube.index.time.TimeAxis;
import java.util.Arrays;
import java.util.List;

/** The windows that have been added, with their members as numbers where those are known. */
final class WindowList implements Windows {

    final int[] categories;
    final WindowMembers[] members;
    final TimeAxis axis;
    int size;

    private final PreparedQuery query;
    private final MappedCube cube;

    private final WindowCursor cursor;

    // By window, in epoch nanoseconds.
    private long[] starts = new long[16];
    private long[] ends = new long[16];

    /** As a coordinate, among the windows that have an end. */
    private long latestEnd = Long.MIN_VALUE;

    WindowList(PreparedQuery query, MappedCube cube, ResultRow.Request request, StateView view, int[] categories) {
        this.query = query;
        this.cube = cube;
        this.categories = categories.clone();
        axis = cube.compiled().time(request.inInstants());
        Arrays.stream(categories).forEach(cube.compiled()::requireCategory);
        if (Arrays.stream(categories).distinct().count() < categories.length) {
            throw new IllegalArgumentException("the windows name a category twice");
        }
        members = new WindowMembers[categories.length];
        Arrays.setAll(members, _ -> new WindowMembers());
        cursor = new WindowCursor(this, request, view, () -> query.current(latestEnd), query.until());
    }

    @Override
    public Windows clear() {
        cursor.close();
        size = 0;
        return this;
    }

    @Override
    public Windows add(CharSequence member, long fromEpochNanos, long toEpochNanos) {
        begin(1, fromEpochNanos, toEpochNanos);
        members[0].set(size, member);
        size++;
        return this;
    }

    @Override
    public Windows add(List<? extends CharSequence> names, long fromEpochNanos, long toEpochNanos) {
        begin(names.size(), fromEpochNanos, toEpochNanos);
        for (int i = 0; i < members.length; i++) {
            members[i].set(size, names.get(i));
        }
        size++;
        return this;
    }

    /** Checks the next window and stores its bounds. It counts only once its members are set. */
    private void begin(int names, long from, long to) {
        if (names != members.length) {
            throw new IllegalArgumentException(
                    "each of these windows has " + members.length + " members, not " + names);
        }
        long _ = axis.bound(from);
        long end = axis.bound(to);
        latestEnd = size == 0 ? Long.MIN_VALUE : latestEnd;
        latestEnd = to < TimeAxis.END ? Math.max(latestEnd, end) : latestEnd;
        cursor.close();
        for (int i = 0; size == 0 && i < members.length; i++) {
            members[i].start(cube.dictionaries().of(categories[i]));
        }
        if (size == starts.length) {
            starts = Arrays.copyOf(starts, size + size / 2);
            ends = Arrays.copyOf(ends, starts.length);
        }
        starts[size] = from;
        ends[size] = to;
    }

    /** Equal for the windows of one member of the first category. */
    int key(int window) {
        return members.length == 0 ? 0 : members[0].key(window);
    }

    long end(int window) {
        return ends[window];
    }

    long start(int window) {
        return starts[window];
    }

    @Override
    public Cursor cursor() {
        return query.open(cursor, null);
    }

    @Override
    public Cursor cursor(Snapshot snapshot) {
        return query.open(cursor, PinnedSnapshot.of(cube, snapshot));
    }
}
