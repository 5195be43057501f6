package io.rangecube.index.query;

import io.rangecube.Action;
import io.rangecube.index.schema.Ratio;
import io.rangecube.index.time.TimeAxis;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * A stored name's time between two of its actions, and what all later actions make of it.
 *
 * @param from its first coordinate
 * @param to the one after its last
 * @param ratio the latest shares for each of its own
 * @param latest the name that it counts under
 */
record Era(String name, long from, long to, Ratio ratio, String latest) {
    /**
     * Cuts the time of each name that has actions, and gives its eras in order. An action takes only what is earlier than itself, so those of one
     * instant do not see each other, and two members can swap names.
     */
    static Map<String, List<Era>> of(Collection<Action> actions, TimeAxis axis) {
        NavigableMap<Long, List<Action>> byTime = actions.stream()
                .collect(Collectors.groupingBy(
                        action -> axis.bound(TimeAxis.nanos(action.time())), TreeMap::new, Collectors.toList()));
        // Going back in time, each name's first era so far says what becomes of whatever has that name then.
        Map<String, List<Era>> eras = new HashMap<>();
        byTime.descendingMap().forEach((time, simultaneous) -> {
            requireSplitsUnderOldNames(simultaneous);
            Map<String, Era> before = new HashMap<>();
            for (Action action : simultaneous) {
                Era next = eras.getOrDefault(action.becomes(), List.of(unchanged(action.becomes())))
                        .getFirst();
                Ratio ratio = Ratio.of(action.newShares(), action.oldShares()).times(next.ratio);
                if (before.put(action.member(), new Era(action.member(), Long.MIN_VALUE, time, ratio, next.latest))
                        != null) {
                    throw new IllegalArgumentException(action.member() + " has two actions at " + action.time()
                            + "; give its ratio and its new name in one");
                }
            }
            before.forEach((name, era) -> {
                List<Era> later = eras.computeIfAbsent(name, _ -> new ArrayList<>(List.of(unchanged(name))));
                Era cut = later.getFirst();
                later.set(0, new Era(name, time, cut.to, cut.ratio, cut.latest));
                later.addFirst(era);
            });
        });
        return eras;
    }

    /** Such a split may or may not be meant for the member that takes the name. */
    private static void requireSplitsUnderOldNames(List<Action> simultaneous) {
        Set<String> taken = simultaneous.stream()
                .filter(action -> !action.becomes().equals(action.member()))
                .map(Action::becomes)
                .collect(Collectors.toSet());
        for (Action action : simultaneous) {
            if (action.becomes().equals(action.member()) && taken.contains(action.member())) {
                throw new IllegalArgumentException(action.member() + " has a split at " + action.time()
                        + ", just when another member takes its name; give the ratio in the action of the old name");
            }
        }
    }

    private static Era unchanged(String name) {
        return new Era(name, Long.MIN_VALUE, Long.MAX_VALUE, Ratio.ONE, name);
    }
}
