package io.rangecube.storage.sharing;

import org.agrona.collections.LongArrayList;

/** The writer's side of {@link Pins}: finds the pinned versions. Makes no system call while there is no cause to. */
public final class PinScanner {
    /** The writer reuses no block without having looked for guests within this time. */
    static final long GUEST_POLL_NANOS = 50_000_000;

    private final LiveFile live;
    private final LiveLocks locks;
    private final LongArrayList guestPins = new LongArrayList();
    private long polledNanos = System.nanoTime() - 2 * GUEST_POLL_NANOS;
    private boolean guests;
    private long searchedVersion;

    public PinScanner(LiveFile live, LiveLocks locks) {
        this.live = live;
        this.locks = locks;
    }

    /** Adds the pinned versions in {@code [floor, horizon)} to a list. The horizon must have been published first. */
    public void scan(long floor, long horizon, LongArrayList into) {
        long now = System.nanoTime();
        boolean poll = now - polledNanos >= GUEST_POLL_NANOS;
        if (poll) {
            polledNanos = now;
            guests = locks.isPresent(LiveLocks.GUESTS);
        }
        for (int group = live.groupsInUse() - 1; group >= 0; group--) {
            int before = into.size();
            boolean any = false;
            for (int slot = 0; slot < LiveFile.GROUP_SLOTS; slot++) {
                long version = live.get(LiveFile.pinSlot(group * LiveFile.GROUP_SLOTS + slot));
                any |= version >= floor && version != 0;
                if (version >= floor && version < horizon) {
                    into.addLong(version);
                }
            }
            if (poll && any && clearIfOwnerIsDead(group)) {
                while (into.size() > before) {
                    into.popLong();
                }
            }
        }
        scanGuests(floor, horizon, poll);
        for (int i = 0; i < guestPins.size(); i++) {
            into.addLong(guestPins.getLong(i));
        }
    }

    private boolean clearIfOwnerIsDead(int group) {
        boolean dead = locks.tryLock(LiveLocks.GROUPS + group, false);
        if (dead) {
            live.clearGroup(group);
            locks.unlock(LiveLocks.GROUPS + group);
        }
        return dead;
    }

    private void scanGuests(long floor, long horizon, boolean poll) {
        for (int i = guestPins.size() - 1; i >= 0; i--) {
            long version = guestPins.getLong(i);
            if (version < floor || (poll && !locks.isLocked(LiveLocks.VERSIONS + version, 1))) {
                guestPins.fastUnorderedRemove(i);
            }
        }
        if (guests) {
            // No pin below an earlier horizon can be new, so each version is searched once.
            bisect(Math.max(floor, searchedVersion), horizon);
        }
        searchedVersion = horizon;
    }

    private void bisect(long from, long to) {
        if (from >= to || !locks.isLocked(LiveLocks.VERSIONS + from, to - from)) {
            return;
        }
        if (to - from == 1) {
            guestPins.addLong(from);
        } else {
            long middle = (from + to) >>> 1;
            bisect(from, middle);
            bisect(middle, to);
        }
    }
}
