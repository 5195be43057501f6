package io.rangecube.index.sequence;

import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.LongArrayList;

/**
 * The numbers that one session of a feed has had. All up to the highest count as seen, except in a <em>window</em> of the latest.
 * There, those that came in order up to the highest are a <em>run</em>, which takes no space, and the others have a bit each,
 * in words of 64. A feed without gaps thus costs nothing, and nor does a jump. Not thread-safe.
 */
final class NumberWindow {
    private final Long2LongHashMap words = new Long2LongHashMap(0);
    private final LongArrayList changedWords = new LongArrayList();
    private int window;
    private long last = SeenNumbers.NONE;
    private long lowest = Long.MAX_VALUE;
    private long runStart;

    /** The numbers below this count as seen whatever the window, and those that never came are in {@link #agedOut}. */
    private long floor;

    private long agedOut;

    NumberWindow(int window) {
        this.window = window;
    }

    boolean isEmpty() {
        return last == SeenNumbers.NONE;
    }

    long last() {
        return last;
    }

    long lowest() {
        return lowest;
    }

    /** The least number that may still be missing. */
    private long start() {
        return Math.max(floor, Math.min(last - window, Long.MAX_VALUE - 1) + 1);
    }

    boolean has(long number) {
        return number <= last
                && (number >= runStart || number < start() || (words.get(number / Long.SIZE) >>> number & 1) != 0);
    }

    boolean isInWindow(long number) {
        return number >= start();
    }

    /** Adds a number that it does not have. */
    void add(long number) {
        if (number > last) {
            extendTo(number == last + 1 ? runStart : number, number);
        } else {
            addWord(number / Long.SIZE, 1L << number);
        }
        lowest = Math.min(lowest, number);
    }

    /** Makes a run end at a new highest number. */
    private void extendTo(long from, long highest) {
        if (from > runStart) {
            if (last - runStart > window) {
                age();
            }
            addBits(runStart, last);
        }
        runStart = from;
        last = highest;
    }

    private void addBits(long from, long through) {
        long least = Math.max(from, floor);
        for (long index = least / Long.SIZE; least <= through && index <= through / Long.SIZE; index++) {
            addWord(index, mask(index, least, through));
        }
    }

    /** The bits of a word for the numbers of a range that includes its ends. */
    private static long mask(long index, long from, long through) {
        return (from / Long.SIZE < index ? -1 : -1L << from) & (through / Long.SIZE > index ? -1 : -1L >>> ~through);
    }

    private void addWord(long index, long bits) {
        if (index >= floor / Long.SIZE) {
            words.put(index, words.get(index) | bits);
            if (changedWords.isEmpty() || changedWords.getLong(changedWords.size() - 1) != index) {
                changedWords.addLong(index);
            }
        }
    }

    /** The missing numbers from the floor up to one. */
    private long missingBelow(long end) {
        long from = Math.max(floor, lowest);
        long through = Math.min(end, runStart) - 1;
        if (from > through) {
            return 0;
        }
        long missing = through - from + 1;
        if (through / Long.SIZE - from / Long.SIZE < words.size()) {
            for (long index = from / Long.SIZE; index <= through / Long.SIZE; index++) {
                missing -= Long.bitCount(words.get(index) & mask(index, from, through));
            }
            return missing;
        }
        for (Long2LongHashMap.KeyIterator indexes = words.keySet().iterator(); indexes.hasNext(); ) {
            long index = indexes.nextValue();
            if (index >= from / Long.SIZE && index <= through / Long.SIZE) {
                missing -= Long.bitCount(words.get(index) & mask(index, from, through));
            }
        }
        return missing;
    }

    /** Counts the gaps that have left the window, and forgets their words. */
    private void age() {
        agedOut = agedOut();
        raiseFloor(start());
    }

