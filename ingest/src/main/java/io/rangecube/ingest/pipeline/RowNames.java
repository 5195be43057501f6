package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Members;
import java.util.Arrays;

/**
 * The names behind the members of one row. A new one is added only once nothing can refuse the row any more. A trim may drop a
 * name while the row is being built, so it remembers the edition from which each number came. Not thread-safe.
 */
@SuppressWarnings("ReferenceEquality")
final class RowNames {
    /** Stands for a name that is not in the dictionary yet. No member has this number, so a cancel finds none. */
    private static final int NEW_MEMBER = Integer.MAX_VALUE - 1;

    private static final Members NO_NAMES = new Members();

    private final Dictionaries dictionaries;
    private final long[] row;
    private final int[] categories;
    private final Members[] editions;
    private final String[] newNames;
    private boolean anyNew;

    RowNames(CompiledSchema schema, Dictionaries dictionaries, long[] row) {
        this.dictionaries = dictionaries;
        this.row = row;
        categories = schema.categories();
        newNames = new String[schema.dimensionCount()];
        editions = new Members[newNames.length];
        forget();
    }

    /** Comes when the row is done with, so that the names which a trim drops later are not kept for it. */
    void forget() {
        Arrays.fill(editions, NO_NAMES);
    }

    /** The edition from which the row's member of a category is about to come. */
    Members edition(int category) {
        Members newest = dictionaries.of(category);
        // Storing a reference costs a collector's barrier.
        if (editions[category] != newest) {
            editions[category] = newest;
        }
        return newest;
    }

    /** Keeps a name that the dictionary lacks, and returns what stands for it in the row. */
    int standIn(int category, CharSequence name) {
        newNames[category] = name.toString();
        anyNew = true;
        return NEW_MEMBER;
    }

    /** Takes the row of another, with its names. */
    void copy(RowNames other) {
        System.arraycopy(other.row, 0, row, 0, row.length);
        System.arraycopy(other.newNames, 0, newNames, 0, newNames.length);
        System.arraycopy(other.editions, 0, editions, 0, editions.length);
        anyNew = other.anyNew;
    }

    /** Gives the row's new members their numbers. */
    void add() {
        if (anyNew) {
            resolveNew(true);
            anyNew = false;
        }
    }

    /** The same for those alone that the dictionary has gained since they were set. */
    void find() {
        if (anyNew) {
            resolveNew(false);
        }
    }

    private void resolveNew(boolean add) {
        for (int d : categories) {
            if (row[Events.FIRST_COORDINATE + d] == NEW_MEMBER) {
                resolve(d, newNames[d], add);
            }
        }
    }

    /** Brings the numbers to the newest editions. It must come when no trim can pass the row any more. */
    void follow() {
        for (int d : categories) {
            if (editions[d] != dictionaries.of(d)) {
                long id = row[Events.FIRST_COORDINATE + d];
                if (id != EventFields.UNSET && id != NEW_MEMBER) {
                    resolve(d, editions[d].name((int) id), true);
                }
            }
        }
    }

    private void resolve(int category, String name, boolean add) {
        int id;
        do {
            id = add ? edition(category).add(name) : edition(category).recall(name);
        } while (id == Members.UNKNOWN && editions[category] != dictionaries.of(category));
        row[Events.FIRST_COORDINATE + category] = id == Members.UNKNOWN ? NEW_MEMBER : id;
    }
}
