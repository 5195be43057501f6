package io.rangecube.index.query;

import io.rangecube.Session;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A group for the sessions of each name, and for each session that has none, in the order in which they start. */
final class SessionLevel extends IntervalLevel {
    @SuppressWarnings("ArrayRecordComponent")
    private record Group(String name, long startNanos, long[] intervals) {}

    private final List<Group> groups;

    SessionLevel(Calendar calendar, Selection selection, State state) {
        super(CompiledSchema.TIME, selection, state);
        Map<Object, List<Session>> byName = calendar.requireSessions("a group for each session").stream()
                .collect(Collectors.groupingBy(
                        session -> session.name().isEmpty() ? session : session.name(),
                        LinkedHashMap::new,
                        Collectors.toList()));
        groups = byName.values().stream()
                .map(sessions -> {
                    Session first = sessions.getFirst();
                    String name = first.name().isEmpty() ? state.schema().time().format(first.start()) : first.name();
                    return new Group(name, TimeAxis.nanos(first.start()), calendar.coordinatesOf(sessions));
                })
                .toList();
    }

    @Override
    public void open() {}

    @Override
    public long count() {
        return groups.size();
    }

    @Override
    long[] intervalsOf(int index) {
        return groups.get(index).intervals;
    }

    String name() {
        return groups.get(group).name;
    }

    long startNanos() {
        return groups.get(group).startNanos;
    }
}
