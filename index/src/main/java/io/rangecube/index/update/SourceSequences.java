package io.rangecube.index.update;

import io.rangecube.index.state.Root;
import io.rangecube.index.state.SeenNumbers;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.agrona.collections.LongArrayList;

/** The sequence numbers applied from each source, as the writer knows them. Not thread-safe. */
public final class SourceSequences {
    /** What the latest commit stored: pairs of a source and its highest number, and triples for words of windows. */
    public final LongArrayList savedLasts = new LongArrayList();

    public final LongArrayList savedWords = new LongArrayList();

    private final List<SeenNumbers> sources = new ArrayList<>();
    private final BitSet changed = new BitSet();

    SourceSequences(State state, int count) {
        for (int source = 0; source < count; source++) {
            sources.add(state.seen(source));
        }
    }

    /** A source's numbers, to be read only. */
    public SeenNumbers of(int source) {
        while (sources.size() <= source) {
            sources.add(new SeenNumbers());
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

    /** Takes a number, unless it is a duplicate. */
    public boolean accept(int source, long number) {
        if (of(source).has(number)) {
            return false;
        }
        change(source).add(number);
        return true;
    }

    public boolean hasChanges() {
        return !changed.isEmpty();
    }

    /** Does again what a commit stored. */
    public void replay(LongArrayList lasts, LongArrayList words) {
        for (int i = 0; i < lasts.size(); i += 2) {
            change((int) lasts.getLong(i)).raiseTo(lasts.getLong(i + 1));
        }
        for (int i = 0; i < words.size(); i += 3) {
            change((int) words.getLong(i)).addWord(words.getLong(i + 1), words.getLong(i + 2));
        }
    }

    void save(Root root, BlockWriter store) {
        savedLasts.clear();
        savedWords.clear();
        for (int source = changed.nextSetBit(0); source >= 0; source = changed.nextSetBit(source + 1)) {
            of(source).save(root, store, source, savedWords);
            savedLasts.addLong(source);
            savedLasts.addLong(of(source).last());
        }
        changed.clear();
    }
}
