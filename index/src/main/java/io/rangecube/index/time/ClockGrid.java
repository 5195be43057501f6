package io.rangecube.index.time;

import java.math.BigInteger;

/**
 * Steps under a day. One starts whenever the wall clock shows a multiple of the step since midnight, or jumps past
 * one. So a repeated hour gives two hourly steps, a skipped hour none, and four-hour steps keep to 00, 04, 08. In a grid of <em>bars</em>, a repeated time does not start a step that is longer than the clock was put back.
 */
final class ClockGrid implements TimeGrid {
    /** Today's zones are all whole quarters of an hour from UTC, so steps start on multiples of this or of themselves. */
    static final long QUARTER_HOUR = DAY / 96;

    private final ZoneOffsets zone;
    private final long step;
    private final boolean bars;
    private final long unit;
    private final long unitsPerStep;

    /** From this instant on the zone makes no difference, and steps are multiples since the epoch. */
    private final long evenFrom;

    ClockGrid(ZoneOffsets zone, long step, boolean bars) {
        this.bars = bars;
        this.zone = zone;
        this.step = step;
        unit = BigInteger.valueOf(step).gcd(BigInteger.valueOf(QUARTER_HOUR)).longValueExact();
        unitsPerStep = step / unit;
        long aligned = DAY % step == 0 ? zone.alignedFrom(step) : Long.MAX_VALUE;
        evenFrom = aligned > Long.MAX_VALUE - DAY ? Long.MAX_VALUE : Math.max(0, aligned + DAY);
    }

    @Override
    public long floor(long instant) {
        return instant >= evenFrom ? instant / step * step : floorInZone(instant);
    }

    private long floorInZone(long instant) {
        int span = zone.spanAt(instant);
        long start = instant - Math.floorMod(instant + zone.offset(span), DAY) % step;
        long change = zone.start(span);
        if (start >= change) {
            return isRepeat(start, span) ? floorInZone(change - 1) : start;
        }
        boolean jumpedPast = start + zone.offset(span) >= change + zone.offset(span - 1);
        return jumpedPast ? change : floorInZone(change - 1);
    }

    private boolean isRepeat(long start, int span) {
        long putBack = bars && span > 0 ? zone.offset(span - 1) - zone.offset(span) : 0;
        return putBack > 0 && putBack < step && start < zone.start(span) + putBack;
    }

    @Override
    public long next(long instant) {
        if (instant >= evenFrom) {
            return instant / step * step + step;
        }
        int span = zone.spanAt(instant);
        long sinceMidnight = Math.floorMod(instant + zone.offset(span), DAY);
        long next = instant + Math.min(step - sinceMidnight % step, DAY - sinceMidnight);
        long change = zone.end(span);
        if (next < change) {
            return isRepeat(next, span) ? next(next) : next;
        }
        return floor(change) == change ? change : next(change);
    }

    @Override
    public long back(long instant) {
        return instant - step;
    }

    @Override
    public long index(long instant) {
        return instant >= evenFrom ? instant / step * unitsPerStep : Math.floorDiv(floorInZone(instant), unit);
    }

    @Override
    public long start(long index) {
        long instant = index * unit;
        return unitsPerStep == 1 && instant >= evenFrom ? instant : floor(instant + unit - 1);
    }

    @Override
    public long indexNanos() {
        return unit;
    }

    @Override
    public boolean isMadeOf(TimeGrid finer) {
        return finer instanceof ClockGrid clock && step % clock.step == 0;
    }
}
