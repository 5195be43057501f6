package io.rangecube.index.query;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.MemberVersions;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.trie.Trie;
import java.util.function.IntConsumer;

/** Knows the time of a cube's latest event. From one version to a later one, it looks only at the members that have changed. Not thread-safe; allocates nothing. */
final class LatestEvent {
    private static final long UNKNOWN = Long.MAX_VALUE;

    private final State state;
    private final Trie trie = new Trie(1);
    private final IntConsumer offer = this::offer;

    // The state that was last looked at, its latest time, and a member that has it.
    private long version = UNKNOWN;
    private long editions;
    private long time;
    private int holder;

    LatestEvent(State state) {
        this.state = state;
    }

    long in(long stateVersion) {
        if (stateVersion == version) {
            return time;
        }
        long known = version;
        version = UNKNOWN;
        int category = state.schema().firstCategory();
        if (category >= 0 && known < stateVersion && editions == state.editions() && latest(holder, time - 1) >= time) {
            MemberVersions.forEachAfter(state, category, known, trie, offer);
        } else {
            time = state.planner().inUse().hi[CompiledSchema.TIME] == 0
                    ? TimeAxis.MIN
                    : state.schema().time().start(state.root().timeTo() - 1) - 1;
            for (int member = 0; member < (category < 0 ? 1 : state.root().nameCount(category)); member++) {
                offer(member);
            }
        }
        state.requireIntact();
        editions = state.editions();
        version = stateVersion;
        return time;
    }

    private long latest(int member, long after) {
        return state.planner().fromEvents(-1).latest(member, after);
    }

    private void offer(int member) {
        long latest = latest(member, time);
        holder = latest > time ? member : holder;
        time = latest;
    }
}
