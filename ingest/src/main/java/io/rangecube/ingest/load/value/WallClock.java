package io.rangecube.ingest.load.value;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;

/**
 * Turns local times of one zone into instants. A time that a clock change skips or repeats takes the offset from before
 * the change. Not thread-safe.
 */
final class WallClock {
    private final ZoneRules rules;

    // The local seconds in [plainFrom, plainTo) all have this one offset.
    private long plainFrom;
    private long plainTo;
    private int plainOffset;

    /** If a change skips or repeats the latest time, the seconds by which it sets the clock back, and otherwise 0. */
    long setBack;

    WallClock(ZoneRules rules) {
        this.rules = rules;
    }

    long toEpochSecond(long localSecond) {
        setBack = 0;
        if (localSecond >= plainFrom && localSecond < plainTo) {
            return localSecond - plainOffset;
        }
        LocalDateTime local = LocalDateTime.ofEpochSecond(localSecond, 0, ZoneOffset.UTC);
        ZoneOffsetTransition change = rules.getTransition(local);
        if (change != null) {
            setBack = -change.getDuration().toSeconds();
            return localSecond - change.getOffsetBefore().getTotalSeconds();
        }
        plainOffset = rules.getOffset(local).getTotalSeconds();
        Instant instant = Instant.ofEpochSecond(localSecond - plainOffset);
        ZoneOffsetTransition previous = rules.previousTransition(instant.plusSeconds(1));
        ZoneOffsetTransition next = rules.nextTransition(instant);
        plainFrom = previous == null
                ? Long.MIN_VALUE
                : previous.toEpochSecond()
                        + Math.max(plainOffset, previous.getOffsetBefore().getTotalSeconds());
        plainTo = next == null
                ? Long.MAX_VALUE
                : next.toEpochSecond()
                        + Math.min(plainOffset, next.getOffsetAfter().getTotalSeconds());
        return instant.getEpochSecond();
    }
}
