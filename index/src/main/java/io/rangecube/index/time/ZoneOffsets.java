package io.rangecube.index.time;

import java.time.Instant;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.agrona.collections.LongArrayList;

/** A zone's rules as spans of constant offset, all in nanoseconds, to be consulted without allocating. Immutable. */
final class ZoneOffsets {
    private final long[] starts;
    private final long[] offsets;

    ZoneOffsets(ZoneId zone) {
        ZoneRules rules = zone.getRules();
        Instant earliest = Instant.EPOCH.plusNanos(Long.MIN_VALUE);
        Instant latest = Instant.EPOCH.plusNanos(Long.MAX_VALUE);
        LongArrayList startList = new LongArrayList();
        LongArrayList offsetList = new LongArrayList();
        startList.addLong(Long.MIN_VALUE);
        offsetList.addLong(TimeUnit.SECONDS.toNanos(rules.getOffset(earliest).getTotalSeconds()));
        for (ZoneOffsetTransition change = rules.nextTransition(earliest);
                change != null && change.getInstant().isBefore(latest);
                change = rules.nextTransition(change.getInstant())) {
            startList.addLong(TimeUnit.SECONDS.toNanos(change.toEpochSecond()));
            offsetList.addLong(TimeUnit.SECONDS.toNanos(change.getOffsetAfter().getTotalSeconds()));
        }
        starts = startList.toLongArray();
        offsets = offsetList.toLongArray();
    }

    int spanAt(long instant) {
        int found = Arrays.binarySearch(starts, instant);
        return found >= 0 ? found : -found - 2;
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
