package io.rangecube.index.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/** The {@link Members} of each dimension and then of the sources, and their way to and from storage. Thread-safe. */
public final class Dictionaries {
    private final Members[] members;

    public Dictionaries(CompiledSchema schema) {
        members = new Members[schema.dimensionCount() + 1];
        Arrays.setAll(members, _ -> new Members());
    }

    public int count() {
        return members.length;
    }

    /** The dictionary that names the sources. */
    public int sources() {
        return members.length - 1;
    }

    public Members of(int dictionary) {
        return members[dictionary];
    }

    /** The members, with all that a state has. The guard throws if its blocks have been reused. */
    Members load(int dictionary, Root root, Blocks blocks, Runnable guard) {
        Members known = members[dictionary];
        for (int id = known.size(); id < root.nameCount(dictionary); id++) {
            byte[] name = Blob.read(blocks, blocks.get(new Trie(1).find(blocks, root.names(dictionary), id), 0));
            guard.run();
            if (known.add(new String(name, UTF_8)) != id) {
                throw new IndexOutOfBoundsException("a name is stored twice");
            }
        }
        return known;
    }

    /** Stores the names that a state lacks. */
    public void save(Root root, BlockWriter store) {
        for (int dictionary = 0; dictionary < members.length; dictionary++) {
            int count = members[dictionary].size();
            for (int id = root.nameCount(dictionary); id < count; id++) {
                long[] blob = {Blob.write(store, members[dictionary].name(id).getBytes(UTF_8))};
                root.names(dictionary, id + 1, new Trie(1).put(store, root.names(dictionary), id, blob));
            }
        }
    }
}
