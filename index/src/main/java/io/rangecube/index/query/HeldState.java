package io.rangecube.index.query;

import org.jspecify.annotations.Nullable;

/** A cursor's hold on one state: that of a snapshot, or the newest, which it pins.  Not thread-safe. */
final class HeldState {
    private final StateView view;
    private @Nullable PinnedSnapshot snapshot;
    private boolean held;

    HeldState(StateView view) {
        this.view = view;
    }

    void take(@Nullable PinnedSnapshot followed) {
        snapshot = followed;
        if (followed == null) {
            view.pin();
        } else {
            view.follow(followed.view());
        }
        held = true;
    }

    boolean isHeld() {
        return held;
    }

    /** Runs something on the state. If that fails, it first runs something that closes the cursor. */
    void read(Runnable read, Runnable close) {
        if (snapshot != null) {
            view.follow(snapshot.view());
        }
        try {
            view.read(read);
        } catch (RuntimeException failure) {
            close.run();
            throw failure;
        }
    }

    void release() {
        if (held && snapshot == null) {
            view.unpin();
        }
        held = false;
    }
}
