package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Members;
import java.util.stream.IntStream;

/** The names behind the members of one row. A new one is added only once nothing can refuse the row any more. Not thread-safe. */
final class RowNames {
    /** Stands for a name that is not in the dictionary yet. No member has this number, so a cancel finds none. */
    private static final int NEW_MEMBER = Integer.MAX_VALUE - 1;

    private final Dictionaries dictionaries;
    private final long[] row;
    private final int[] categories;
    private final String[] newNames;
    private boolean anyNew;

    RowNames(CompiledSchema schema, Dictionaries dictionaries, long[] row) {
        this.dictionaries = dictionaries;
        this.row = row;
        categories = IntStream.range(0, schema.dimensionCount()).filter(schema::isCategory).toArray();
        newNames = new String[schema.dimensionCount()];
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
        anyNew = other.anyNew;
    }

    /** Gives the row's new members their numbers. */
    void add() {
        if (anyNew) {
            resolve(true);
            anyNew = false;
        }
    }

    /** The same for those alone that another producer has added since they were set. */
    void find() {
        if (anyNew) {
            resolve(false);
        }
    }

    private void resolve(boolean add) {
        for (int d : categories) {
            if (row[Events.FIRST_COORDINATE + d] == NEW_MEMBER) {
                int id = add ? dictionaries.of(d).add(newNames[d]) : dictionaries.of(d).find(newNames[d]);
                row[Events.FIRST_COORDINATE + d] = id == Members.UNKNOWN ? NEW_MEMBER : id;
            }
        }
    }
}
