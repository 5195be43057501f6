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

    /** No place from here on is in use. An earlier writer may have left any. */
    private int guestPlaces = LiveFile.GUEST_PINS;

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
        int used = 0;
        for (int place = 0; place < guestPlaces; place++) {
            long version = live.get(LiveFile.guestPin(place));
            if (version != 0) {
                into.addLong(version);
                used = place + 1;
            }
        }
        guestPlaces = used;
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
        for (int place = 0; place < guestPlaces; place++) {
            long version = live.get(LiveFile.guestPin(place));
            if (version != 0
                    && (version < floor
                            || version >= horizon
                            || (poll && !locks.isLocked(LiveLocks.VERSIONS + version, 1)))) {
                live.setFenced(LiveFile.guestPin(place), 0);
            }
        }
        if (guests) {
            // No pin below an earlier horizon can be new, so each version is searched once.
            bisect(Math.max(floor, searchedVersion), horizon);
        }
        searchedVersion = horizon;
        live.setFenced(LiveFile.GUESTS_SEARCHED, horizon);
    }

    private void bisect(long from, long to) {
        if (from >= to || !locks.isLocked(LiveLocks.VERSIONS + from, to - from)) {
            return;
        }
        if (to - from == 1) {
            honour(from);
        } else {
            long middle = (from + to) >>> 1;
            bisect(from, middle);
            bisect(middle, to);
        }
    }

    /** If the list is full, the pin expires. */
    private void honour(long version) {
        int place = live.findGuestPin(version) < 0 ? live.findGuestPin(0) : -1;
        if (place >= 0) {
            live.set(LiveFile.guestPin(place), version);
            guestPlaces = Math.max(guestPlaces, place + 1);
        }
    }
}
