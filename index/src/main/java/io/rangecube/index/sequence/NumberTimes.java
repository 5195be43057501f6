package io.rangecube.index.sequence;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * When the messages of one session were sent, closely enough to show that a message is not the one that had its number.
 * Numbers are cut into <em>spans</em>, eight for each power of two, and each span knows its earliest and its latest time. The
 * first numbers, where a feed starts again, thus have a span each, and a stray time blurs only its own. Not thread-safe.
 */
final class NumberTimes {
    private static final int FRACTION_BITS = 3;
    private static final int EARLIEST = 0;
    private static final int LATEST = 1;
    private static final int CANCELS = 2;
    private static final int LONGS = 3;

    /** The earliest time of a span that an earlier format stored without times. */
    private static final long UNKNOWN = Long.MIN_VALUE + 1;

    private final BitSet changed = new BitSet();
    private long[] spans = {};
    private long earliest = Long.MAX_VALUE;
    private long latest = Message.NO_TIME;

    private static int spanOf(long number) {
        int shift = Math.max(0, Long.SIZE - 1 - FRACTION_BITS - Long.numberOfLeadingZeros(number));
        return (shift << FRACTION_BITS) + (int) (number >>> shift);
    }

    boolean isEmpty() {
        return latest == Message.NO_TIME;
    }

    long earliest() {
        return earliest;
    }

    long latest() {
        return latest;
    }

    /** About when the session ended, whatever one stray time says: the second latest of the spans' latest times. */
    long end() {
        long[] ends = IntStream.range(0, spans.length / LONGS)
                .mapToLong(span -> spans[span * LONGS + LATEST])
                .sorted()
                .toArray();
        return ends.length < 2 || ends[ends.length - 2] == Message.NO_TIME ? latest : ends[ends.length - 2];
    }

    boolean isExact() {
        return earliest != UNKNOWN;
    }

    /** Whether the time of a message is one that its number may have had. */
    boolean fits(Message message) {
        int at = spanOf(message.number) * LONGS;
        if (message.time == Message.NO_TIME || isEmpty()) {
            return true;
        }
        return (at < spans.length && spans[at + LATEST] != Message.NO_TIME)
                ? message.time >= spans[at + EARLIEST] && message.time <= spans[at + LATEST]
                : message.time >= earliest && message.time <= latest;
    }

    /** Whether a number may have been that of a cancel. */
    boolean mayHaveCancelled(long number) {
        int at = spanOf(number) * LONGS;
        return at < spans.length && spans[at + CANCELS] != 0;
    }

    void add(Message message) {
        long time = message.time;
        widen(spanOf(message.number), time == Message.NO_TIME ? Long.MAX_VALUE : time, time, message.cancels ? 1 : 0);
    }

    /** Notes that the numbers up to one may have been anything, at any time up to another. */
    void addUnknown(long lastNumber, long lastTime) {
        for (int span = 0; span <= spanOf(lastNumber); span++) {
            widen(span, lastTime == Message.NO_TIME ? Long.MAX_VALUE : UNKNOWN, lastTime, 1);
        }
    }

    void addAll(NumberTimes other) {
        for (int at = 0; at < other.spans.length; at += LONGS) {
            widen(at / LONGS, other.spans[at + EARLIEST], other.spans[at + LATEST], other.spans[at + CANCELS]);
        }
    }

    private void widen(int span, long from, long to, long cancels) {
        int at = span * LONGS;
        if (at >= spans.length) {
            growTo(at + LONGS);
        }
        if (from < spans[at + EARLIEST] || to > spans[at + LATEST] || cancels > spans[at + CANCELS]) {
            spans[at + EARLIEST] = Math.min(spans[at + EARLIEST], from);
            spans[at + LATEST] = Math.max(spans[at + LATEST], to);
            spans[at + CANCELS] |= cancels;
            earliest = Math.min(earliest, from);
            latest = Math.max(latest, to);
            changed.set(span);
        }
    }

    private void growTo(int length) {
        int old = spans.length;
        spans = Arrays.copyOf(spans, length + (LONGS << FRACTION_BITS));
        for (int at = old; at < spans.length; at += LONGS) {
            spans[at + EARLIEST] = Long.MAX_VALUE;
            spans[at + LATEST] = Message.NO_TIME;
        }
    }

    void read(int span, long first, long second, long third) {
        widen(span, first, ~second, third);
        changed.clear(span);
    }

    void save(SourceRecords records, long key, boolean all) {
        if (all) {
            changed.set(0, spans.length / LONGS);
        }
        for (int span = changed.nextSetBit(0); span >= 0; span = changed.nextSetBit(span + 1)) {
            int at = span * LONGS;
            if (spans[at + LATEST] != Message.NO_TIME || spans[at + CANCELS] != 0) {
                records.put(
                        key + SourceRecords.SPANS + span,
                        spans[at + EARLIEST],
                        ~spans[at + LATEST],
                        spans[at + CANCELS]);
            }
        }
        changed.clear();
    }
}
