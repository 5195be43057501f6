package io.rangecube.index.time;

import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.stream.LongStream;

/** Steps of whole local days: so many days since 1970-01-01, weeks since a Monday, or months since a January. */
final class CalendarGrid implements TimeGrid {
    private static final int FIRST_YEAR = 1500;
    private static final int MONTHS_BEFORE_EPOCH = (1970 - FIRST_YEAR) * 12;
    private static final long[] MONTH_STARTS = LongStream.range(0, 1000 * 12)
            .map(month -> LocalDate.of(FIRST_YEAR, 1, 1).plusMonths(month).toEpochDay())
            .toArray();

    /** 1970-01-01 was a Thursday. */
    private static final int DAYS_FROM_MONDAY_TO_EPOCH = 3;

    /** Days further from the epoch than this have no nanosecond instants. */
    private static final long MAX_DAY = Long.MAX_VALUE / DAY - 2;

    private final ZoneOffsets zone;
    private final boolean months;
    private final int shiftDays;

    /** In months or in days. */
    private final int length;

    CalendarGrid(ZoneOffsets zone, ChronoUnit unit, int length) {
        this.zone = zone;
        this.length = length;
        months = unit == ChronoUnit.MONTHS;
        shiftDays = unit == ChronoUnit.WEEKS ? DAYS_FROM_MONDAY_TO_EPOCH : 0;
    }

    private long startOfDay(long day) {
        return zone.firstReaching(Math.clamp(day, -MAX_DAY, MAX_DAY) * DAY);
    }

    /** A clock put back just after midnight shows yesterday again, but the new day has begun. */
    private long dayOf(long instant) {
        long day = Math.floorDiv(instant + zone.offset(zone.spanAt(instant)), DAY);
        return instant >= startOfDay(day + 1) ? day + 1 : day;
    }

    private static int monthOf(long day) {
        int found = Arrays.binarySearch(MONTH_STARTS, day);
        return found >= 0 ? found : -found - 2;
    }

    @Override
    public long index(long instant) {
        long day = dayOf(instant);
        return Math.floorDiv(months ? monthOf(day) - MONTHS_BEFORE_EPOCH : day + shiftDays, length);
    }

    @Override
    public long start(long index) {
        return startOfDay(
                months ? MONTH_STARTS[(int) (index * length) + MONTHS_BEFORE_EPOCH] : index * length - shiftDays);
    }

    @Override
    public long back(long instant) {
        long day = dayOf(instant);
        long earlier = day - length;
        if (months) {
            int month = monthOf(day);
            earlier = Math.min(
                    MONTH_STARTS[month - length] + day - MONTH_STARTS[month], MONTH_STARTS[month - length + 1] - 1);
        }
        if (instant == startOfDay(day) || earlier <= -MAX_DAY) {
            return startOfDay(earlier);
        }
        return zone.firstReaching(instant + zone.offset(zone.spanAt(instant)) - (day - earlier) * DAY);
    }

    @Override
    public long indexNanos() {
        return length * (months ? 30L : 1L) * DAY;
    }

    @Override
    public boolean isMadeOf(TimeGrid finer) {
        return !(finer instanceof CalendarGrid days)
                || days.length == 1
                || (!months && shiftDays == 0 && length % days.length == 0);
    }
}
