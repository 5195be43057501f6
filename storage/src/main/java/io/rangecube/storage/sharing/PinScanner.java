package io.rangecube.storage.sharing;

import org.agrona.collections.LongArrayList;

/**
 * The writer's side of {@link Pins}: finds the pinned versions. It lists in the live file the guests' pins that it honours,
 * since a guest cannot tell that it has lost a lock. Makes no system call while there is no cause to.
 */
public final class PinScanner {
    /** The writer reuses no block without having looked for guests within this time. */
    static final long GUEST_POLL_NANOS = 50_000_000;

    private final LiveFile live;
    private final LiveLocks locks;

    private long polledNanos = System.nanoTime() - 2 * GUEST_POLL_NANOS;
    private boolean guests;
    private long searchedVersion;
    private final LongArrayList guestPins = new LongArrayList();

    /** Whether the live file's list differs from {@link #guestPins}. An earlier writer may have left anything there. */
    private boolean unlisted = true;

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
                unlisted = true;
            }
        }
        if (guests) {
            // No pin below an earlier horizon can be new, so each version is searched once.
            bisect(Math.max(floor, searchedVersion), horizon);
        }
        if (unlisted) {
            list();
        }
        searchedVersion = horizon;
        live.setFenced(LiveFile.GUESTS_SEARCHED, horizon);
    }

    private void bisect(long from, long to) {
        if (from >= to || !locks.isLocked(LiveLocks.VERSIONS + from, to - from)) {
            return;
        }
        if (to - from == 1) {
            guestPins.addLong(from);
            unlisted = true;
        } else {
            long middle = (from + to) >>> 1;
            bisect(from, middle);
            bisect(middle, to);
        }
    }

    /** A pin that finds no room is still honoured, for a guest that cannot lose its locks. To any other it has expired. */
    private void list() {
        for (int place = 0; place < LiveFile.GUEST_PINS; place++) {
            if (!guestPins.containsLong(live.get(LiveFile.guestPin(place)))) {
                live.set(LiveFile.guestPin(place), 0);
            }
        }
        for (int i = 0; i < guestPins.size(); i++) {
            int place = live.findGuestPin(guestPins.getLong(i)) < 0 ? live.findGuestPin(0) : -1;
            if (place >= 0) {
                live.set(LiveFile.guestPin(place), guestPins.getLong(i));
            }
        }
        unlisted = false;
    }
}
