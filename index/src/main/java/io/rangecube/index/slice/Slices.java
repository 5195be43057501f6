package io.rangecube.index.slice;

import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Upper bounds on what each member of a category has in a stretch of time, side by side. They are the outer bounds of
 * §11, and let a ranking work out exactly only those members that could be among the best. No answer is taken from them.
 *
 * <p>A <em>slice</em> on level 0 counts a run of consecutive arrivals, or a stretch of time that was {@linkplain SliceBuilder built}, and knows the range of time that they fell in.
 * Only the newest takes more. Slice i on a higher level combines the slices {@code 4i} to {@code 4i + 3} below it, and is
 * made when they are all closed. A trim removes the slices that lie wholly before it.
 *
 * <p>A published bound only rises and a published range only widens, so both stay true for earlier states, and may
 * change in place while no checkpoint holds them. Everything hangs in one trie:
 *
 * <pre>
 *   key 0                                        the number of slices on level 0
 *   (level + 1) 2^56 + slice 2^24                a block: the first coordinate, the last, and the number of events
 *   (level + 1) 2^56 + slice 2^24 + 1 + page     a block: per column, a float for each of 256 members
 * </pre>
 *
 * <p>The columns are the terms that are sums and then the maxima and the negated minima. A missing page is zero in the first and minus infinity
 * in the second. Immutable.
 */
public final class Slices {
    /** With fewer members, a ranking just asks them all. */
    public static final int MIN_MEMBERS = 64;

    static final ValueLayout.OfFloat FLOAT = ValueLayout.JAVA_FLOAT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    static final int PAGE_MEMBERS = 256;
    static final int LEVEL_BITS = 2;
    static final int FAN_OUT = 1 << LEVEL_BITS;
    static final int MAX_LEVEL = 15;
    static final long COUNT_KEY = 0;

    static final int FIRST = 0;
    static final int LAST = 1;
    static final int EVENTS = 2;
    static final int HEADER_LONGS = 3;

    private static final int SLICE_SHIFT = 24;
    private static final int LEVEL_SHIFT = 56;

    final Term[] terms;
    final Selector[] extremes;

    public Slices(MeasureLanes measures) {
        terms = measures.terms().stream()
                .filter(term -> term.kind() == Term.Kind.SUM)
                .toArray(Term[]::new);
        extremes = measures.selectors().stream()
                .filter(selector -> !selector.timed())
                .toArray(Selector[]::new);
    }

    /** The lanes of the terms that are sums. */
    int[] sumLanes() {
        return Arrays.stream(terms)
                .flatMapToInt(term -> IntStream.range(term.lane(), term.lane() + term.laneCount()))
                .toArray();
    }

    /** The column that bounds a total from above, or -1. */
    int columnOf(Term term) {
        return List.of(terms).indexOf(term);
    }

    /** The column that bounds every value of a formula from above for a sign of 1, and negated from below for -1; or -1. */
    int columnOf(Formula formula, int sign) {
        return IntStream.range(terms.length, columns())
                .filter(column -> extremes[column - terms.length].sign() == sign
                        && extremes[column - terms.length].formula().sameAs(formula))
                .findFirst()
                .orElse(-1);
    }

    int columns() {
        return terms.length + extremes.length;
    }

    boolean isSum(int column) {
        return column < terms.length;
    }

    float empty(int column) {
        return isSum(column) ? 0 : Float.NEGATIVE_INFINITY;
    }

    /** A bound that also covers a further value. Rounding up by a whole float outweighs the rounding of the doubles. */
    float raised(int column, float bound, double value) {
        if (value <= empty(column)) {
            return bound;
        }
        return isSum(column) ? Math.nextUp((float) (bound + value)) : Math.max(bound, Math.nextUp((float) value));
    }

    int pageBytes() {
        return columns() * PAGE_MEMBERS * Float.BYTES;
    }

    /** Where a member's bound is in its page's segment. */
    static long position(long page, int column, int member) {
        return Blocks.offset(page) + ((long) column * PAGE_MEMBERS + (member & (PAGE_MEMBERS - 1))) * Float.BYTES;
    }

    static long headerKey(int level, long slice) {
        return (level + 1L) << LEVEL_SHIFT | slice << SLICE_SHIFT;
    }

    static long sliceOf(long headerKey) {
        return (headerKey & ((1L << LEVEL_SHIFT) - 1)) >>> SLICE_SHIFT;
    }

    static long pageKey(long headerKey, int page) {
        return headerKey + 1 + page;
    }

    /** The least key after those of a slice. */
    static long endKey(long headerKey) {
        return headerKey + (1L << SLICE_SHIFT);
    }

    /** The value of a key, or 0. All but the count are references to blocks. */
    static long get(Trie trie, Blocks blocks, long root, long key) {
        long value = trie.find(blocks, root, key);
        if (value == Blocks.NONE) {
            return 0;
        }
        return key == COUNT_KEY ? blocks.get(value, 0) : blocks.checked(blocks.get(value, 0));
    }
}
