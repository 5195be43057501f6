package io.rangecube.index.time;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.LongBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.collections.LongArrayList;

/** A zone's rules as spans of constant offset, all in nanoseconds, to be consulted without allocating. Immutable. */
public final class ZoneOffsets {
    /** An era is 2^55 nanoseconds, or 417 days. */
    private static final int ERA_SHIFT = 55;

    private static final int ERAS = 1 << (Long.SIZE - ERA_SHIFT);

    private final long[] starts;
    private final long[] offsets;
    private final long digest;

    /** The span at the start of each era, from which a search has only a few steps. */
    private final int[] spanOfEra = new int[ERAS];

    /** Takes pairs of a start and an offset, and leaves out the spans that are empty or change nothing. */
    private ZoneOffsets(LongArrayList pairs) {
        int[] kept = IntStream.iterate(0, at -> at < pairs.size(), at -> at + 2)
                .filter(at -> at + 2 == pairs.size() || pairs.getLong(at) < pairs.getLong(at + 2))
                .toArray();
        int[] changes = IntStream.range(0, kept.length)
                .filter(i -> i == 0 || pairs.getLong(kept[i] + 1) != pairs.getLong(kept[i - 1] + 1))
                .map(i -> kept[i])
                .toArray();
        starts = Arrays.stream(changes).mapToLong(pairs::getLong).toArray();
        offsets = Arrays.stream(changes).mapToLong(at -> pairs.getLong(at + 1)).toArray();
        for (int era = 1; era < ERAS; era++) {
            spanOfEra[era] = spanFrom(spanOfEra[era - 1], Long.MIN_VALUE + ((long) era << ERA_SHIFT));
        }
        long hash = 0;
        for (int span = 0; span < starts.length; span++) {
            hash = Long.rotateLeft((hash ^ starts[span]) * 0x9e37_79b9_7f4a_7c15L, 29) + offsets[span];
        }
        digest = hash == 0 ? 1 : hash;
    }

    /** This JDK's rules. */
    public static ZoneOffsets of(ZoneId zone) {
        ZoneRules rules = zone.getRules();
        Instant earliest = Instant.EPOCH.plusNanos(Long.MIN_VALUE);
        Instant latest = Instant.EPOCH.plusNanos(Long.MAX_VALUE);
        LongArrayList pairs = new LongArrayList();
        pairs.addLong(Long.MIN_VALUE);
        pairs.addLong(TimeUnit.SECONDS.toNanos(rules.getOffset(earliest).getTotalSeconds()));
        for (ZoneOffsetTransition change = rules.nextTransition(earliest);
                change != null && change.getInstant().isBefore(latest);
                change = rules.nextTransition(change.getInstant())) {
            pairs.addLong(TimeUnit.SECONDS.toNanos(change.toEpochSecond()));
            pairs.addLong(TimeUnit.SECONDS.toNanos(change.getOffsetAfter().getTotalSeconds()));
        }
        return new ZoneOffsets(pairs);
    }

    /** Reads what {@link #write} wrote, up to the end of the buffer. */
    public static ZoneOffsets read(ByteBuffer bytes) {
        LongArrayList pairs = new LongArrayList();
        while (bytes.hasRemaining()) {
            pairs.addLong(bytes.getLong());
            pairs.addLong(TimeUnit.SECONDS.toNanos(bytes.getInt()));
        }
        return new ZoneOffsets(pairs);
    }

    public int bytes() {
        return starts.length * (Long.BYTES + Integer.BYTES);
    }

    public void write(ByteBuffer bytes) {
        for (int span = 0; span < starts.length; span++) {
            bytes.putLong(starts[span]).putInt(zoneOffset(span).getTotalSeconds());
        }
    }

    /** The rules of a clock that is always so much behind this one. */
    ZoneOffsets behind(long nanos) {
        LongArrayList pairs = new LongArrayList();
        for (int span = 0; span < starts.length; span++) {
            pairs.addLong(starts[span]);
            pairs.addLong(offsets[span] - nanos);
        }
        return new ZoneOffsets(pairs);
    }

    /** A hash of the spans, which is never 0. */
    public long digest() {
        return digest;
    }

    ZoneOffset zoneOffset(int span) {
        return ZoneOffset.ofTotalSeconds((int) TimeUnit.NANOSECONDS.toSeconds(offsets[span]));
    }

    public ZoneRules toRules() {
        List<ZoneOffsetTransition> changes = IntStream.range(1, starts.length)
                .mapToObj(span -> ZoneOffsetTransition.of(
                        LocalDateTime.ofInstant(TimeAxis.instant(starts[span]), zoneOffset(span - 1)),
                        zoneOffset(span - 1),
                        zoneOffset(span)))
                .toList();
        return ZoneRules.of(zoneOffset(0), zoneOffset(0), List.of(), changes, List.of());
    }

    /**
     * Other rules, except where stored data depends on these. In each stretch where the two differ, these hold until the
     * end of the last data in or next to it, and the others from then on.
     *
     * @param endOfData gives the end of the last bucket with data that meets a range of instants, or {@link Long#MIN_VALUE}
     */
    public ZoneOffsets updatedBy(ZoneOffsets newer, LongBinaryOperator endOfData) {
        long[] edges = LongStream.concat(
                        LongStream.concat(Arrays.stream(starts), Arrays.stream(newer.starts)),
                        LongStream.of(Long.MAX_VALUE))
                .sorted()
                .distinct()
                .toArray();
        LongArrayList pairs = new LongArrayList();
        long cut = Long.MIN_VALUE;
        for (int i = 0, agreed = 0; i < edges.length - 1; i++) {
            if (i >= agreed && differs(newer, edges[i])) {
                for (agreed = i + 1; agreed < edges.length - 1 && differs(newer, edges[agreed]); ) {
                    agreed++;
                }
                cut = endOfData.applyAsLong(
                        Math.max(edges[i], TimeAxis.MIN) - TimeGrid.DAY,
                        Math.min(edges[agreed], TimeAxis.END) + TimeGrid.DAY);
            }
            pairs.addLong(edges[i]);
            pairs.addLong(offset(spanAt(edges[i])));
            pairs.addLong(Math.clamp(cut, edges[i], edges[i + 1]));
            pairs.addLong(newer.offset(newer.spanAt(edges[i])));
        }
        return new ZoneOffsets(pairs);
    }

    private boolean differs(ZoneOffsets other, long instant) {
        return offset(spanAt(instant)) != other.offset(other.spanAt(instant));
    }

    int spanAt(long instant) {
        return spanFrom(spanOfEra[(int) (instant >> ERA_SHIFT) + ERAS / 2], instant);
    }

    private int spanFrom(int earliest, long instant) {
        int span = earliest;
        while (span + 1 < starts.length && starts[span + 1] <= instant) {
            span++;
        }
        return span;
    }

    long start(int span) {
        return starts[span];
    }

    long end(int span) {
        return span + 1 < starts.length ? starts[span + 1] : Long.MAX_VALUE;
    }

    long offset(int span) {
        return offsets[span];
    }

    /** The first instant at which the wall clock shows a time, or a later one. */
    long firstReaching(long wallNanos) {
        for (int span = spanAt(wallNanos - TimeGrid.DAY); ; span++) {
            long instant = Math.max(wallNanos - offsets[span], starts[span]);
            if (instant < end(span)) {
                return instant;
            }
        }
    }

    /** The instant from which every offset is a multiple of a step. */
    long alignedFrom(long step) {
        for (int span = offsets.length - 1; span >= 0; span--) {
            if (offsets[span] % step != 0) {
                return end(span);
            }
        }
        return Long.MIN_VALUE;
    }
}
