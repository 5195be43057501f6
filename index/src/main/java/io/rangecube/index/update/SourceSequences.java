package io.rangecube.index.update;

import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.SourceRecords;
import io.rangecube.index.sequence.UntimedSources;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.collections.LongArrayList;

/** The sequence numbers applied from each source, as the writer knows them. Not thread-safe. */
public final class SourceSequences {
    private final State state;
    private final BlockWriter store;
    private final SourceRecords records;
    private final List<SeenNumbers> sources = new ArrayList<>();
    private final BitSet changed = new BitSet();
    private final List<Consumer<SourceRecords>> waitingEdits = new ArrayList<>();
    private boolean untimed;

    SourceSequences(State state, BlockWriter store) {
        this.state = state;
        this.store = store;
        records = new SourceRecords(store);
    }

    /** A source's numbers, to be read only. */
    public SeenNumbers of(int source) {
        while (sources.size() <= source) {
            sources.add(state.seen(sources.size()));
        }
        return sources.get(source);
    }

    /** A source's numbers, which the next commit stores. */
    public SeenNumbers change(int source) {
        if (!changed.get(source)) {
            changed.set(source);
        }
        return of(source);
    }

    /** Makes the next commit store a cancel that waits, in the place of any with its serial. */
    public void keep(WaitingCancel cancel) {
        waitingEdits.add(cancel::save);
    }

    public void forget(WaitingCancel cancel) {
        waitingEdits.add(cancel::erase);
    }

    public boolean hasChanges() {
        return !changed.isEmpty() || !waitingEdits.isEmpty();
    }

    /** What the latest commit stored. */
    public LongArrayList saved() {
        return records.changes;
    }

    /** Does again what a commit stored. */
    public void replay(LongArrayList saved) {
        if (!saved.isEmpty()) {
            records.open(state.root().longs[Root.SOURCES]);
            records.replay(saved);
            state.root().longs[Root.SOURCES] = records.root();
            sources.clear();
        }
    }

    /** The same for formats 1 and 2: pairs of a source and its highest number, and triples of a source, an index and a word. */
    public void replayUntimed(LongArrayList lasts, LongArrayList words) {
        for (int i = 0; i < words.size(); i += 3) {
            UntimedSources.addWord(change((int) words.getLong(i)), words.getLong(i + 1), words.getLong(i + 2));
        }
        for (int i = 0; i < lasts.size(); i += 2) {
            if (!changed.get((int) lasts.getLong(i))) {
                UntimedSources.addAllThrough(change((int) lasts.getLong(i)), lasts.getLong(i + 1));
            }
        }
        untimed = !lasts.isEmpty();
    }

    /** Takes the sources of an earlier format out of the root, so that the next commit stores them in this one. */
    void upgrade(int count) {
        for (int source = 0; source < count; source++) {
            change(source);
        }
        for (int field : new int[] {Root.SOURCES, Root.WINDOWS}) {
            Trie.free(store, state.root().longs[field]);
            state.root().longs[field] = Blocks.NONE;
        }
    }

    void save(Root root) {
        records.open(root.longs[Root.SOURCES]);
        for (int source = changed.nextSetBit(0); source >= 0; source = changed.nextSetBit(source + 1)) {
            if (untimed) {
                UntimedSources.bound(of(source), state.lastTime());
            }
            of(source).save(records, source);
        }
        for (int i = 0; i < waitingEdits.size(); i++) {
            waitingEdits.get(i).accept(records);
        }
        root.longs[Root.SOURCES] = records.root();
        waitingEdits.clear();
        changed.clear();
        untimed = false;
    }
}
