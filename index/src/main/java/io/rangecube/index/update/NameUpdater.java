package io.rangecube.index.update;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.NegativeMembers;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.BitSet;
import org.agrona.collections.IntArrayList;

/**
 * Stores new names, and drops those that have no data. Producers look names up on their own threads, so dropping takes two steps.
 * The names are first {@linkplain #withdraw withdrawn}. Once every event that was numbered before then has been applied, those
 * that still have no data are {@linkplain #dropWithdrawn dropped}. Not thread-safe; allocates nothing without new names.
 */
public final class NameUpdater {
    /** So many names cost less than the scan that would show which of them are in use. */
    private static final int FEW_NAMES = 1 << 12;

    /** Pairs of a dictionary and a number: the names that the latest commit has stored, in order. */
    public final IntArrayList saved = new IntArrayList();

    private final State state;
    private final Root root;
    private final Dictionaries dictionaries;
    private final BlockWriter store;
    private final Trie trie = new Trie(1);
    private final NegativeMembers negatives = new NegativeMembers();
    private final BitSet withdrawnFrom = new BitSet();

    /** By dictionary, the number below which every name is stored. */
    private final int[] unsaved;

    NameUpdater(State state, Dictionaries dictionaries, BlockWriter store) {
        this.state = state;
        this.dictionaries = dictionaries;
        this.store = store;
        root = state.root();
        unsaved = new int[dictionaries.count()];
        for (int dictionary = 0; dictionary < unsaved.length; dictionary++) {
            unsaved[dictionary] = state.members(dictionary).nextId();
        }
    }

    /** Stores the names that the state lacks. */
    void save() {
        saved.clear();
        for (int dictionary = 0; dictionary < unsaved.length; dictionary++) {
            save(dictionary);
        }
    }

    private void save(int dictionary) {
        Members members = dictionaries.of(dictionary);
        for (int end = members.nextId(); unsaved[dictionary] < end; unsaved[dictionary]++) {
            int id = unsaved[dictionary];
            if (blobOf(dictionary, id) == Blocks.NONE) {
                long blob = Blob.write(store, members.name(id).getBytes(UTF_8));
                put(dictionary, id, blob, Math.max(root.nameCount(dictionary), id + 1));
                saved.addInt(dictionary);
                saved.addInt(id);
            }
        }
    }

    private long blobOf(int dictionary, int id) {
        long value = trie.find(store.blocks(), root.names(dictionary), id);
        return value == Blocks.NONE ? Blocks.NONE : store.blocks().get(value, 0);
    }

    private void put(int dictionary, int id, long blob, int size) {
        root.names(
                dictionary, root.edition(dictionary), size, trie.put(store, root.names(dictionary), id, new long[] {blob
                }));
    }

    /** The stored names of a category that nothing in the cube refers to. */
    public BitSet unused(int category) {
        BitSet inUse = inUse(category);
        BitSet unused = new BitSet();
        for (int id = inUse.nextClearBit(0); id < root.nameCount(category); id = inUse.nextClearBit(id + 1)) {
            unused.set(id, blobOf(category, id) != Blocks.NONE);
        }
        return unused;
    }

    private BitSet inUse(int category) {
        state.follow();
        BitSet inUse = new BitSet();
        Selection everything = new Selection(state.schema());
        CuboidReader cuboid = state.planner().keeping(category, everything);
        if (cuboid.scansFor(category) && root.nameCount(category) <= FEW_NAMES) {
            inUse.set(0, root.nameCount(category));
        } else {
            cuboid.keys(everything, category, id -> inUse.set((int) id));
        }
        state.waitingCancels().stream()
                .flatMap(cancel -> cancel.rows().stream())
                .mapToInt(row -> (int) row[Events.FIRST_COORDINATE + category])
                .filter(id -> id >= 0)
                .forEach(inUse::set);
        return inUse;
    }

    public void withdraw(int category, BitSet ids) {
        if (!ids.isEmpty()) {
            dictionaries.withdraw(category, ids);
            withdrawnFrom.set(category);
        }
    }

    /** Starts the next edition of each category that has withdrawn names. The transaction must bypass the journal. */
    void dropWithdrawn() {
        withdrawnFrom.stream().forEach(category -> drop(category, inUse(category)));
        withdrawnFrom.clear();
    }

    private void drop(int category, BitSet inUse) {
        Members members = dictionaries.of(category);
        // No name may be added meanwhile, since each edition has all its numbers below the next free one in use.
        synchronized (members) {
            save(category);
            members.release(inUse).stream().forEach(id -> {
                Blob.free(store, blobOf(category, id));
                negatives.remove(store, root, category, id);
                put(category, id, Blocks.NONE, root.nameCount(category));
            });
            root.names(category, members.edition(), members.size(), root.names(category));
            unsaved[category] = members.nextId();
        }
    }
}
