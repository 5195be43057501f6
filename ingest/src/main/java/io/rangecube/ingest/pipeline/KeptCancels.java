package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.update.SourceSequences;
import io.rangecube.index.update.Transaction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.collections.Long2ObjectHashMap;

/** Numbered cancels that the cube keeps while their sources have gaps below them, found by source and by the events that they may mean. For the writer's thread. */
final class KeptCancels {
    static final Comparator<Entry> BY_NUMBER = Comparator.<Entry>comparingLong(entry -> entry.cancel.number())
            .thenComparingLong(entry -> entry.cancel.serial());

    static final long ALL_FLAGS = -1;

    /** No producer waits to hear of a cancel that is done, or that an earlier writer has left. */
    static final long NO_TICKET = 0;

    record Entry(WaitingCancel cancel, long ticket) {}

    private static final class Source {
        final NavigableSet<Entry> entries = new TreeSet<>(BY_NUMBER);

        /** Its first gap when it was last looked for, which is below all the entries. */
        long gap = SeenNumbers.NONE;
    }

    private final CompiledSchema schema;
    private final SourceSequences sequences;
    private final Int2ObjectHashMap<Source> bySource = new Int2ObjectHashMap<>();
    private final Long2ObjectHashMap<List<Entry>> byKey = new Long2ObjectHashMap<>();
    private int size;

    KeptCancels(Transaction cube) {
        schema = cube.state().schema();
        sequences = cube.sequences();
    }

    int size() {
        return size;
    }

    /** Takes one that is stored, or that the caller will store. */
    Entry add(WaitingCancel cancel, long ticket) {
        Entry entry = new Entry(cancel, ticket);
        Source source = bySource.computeIfAbsent(cancel.source(), _ -> new Source());
        source.entries.add(entry);
        source.gap = SeenNumbers.NONE;
        byKey.computeIfAbsent(keyOf(cancel), _ -> new ArrayList<>()).add(entry);
        size++;
        return entry;
    }

    /** The next commit erases it. */
    void remove(Entry entry) {
        WaitingCancel cancel = entry.cancel;
        bySource.get(cancel.source()).entries.remove(entry);
        List<Entry> alike = byKey.get(keyOf(cancel));
        alike.remove(entry);
        if (alike.isEmpty()) {
            byKey.remove(keyOf(cancel));
        }
        sequences.forget(cancel);
        size--;
    }

    /** The event in a slot, with only some of its flags. */
    long[] rowOf(long[] slot, long flagsKept) {
        long[] row = Arrays.copyOf(slot, Events.rowLongs(schema));
        row[Events.FLAGS] &= flagsKept;
        return row;
    }

    static boolean isById(WaitingCancel cancel) {
        return (cancel.cancelled()[Events.FLAGS] & Ring.BY_ID) != 0;
    }

    long keyOf(WaitingCancel cancel) {
        return keyOf(cancel.cancelled(), 0, isById(cancel));
    }

    /** What a cancel shares with every event that it may mean. */
    long keyOf(long[] rows, int at, boolean byId) {
        long member = schema.firstCategory() < 0 ? 0 : rows[at + Events.FIRST_COORDINATE + schema.firstCategory()];
        return rows[at + (byId ? Events.firstInput(schema) + schema.idInput() : Events.TIME)] ^ Long.reverse(member);
    }

    /** Whether its source has since started again. */
    boolean isOutlived(WaitingCancel cancel) {
        return cancel.number() > sequences.of(cancel.source()).last();
    }

    /** Whether any of them may mean an event. */
    boolean mayMean(long[] rows, int at) {
        return size > 0
                && (byKey.containsKey(keyOf(rows, at, false))
                        || (schema.idInput() >= 0 && byKey.containsKey(keyOf(rows, at, true))));
    }

    List<Entry> alike(long[] row, boolean byId) {
        return size == 0 || (byId && schema.idInput() < 0)
                ? List.of()
                : byKey.getOrDefault(keyOf(row, 0, byId), List.of());
    }

    void forEach(Consumer<Entry> action) {
        bySource.values().forEach(source -> source.entries.forEach(action));
    }

    /** Hands out those whose sources have started again, and then in order those with no gap below them. Each action must remove its entry. */
    void end(Consumer<Entry> outlived, Consumer<Entry> gapless) {
        bySource.forEachInt((id, source) -> {
            while (!source.entries.isEmpty() && isOutlived(source.entries.getLast().cancel)) {
                outlived.accept(source.entries.getLast());
            }
            SeenNumbers seen = sequences.of(id);
            if (source.gap == SeenNumbers.NONE || seen.has(source.gap)) {
                source.gap = seen.firstGap().orElse(Long.MAX_VALUE);
            }
            long gap = source.gap;
            while (!source.entries.isEmpty() && source.entries.getFirst().cancel.number() < gap) {
                gapless.accept(source.entries.getFirst());
            }
        });
    }
}
