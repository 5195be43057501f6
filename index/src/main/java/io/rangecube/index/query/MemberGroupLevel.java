package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A group for each set of the first category's members, in order of name. The first has the empty name, and the members that no other has. */
@SuppressWarnings("ReferenceEquality")
final class MemberGroupLevel extends IntervalLevel {
    private final int category;
    private final List<String> names;
    private final Map<String, List<String>> membersByGroup;

    // By group, for the members that there were when they were numbered.
    private long[][] intervals = {};
    private @Nullable Members numbered;
    private int numberedCount;

    MemberGroupLevel(Map<String, String> groupsByMember, Selection selection, State state) {
        super(state.schema().firstCategory(), selection, state);
        category = state.schema().firstCategory();
        membersByGroup = groupsByMember.keySet().stream()
                .collect(Collectors.groupingBy(groupsByMember::get, TreeMap::new, Collectors.toList()));
        membersByGroup.put("", List.of());
        names = List.copyOf(membersByGroup.keySet());
    }

    @Override
    public void open() {
        Members members = state.members(category);
        int count = members.count();
        if (members == numbered && count == numberedCount) {
            return;
        }
        intervals = membersByGroup.values().stream()
                .map(some -> numbersOf(some.stream(), members))
                .toArray(long[][]::new);
        intervals[0] = Intervals.filter(
                Intervals.between(0, members.size()),
                numbersOf(membersByGroup.values().stream().flatMap(List::stream), members),
                false);
        numbered = members;
        numberedCount = count;
    }

    private static long[] numbersOf(Stream<String> some, Members members) {
        return Intervals.of(some.mapToLong(members::find).toArray());
    }

    @Override
    public long count() {
        return names.size();
    }

    @Override
    long[] intervalsOf(int index) {
        return intervals[index];
    }

    String name() {
        return names.get(group);
    }
}
