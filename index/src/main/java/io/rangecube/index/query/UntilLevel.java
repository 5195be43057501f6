package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.State;
import java.util.Objects;

/** One group, which no row shows: the events of the levels above, until they have added up to an amount. */
final class UntilLevel implements GroupLevel {
    private final AmountSearch search;
    private final Selection selection;
    private boolean given;

    UntilLevel(Amount amount, Selection selection, State state) {
        this.selection = selection;
        search = new AmountSearch(amount, state);
    }

    @Override
    public void open() {}

    @Override
    public void reset() {
        given = false;
    }

    @Override
    public boolean advance() {
        given = !given;
        if (given) {
            moveTo(0);
        } else {
            restore();
        }
        return given;
    }

    @Override
    public long position() {
        return 0;
    }

    @Override
    public void moveTo(long position) {
        search.end(selection);
    }

    @Override
    public void restore() {
        Objects.requireNonNull(selection.filter).span.everything();
    }

    @Override
    public long reads() {
        return search.reads();
    }
}
