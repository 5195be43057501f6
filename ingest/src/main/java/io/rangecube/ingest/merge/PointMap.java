package io.rangecube.ingest.merge;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;

/** Puts one cube's coordinates in another's terms. Dimensions match by name. Not thread-safe. */
final class PointMap {
    private static final int TIME = CompiledSchema.TIME;

    private final CompiledSchema from;
    private final CompiledSchema to;
    private final Dictionaries dictionaries;
    private final Map<String, String> newMembers;

    // By dimension of the result: that of the input or -1, its names, their new numbers or -1 until one has data, and
    // what a range's coordinates grow by. A new category has one member.
    private final int[] sources;
    private final Members[] oldNames;
    private final int[][] members;
    private final long[] shifts;

    private final boolean sameBuckets;
    private final boolean sameZone;
    private final boolean splitsBuckets;

    /** Whether events are placed by their own times, and not by their old buckets. */
    private final boolean byInstant;

    /** The new members are by the keys of their categories' names. */
    PointMap(State input, CompiledSchema to, Dictionaries dictionaries, Map<String, String> newMembers) {
        this.to = to;
        this.dictionaries = dictionaries;
        this.newMembers = newMembers;
        from = input.schema();
        sources = to.schema().dimensions().stream()
                .mapToInt(dimension -> MergeRules.indexOf(dimension, from.schema()))
                .toArray();
        oldNames = new Members[sources.length];
        members = new int[sources.length][];
        shifts = new long[sources.length];
        for (int d = 0; d < sources.length; d++) {
            oldNames[d] = sources[d] < 0 ? new Members() : input.members(sources[d]);
            members[d] = new int[sources[d] < 0 ? 1 : input.root().nameCount(sources[d])];
            Arrays.fill(members[d], Members.UNKNOWN);
            shifts[d] = to.isRange(d) ? shift(from.range(sources[d]), to.range(d)) : 0;
        }
        sameBuckets = to.schema().time().equals(from.schema().time());
        sameZone =
                !to.hasTime() || to.time().zone().digest() == from.time().zone().digest();
        splitsBuckets =
                to.hasTime() && !to.time().buckets().isMadeOf(from.time().buckets());
        byInstant = to.hasTime() && from.keepsEvents() && !(sameBuckets && sameZone);
    }

    private static long shift(RangeAxis from, RangeAxis to) {
        return from.edge(0)
                .subtract(to.edge(0))
                .divide(to.range().step(), 0, RoundingMode.UNNECESSARY)
                .longValueExact();
    }

    /** Whether the events of one bucket may fall in several, so that it takes their times to place them. */
    boolean splitsBuckets() {
        return splitsBuckets;
    }

    /** Converts the coordinates that start at a place in one array to the same place in another. */
    void convert(long[] old, int start, long time, long[] point) {
        for (int d = 0; d < sources.length; d++) {
            point[start + d] = d == TIME && byInstant
                    ? to.time().coordinate(time)
                    : coordinate(d, sources[d] < 0 ? 0 : old[start + sources[d]]);
        }
    }

    /** Converts the members that a row of events names, between cubes of one schema. */
    void convertMembers(long[] row) {
        for (int d = 0; d < sources.length; d++) {
            if (to.isCategory(d) && row[Events.FIRST_COORDINATE + d] >= 0) {
                row[Events.FIRST_COORDINATE + d] = coordinate(d, row[Events.FIRST_COORDINATE + d]);
            }
        }
    }

    private long coordinate(int d, long old) {
        if (to.isCategory(d)) {
            if (members[d][(int) old] == Members.UNKNOWN) {
                members[d][(int) old] = dictionaries
                        .of(d)
                        .add(
                                sources[d] < 0
                                        ? Objects.requireNonNull(newMembers.get(Names.key(to.name(d))))
                                        : oldNames[d].name((int) old));
            }
            return members[d][(int) old];
        }
        if (to.isTime(d)) {
            return sameBuckets && sameZone ? old : bucket(from.time().start(old));
        }
        if (old + shifts[d] < 0 || old + shifts[d] >= to.extent(d)) {
            throw Failures.refused("cannot merge: " + to.name(d) + " "
                    + from.range(sources[d]).edge(old).toPlainString() + " is outside the merged cube's range");
        }
        return old + shifts[d];
    }

    private long bucket(long start) {
        TimeGrid buckets = to.time().buckets();
        if (!sameZone
                && (sameBuckets
                        ? buckets.floor(start) != start
                        : buckets.next(start) < from.time().buckets().next(start))) {
            throw Failures.refused(
                    "cannot merge: the cubes were written under different rules for their zone, which disagree on the bucket at "
                            + TimeAxis.instant(start) + "; give them in order of time");
        }
        return to.time().coordinate(start);
    }
}
