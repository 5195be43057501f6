package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The conditions on one category. They are kept as names, since a member that is unknown now may appear before the
 * next run. Not thread-safe.
 */
@SuppressWarnings("ReferenceEquality")
final class CategoryFilter {
    private final int dimension;
    private final Set<String> dropped = new HashSet<>();

    /** The only members kept, in order of name, or null for all that are not dropped. */
    private @Nullable List<String> listed;

    /** The one member that has replaced the other conditions, if {@link #single}; its name only while it is unknown. */
    private final StringBuilder unknownName = new StringBuilder();

    private boolean single;
    private int singleId;

    /** The list that has replaced them instead, if there is one and not {@link #single}. */
    private @Nullable MemberList given;

    /** The number of members that there were when some name was not found, or -1 before the first try. */
    private int triedAmong = -1;

    private boolean resolved;

    /** The edition whose numbers are selected. */
    private @Nullable Members edition;

    CategoryFilter(int dimension) {
        this.dimension = dimension;
    }

    CategoryFilter copy() {
        CategoryFilter copy = new CategoryFilter(dimension);
        copy.listed = listed;
        copy.dropped.addAll(dropped);
        return copy;
    }

    void keep(Collection<String> names) {
        Set<String> kept = new HashSet<>(names);
        if (listed != null) {
            kept.retainAll(new HashSet<>(listed));
        }
        listed = kept.stream().filter(name -> !dropped.contains(name)).sorted().toList();
    }

    void drop(Collection<String> names) {
        dropped.addAll(names);
        if (listed != null) {
            keep(listed);
        }
    }

    /** Replaces the conditions with one member, and says whether it is known and so selected already. */
    boolean only(CharSequence name, Members members, Selection selection) {
        single = true;
        selectSingle(members.find(name), selection);
        if (!resolved) {
            unknownName.setLength(0);
            unknownName.append(name);
            triedAmong = -1;
        }
        return isSettledIn(members);
    }

    /** Another edition than the last run's may not be the next run's either. */
    private boolean isSettledIn(Members members) {
        if (members == edition) {
            return resolved;
        }
        edition = members;
        return false;
    }

    /** The same with a list. */
    boolean only(List<? extends CharSequence> names, Members members, Selection selection) {
        if (given == null) {
            given = new MemberList();
        }
        single = false;
        triedAmong = -1;
        given.set(names);
        resolved = given.select(members, selection, dimension);
        return isSettledIn(members);
    }

    private void selectSingle(int id, Selection selection) {
        singleId = id;
        resolved = id != Members.UNKNOWN;
        selection.only(dimension, Math.max(id, 0), id + 1L);
    }

    /** Selects the members that a state has, and says whether no other state of its edition can change the selection. */
    boolean resolve(State state, Selection selection) {
        if (!single && given == null && listed == null && dropped.isEmpty()) {
            return true;
        }
        Members members = state.members(dimension);
        if (members != edition) {
            forgetNumbers();
            edition = members;
        }
        int known = members.count();
        if (!resolved && known != triedAmong) {
            triedAmong = known;
            if (single) {
                selectSingle(members.find(unknownName), selection);
            } else if (given != null) {
                resolved = given.select(members, selection, dimension);
            } else {
                selectAll(members, state.schema().extent(dimension), selection);
            }
        }
        return resolved;
    }

    private void forgetNumbers() {
        if (single && resolved) {
            unknownName.setLength(0);
            unknownName.append(Objects.requireNonNull(edition).name(singleId));
        }
        resolved = false;
        triedAmong = -1;
    }

    private void selectAll(Members members, long extent, Selection selection) {
        long[] ids = (listed != null ? listed : dropped)
                .stream().mapToLong(members::find).toArray();
        selection.leavesOut |= listed == null || listed.size() > members.count() / 2;
        resolved = true;
        for (long id : ids) {
            resolved &= id != Members.UNKNOWN;
        }
        Intervals.select(
                Intervals.filter(Intervals.between(0, extent), Intervals.of(ids), listed != null),
                selection,
                dimension);
    }

    /** The number of members that are kept by name, or -1 if the rest are kept. */
    int listedCount() {
        if (single) {
            return 1;
        }
        return given != null ? given.inOrder().size() : listed == null ? -1 : listed.size();
    }

    CharSequence listed(int index, Members members) {
        if (single) {
            return resolved ? members.name(singleId) : unknownName;
        }
        return given != null
                ? given.inOrder().get(index)
                : Objects.requireNonNull(listed).get(index);
    }
}