    private void raiseFloor(long number) {
        long end = number / Long.SIZE;
        int first = changedWords.size();
        if (end - floor / Long.SIZE < words.size()) {
            for (long index = floor / Long.SIZE; index < end; index++) {
                if (words.containsKey(index)) {
                    changedWords.addLong(index);
                }
            }
        } else if (!words.isEmpty()) {
            for (Long2LongHashMap.KeyIterator indexes = words.keySet().iterator(); indexes.hasNext(); ) {
                long index = indexes.nextValue();
                if (index < end) {
                    changedWords.addLong(index);
                }
            }
        }
        for (int i = first; i < changedWords.size(); i++) {
            words.remove(changedWords.getLong(i));
        }
        floor = Math.max(floor, number);
    }

    /** The numbers that never came, and have left the window. */
    long agedOut() {
        return agedOut + missingBelow(start());
    }

    /** All the numbers between the lowest and the highest that never came. */
    long missed() {
        return agedOut + missingBelow(last);
    }

    /** The lowest number that is missing and would still be taken, above the lowest that was. It must not be empty. */
    long firstGap() {
        long number = Math.max(start(), lowest);
        while (number < runStart && has(number)) {
            number += Long.numberOfTrailingZeros(~(words.get(number / Long.SIZE) >>> number));
        }
        return number < runStart ? number : Math.min(last, Long.MAX_VALUE - 1) + 1;
    }

    /** Changes the window's length. The numbers that count as seen stay so. */
    void resize(int length) {
        age();
        window = length;
    }

    /** Adds all that count as seen in another. */
    void addAll(NumberWindow other) {
        agedOut = Math.max(agedOut(), other.agedOut());
        raiseFloor(Math.max(start(), other.start()));
        other.words.forEachLong(this::addWord);
        if (other.last > last) {
            addBits(runStart, last);
            runStart = other.runStart;
            last = other.last;
        } else {
            addBits(other.runStart, Math.min(other.last, runStart - 1));
        }
        lowest = Math.min(lowest, other.lowest);
    }

    /** The same for one whose numbers are all above these, so that those between are gaps. */
    void addLater(NumberWindow later) {
        long before = agedOut() + later.agedOut();
        addAll(later);
        agedOut = before;
    }

    /** As formats 1 and 2 stored a source with no window: every number up to one counts as seen. */
    void addAllThrough(long number) {
        raiseFloor(number + 1);
        lowest = 0;
        runStart = Math.max(runStart, number);
        last = Math.max(last, number);
    }

    /** As format 2 stored a window: a word of bits, and a floor below which all numbers count as seen. */
    void addStored(long index, long bits, long storedFloor) {
        raiseFloor(storedFloor);
        for (long rest = bits; rest != 0; rest &= rest - 1) {
            long number = index * Long.SIZE + Long.numberOfTrailingZeros(rest);
            if (number > last) {
                add(number);
            } else {
                addWord(index, 1L << number);
                lowest = Math.min(lowest, number);
            }
        }
    }

    void read(long part, long first, long second, long third) {
        if (part == SourceRecords.HEAD) {
            last = first - 1;
            floor = second;
            runStart = third;
            lowest = 0;
        } else if (part == SourceRecords.GAPS) {
            lowest = first;
            agedOut = second;
        } else {
            words.put(first, second);
        }
    }

    void save(SourceRecords records, long key, boolean all) {
        age();
        if (all) {
            changedWords.clear();
            words.forEachLong((index, _) -> changedWords.addLong(index));
        }
        // A word that has left may share its slot with one that has come.
        saveWords(records, key, false);
        saveWords(records, key, true);
        changedWords.clear();
        if (!isEmpty()) {
            records.put(key + SourceRecords.HEAD, last + 1, floor, runStart);
            records.put(key + SourceRecords.GAPS, lowest, agedOut, 0);
        }
    }

    private void saveWords(SourceRecords records, long key, boolean present) {
        for (int i = 0; i < changedWords.size(); i++) {
            long index = changedWords.getLong(i);
            long bits = words.get(index);
            if ((bits != 0) == present) {
                records.put(key + SourceRecords.WORDS + index % SourceRecords.WORD_SLOTS, present ? index : 0, bits, 0);
            }
        }
    }
}
