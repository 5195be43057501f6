package io.rangecube.storage.sharing;

import io.rangecube.storage.file.Resources;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The versions that one reader's views have pinned. A pin is a slot in the live file. A <em>guest</em>, which may not
 * write that file or found no free slot, takes a shared lock on the version's byte instead, at the cost of system calls.
 *
 * <p>A pin counts only if the version is still intact after it was taken, and for as long as the writer {@linkplain #isHonoured
 * honours} it. Thread-safe.
 */
public final class Pins implements AutoCloseable {
    private static final int BY_LOCK = -1;

    /** One pinned version, shared by the views on it and then recycled. */
    public static final class Pin {
        /** The version while it is pinned, and otherwise 0. */
        private volatile long version;

        /** Tells one use from the next. */
        private volatile long uses;

        private int slot;
        private int holders;

        /** Where the writer last listed it, if it is a guest's. Only a hint. */
        private int place;

        public long uses() {
            return uses;
        }
    }

    /** A view's hold on a pin, which is given up if the view is collected. */
    public static final class Hold extends WeakReference<Object> {
        private @Nullable Pin pin;
        private int index;

        private Hold(Object view, ReferenceQueue<Object> queue) {
            super(view, queue);
        }
    }

    private final LiveFile live;
    private final LiveLocks locks;
    private final ReferenceQueue<Object> abandoned = new ReferenceQueue<>();
    private final List<Hold> holds = new ArrayList<>();
    private final Deque<Pin> spare = new ArrayDeque<>();
    private final IntArrayList freeSlots = new IntArrayList();
    private final IntArrayList groups = new IntArrayList();
    private final Resources presence = new Resources();
    private @Nullable Pin newest;
    private boolean mayClaimSlots;
    private boolean guest;
    private long noticedNanos;
    private volatile boolean lostLocks;
    private boolean closed;

    public Pins(LiveFile live, LiveLocks locks, boolean writable) {
        this.live = live;
        this.locks = locks;
        mayClaimSlots = writable;
        if (!writable) {
            becomeGuest();
        }
    }

    public Hold newHold(Object view) {
        return new Hold(view, abandoned);
    }

    /** Pins a version for a hold that has none, or returns null if the writer has already moved past it. */
    public synchronized @Nullable Pin pin(Hold hold, long version) {
        if (closed) {
            throw new IllegalStateException("the cube is closed");
        }
        for (Reference<?> lost = abandoned.poll(); lost != null; lost = abandoned.poll()) {
            unpin((Hold) lost);
        }
        if (lostLocks) {
            regainLocks();
        }
        Pin pin = newest != null && newest.version == version ? newest : take(version);
        if (pin != null) {
            newest = pin;
            pin.holders++;
            hold.pin = pin;
            hold.index = holds.size();
            holds.add(hold);
        }
        return pin;
    }

    /**
     * Whether the writer still keeps a pinned version. It does not once this process has lost its locks, by closing some other
     * descriptor of the live file, and so looks dead.
     */
    public boolean isHonoured(Pin pin, long version) {
        if (live.get(LiveFile.PIN_FLOOR) > version) {
            return false;
        }
        boolean honoured =
                pin.slot == BY_LOCK ? isListed(pin, version) : live.get(LiveFile.pinSlot(pin.slot)) == version;
        if (!honoured) {
            lostLocks = true;
        }
        return honoured;
    }

    private boolean isListed(Pin pin, long version) {
        if (live.get(LiveFile.GUESTS_SEARCHED) <= version || live.get(LiveFile.guestPin(pin.place)) == version) {
            return true;
        }
        int place = live.findGuestPin(version);
        pin.place = Math.max(0, place);
        return place >= 0;
    }

    /** Lets later pins hold again. Another process may have taken a group meanwhile. */
    private void regainLocks() {
        lostLocks = false;
        newest = null;
        locks.renewPresences();
        noticedNanos = System.nanoTime() + 2 * PinScanner.GUEST_POLL_NANOS;
        for (int i = groups.size() - 1; i >= 0; i--) {
            int group = groups.getInt(i);
            locks.unlock(LiveLocks.GROUPS + group);
            if (!locks.tryLock(LiveLocks.GROUPS + group, false)) {
                groups.fastUnorderedRemove(i);
                freeSlots.removeIfInt(slot -> slot / LiveFile.GROUP_SLOTS == group);
            }
        }
    }

    private @Nullable Pin take(long version) {
        int slot = BY_LOCK;
        if (!freeSlots.isEmpty() || claimGroup()) {
            slot = freeSlots.popInt();
            if (!live.compareAndSet(LiveFile.pinSlot(slot), 0, version)) {
                // Another process has claimed the group, so this one has lost its locks.
                regainLocks();
                return null;
            }
            VarHandle.fullFence();
        } else {
            awaitNotice();
            if (!locks.tryLock(LiveLocks.VERSIONS + version, true)) {
                return null;
            }
        }
        Pin pin = spare.isEmpty() ? new Pin() : spare.pop();
        pin.slot = slot;
        pin.version = version;
        return pin;
    }

    private boolean claimGroup() {
        for (int group = 0; mayClaimSlots && group < LiveFile.PIN_GROUPS; group++) {
            if (locks.tryLock(LiveLocks.GROUPS + group, false)) {
                groups.addInt(group);
                live.clearGroup(group);
                live.useGroup(group);
                for (int slot = 0; slot < LiveFile.GROUP_SLOTS; slot++) {
                    freeSlots.pushInt(group * LiveFile.GROUP_SLOTS + slot);
                }
                return true;
            }
        }
        mayClaimSlots = false;
        return false;
    }

    private void becomeGuest() {
        presence.add(locks.announce(LiveLocks.GUESTS));
        guest = true;
        noticedNanos = System.nanoTime() + 2 * PinScanner.GUEST_POLL_NANOS;
    }

    /** Waits, once, until no writer can reuse a block without having looked for guests since this one arrived. */
    private void awaitNotice() {
        if (!guest) {
            becomeGuest();
        }
        for (long left = noticedNanos - System.nanoTime(); left > 0; left = noticedNanos - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }

    public synchronized void unpin(Hold hold) {
        Pin pin = hold.pin;
        if (pin == null) {
            return;
        }
        hold.pin = null;
        Hold last = holds.removeLast();
        if (last.pin != null) {
            last.index = hold.index;
            holds.set(hold.index, last);
        }
        if (--pin.holders == 0) {
            release(pin);
        }
    }

    private void release(Pin pin) {
        long version = pin.version;
        long next = pin.uses + 1;
        pin.uses = next;
        pin.version = 0;
        if (pin.slot == BY_LOCK) {
            locks.unlock(LiveLocks.VERSIONS + version);
        } else if (groups.containsInt(pin.slot / LiveFile.GROUP_SLOTS)) {
            live.compareAndSet(LiveFile.pinSlot(pin.slot), version, 0);
            freeSlots.pushInt(pin.slot);
        }
        spare.push(pin);
    }

    @Override
    public synchronized void close() {
        closed = true;
        try (presence) {
            while (!holds.isEmpty()) {
                unpin(holds.getLast());
            }
            while (!groups.isEmpty()) {
                locks.unlock(LiveLocks.GROUPS + groups.popInt());
            }
        }
    }
}
