package io.rangecube.index.query;

import io.rangecube.CubeException;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.State;
import io.rangecube.storage.ReadView;
import io.rangecube.storage.file.StorageException;
import java.util.ConcurrentModificationException;

/**
 * One thread's window on a live cube, and the two ways of reading through it. A short read writes nothing, and learns
 * afterwards whether the writer reused its blocks. A long one pins its state first. Allocates nothing in steady state.
 */
final class StateView {
    /** After so many reads that the writer overtook, the next one pins. */
    private static final int OPTIMISTIC_TRIES = 3;

    private final ReadView view;
    private final State state;

    /** Ends a read that has been overtaken, without allocating. Callers never see it. */
    private final RuntimeException overtaken = new ConcurrentModificationException();

    /** The view whose word counts on whether the state is intact: this one's own, or that of a snapshot. */
    private ReadView witness;

    private long version = -1;
    private long root;

    StateView(CompiledSchema schema, Dictionaries dictionaries, ReadView view) {
        this.view = view;
        witness = view;
        state = new State(schema, dictionaries, view.blocks(), this::guard);
    }

    private static CubeException expired() {
        return new CubeException(
                CubeException.Reason.SNAPSHOT_EXPIRED,
                "the snapshot held back more space than the writer allows; read it sooner, or raise the writer's cap",
                null);
    }

    /** That of the state last read. */
    long version() {
        return view.version();
    }

    State state() {
        return state;
    }

    private void guard() {
        if (!witness.isIntact()) {
            throw overtaken;
        }
    }

    /** Runs something short on the newest state, again if need be. It must start afresh each time. */
    void readNewest(Runnable read) {
        for (int tries = 0; tries < OPTIMISTIC_TRIES; tries++) {
            try {
                view.refresh();
                watch(view);
            } catch (RuntimeException failure) {
                throw Failures.ofReading(failure);
            }
            if (tryRead(read)) {
                return;
            }
        }
        readPinned(read);
    }

    /** Runs something of any length, once, on the newest state. */
    void readPinned(Runnable read) {
        pin();
        try {
            read(read);
        } finally {
            unpin();
        }
    }

    void pin() {
        try {
            view.pin();
            watch(view);
        } catch (RuntimeException failure) {
            throw Failures.ofReading(failure);
        }
    }

    void unpin() {
        view.unpin();
    }

    /** Moves to the state that another view has pinned. */
    void follow(ReadView pinned) {
        view.follow(pinned);
        watch(pinned);
    }

    private void watch(ReadView next) {
        // Storing a reference costs a collector's barrier, which the common case need not pay.
        if (witness != next) {
            witness = next;
        }
    }

    /** Runs something on the state that is pinned or followed. */
    void read(Runnable read) {
        if (!tryRead(read)) {
            view.requireOpen();
            try {
                view.requireCurrent();
            } catch (StorageException replaced) {
                throw Failures.of(replaced);
            }
            throw expired();
        }
    }

    private boolean tryRead(Runnable read) {
        boolean whole = false;
        try {
            if (view.version() != version || view.root() != root) {
                version = -1;
                state.moveTo(view.root());
                version = view.version();
                root = view.root();
            }
            read.run();
            whole = witness.isIntact();
        } catch (RuntimeException failure) {
            if (witness.isIntact()) {
                throw Failures.ofReading(failure);
            }
        } finally {
            // After a failure, whatever the state remembers may be garbage or half done.
            version = whole ? version : -1;
        }
        return whole;
    }
}
