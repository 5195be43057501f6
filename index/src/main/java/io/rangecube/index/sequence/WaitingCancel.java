package io.rangecube.index.sequence;

import io.rangecube.storage.heap.Blocks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A numbered cancel or correction whose event may be in a gap of its source. It lies among the {@link SourceRecords}, three longs
 * at a time from the key {@code 2^61 + 256 serial} on:
 *
 * <pre>
 *   the source plus 1 | the sequence number | 1 if it has a replacement, plus twice its stage | the two rows
 * </pre>
 *
 * @param serial tells it from the others that wait
 * @param cancelled a row of events. If it goes by id, a dimension that it leaves out has the coordinate -1
 */
@SuppressWarnings("ArrayRecordComponent")
public record WaitingCancel(
        long serial, int source, long number, Stage stage, long[] cancelled, long @Nullable [] replacement) {

    public enum Stage {
        WAITING,
        /** An event has come that it may mean. */
        DUE,
        /** A correction that has been made, and that an earlier one in the gap must not undo. */
        DONE
    }

    private static final long FIRST_KEY = 1L << 61;
    private static final int SERIAL_SHIFT = 8;
    private static final int LONGS = 3;
    private static final long REPLACES = 1;
    private static final List<Stage> STORED = List.of(Stage.WAITING, Stage.DUE, Stage.DONE);

    /** All that a trie of sources has, in order of their serials. */
    public static List<WaitingCancel> readAll(Blocks blocks, long root, int rowLongs) {
        Map<Long, long[]> bySerial = new TreeMap<>();
        SourceRecords.forEach(blocks, root, FIRST_KEY, Long.MAX_VALUE, (key, first, second, third) -> {
            long[] longs = bySerial.computeIfAbsent((key - FIRST_KEY) >>> SERIAL_SHIFT, _ -> newLongs(rowLongs));
            int at = LONGS * (int) (key % (1 << SERIAL_SHIFT));
            System.arraycopy(new long[] {first, second, third}, 0, longs, at, LONGS);
        });
        List<WaitingCancel> all = new ArrayList<>();
        bySerial.forEach((serial, longs) -> all.add(new WaitingCancel(
                serial,
                (int) longs[0] - 1,
                longs[1],
                STORED.get((int) (longs[2] >>> 1)),
                Arrays.copyOfRange(longs, LONGS, LONGS + rowLongs),
                (longs[2] & REPLACES) == 0
                        ? null
                        : Arrays.copyOfRange(longs, LONGS + rowLongs, LONGS + 2 * rowLongs))));
        return all;
    }

    private static long[] newLongs(int rowLongs) {
        return new long[LONGS * (1 + Math.ceilDiv(2 * rowLongs, LONGS))];
    }

    public WaitingCancel at(Stage next) {
        return new WaitingCancel(serial, source, number, next, cancelled, replacement);
    }

    public boolean waits() {
        return stage != Stage.DONE;
    }

    public List<long[]> rows() {
        return replacement == null ? List.<long[]>of(cancelled) : List.of(cancelled, replacement);
    }

    public void save(SourceRecords records) {
        long[] longs = newLongs(cancelled.length);
        longs[0] = source + 1L;
        longs[1] = number;
        longs[2] = (replacement == null ? 0 : REPLACES) | (long) STORED.indexOf(stage) << 1;
        System.arraycopy(cancelled, 0, longs, LONGS, cancelled.length);
        if (replacement != null) {
            System.arraycopy(replacement, 0, longs, LONGS + cancelled.length, replacement.length);
        }
        put(records, longs);
    }

    public void erase(SourceRecords records) {
        put(records, newLongs(cancelled.length));
    }

    private void put(SourceRecords records, long[] longs) {
        for (int at = 0; at < longs.length; at += LONGS) {
            records.put(FIRST_KEY + (serial << SERIAL_SHIFT) + at / LONGS, longs[at], longs[at + 1], longs[at + 2]);
        }
    }
}
