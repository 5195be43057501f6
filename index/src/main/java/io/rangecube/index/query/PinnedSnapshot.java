package io.rangecube.index.query;

import io.rangecube.Snapshot;
import io.rangecube.storage.ReadView;

/** A pin, which queries on the same cube can follow. */
final class PinnedSnapshot implements Snapshot {
    private final MappedCube cube;
    private final ReadView view;
    private final long version;
    private boolean closed;

    PinnedSnapshot(MappedCube cube, ReadView view) {
        this.cube = cube;
        this.view = view;
        view.pin();
        version = view.version();
    }

    static PinnedSnapshot of(MappedCube cube, Snapshot snapshot) {
        if (snapshot instanceof PinnedSnapshot pinned && pinned.cube == cube) {
            return pinned;
        }
        throw new IllegalArgumentException("the snapshot and the query must come from the same Cube");
    }

    ReadView view() {
        if (closed) {
            throw new IllegalStateException("the snapshot is closed");
        }
        return view;
    }

    @Override
    public long version() {
        return version;
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            view.unpin();
        }
    }
}
