package io.rangecube.index.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** The newest known edition of the {@link Members} of each dimension and then of the sources. Thread-safe. */
public final class Dictionaries {
    private final AtomicReferenceArray<Members> members;

    public Dictionaries(CompiledSchema schema) {
        members = new AtomicReferenceArray<>(schema.dimensionCount() + 1);
        for (int dictionary = 0; dictionary < members.length(); dictionary++) {
            members.set(dictionary, new Members());
        }
    }

    public int count() {
        return members.length();
    }

    /** The dictionary that names the sources. */
    public int sources() {
        return members.length() - 1;
    }

    public Members of(int dictionary) {
        return members.get(dictionary);
    }

    /** Hides some names from lookups, as the first step of dropping them. */
    public void withdraw(int dictionary, BitSet ids) {
        Members old = of(dictionary);
        synchronized (old) {
            members.set(dictionary, old.without(ids));
        }
    }

    /**
     * The members of a state's edition, with all that the state has. The guard throws if its blocks have been reused.
     *
     * @param earlier what the caller got the last time, if that was not the newest edition
     */
    Members load(int dictionary, @Nullable Members earlier, Root root, Blocks blocks, Runnable guard, Trie trie) {
        int edition = root.edition(dictionary);
        Members known = earlier != null && earlier.edition() == edition ? earlier : of(dictionary);
        if (known.edition() != edition) {
            return loadEdition(dictionary, root, blocks, guard, trie);
        }
        for (int id; (id = known.nextId()) < root.nameCount(dictionary); ) {
            long value = trie.find(blocks, root.names(dictionary), id);
            if (value == Blocks.NONE) {
                break;
            } else if (known.add(nameAt(value, blocks, guard)) != id) {
                throw new IndexOutOfBoundsException("a name is stored twice");
            }
        }
        return known;
    }

    private Members loadEdition(int dictionary, Root root, Blocks blocks, Runnable guard, Trie trie) {
        Members loaded = new Members(root.edition(dictionary));
        long names = root.names(dictionary);
        for (long value = trie.ceiling(blocks, names, 0);
                value != Blocks.NONE;
                value = trie.ceiling(blocks, names, trie.key() + 1)) {
            loaded.put((int) trie.key(), nameAt(value, blocks, guard));
        }
        guard.run();
        members.updateAndGet(dictionary, known -> known.edition() < loaded.edition() ? loaded : known);
        return loaded;
    }

    private static String nameAt(long value, Blocks blocks, Runnable guard) {
        byte[] name = Blob.read(blocks, blocks.get(value, 0));
        guard.run();
        return new String(name, UTF_8);
    }
}
