package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Span;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.state.State;
import java.util.Objects;
import org.agrona.collections.LongArrayList;

/** A group for each bar of an amount. It selects a {@link Span} of events, so that bars can part those that tie. A position is a place in a list of such spans. */
final class AmountLevel implements GroupLevel {
    private final AmountSearch search;
    private final Selection selection;
    private final State state;
    private final Span span;
    private final Span outer = new Span();
    private final LongArrayList noted = new LongArrayList();
    private boolean inside;

    AmountLevel(Amount amount, Selection selection, State state) {
        this.selection = selection;
        this.state = state;
        search = new AmountSearch(amount, state);
        span = Objects.requireNonNull(selection.filter).span;
    }

    @Override
    public void open() {
        noted.clear();
    }

    @Override
    public void reset() {
        int category = state.schema().firstCategory();
        if (category >= 0 && selection.single(category, state.root().nameCount(category)) == Selection.SEVERAL) {
            String name = state.schema().name(category);
            throw new Unanswerable(
                    "bars of an amount are for one " + name + " at a time; select one, or group by " + name + " first");
        }
        search.begin(selection);
    }

    @Override
    public boolean advance() {
        restore();
        if (!search.hasMore) {
            return false;
        }
        enter();
        span.from(search.nextTime, search.nextStamp);
        search.cut(selection);
        return true;
    }

    private void enter() {
        outer.set(span);
        inside = true;
    }

    @Override
    public long position() {
        noted.addLong(span.fromTime);
        noted.addLong(span.fromStamp);
        noted.addLong(span.lastTime);
        noted.addLong(span.lastStamp);
        return noted.size();
    }

    @Override
    public void moveTo(long position) {
        int end = (int) position;
        enter();
        span.from(noted.getLong(end - 4), noted.getLong(end - 3));
        span.through(noted.getLong(end - 2), noted.getLong(end - 1));
    }

    @Override
    public void restore() {
        if (inside) {
            span.set(outer);
        }
        inside = false;
    }

    @Override
    public long reads() {
        return search.reads();
    }

    long startNanos() {
        return span.fromTime;
    }
}
