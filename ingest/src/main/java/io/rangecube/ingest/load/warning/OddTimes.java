package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.row.ParsedRows;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.collections.MutableLong;

/** Doubts a time that is far from the rest, or that has lost digits. */
final class OddTimes extends Check {
    private static final long DAY = TimeUnit.DAYS.toNanos(1);

    /** A gap sets rows apart if it is so many times the span of the rest, and lies before a small share of the rows, or is very long and before few rows or 1970, where a wrong unit lands. */
    private static final int SPANS = 10;

    private static final int LONG_GAP_DAYS = 5 * 366;
    private static final int GAP_DAYS = 31;
    private static final int FEW_IN = 20;

    private static final String ROUNDED =
            ": the time has lost digits to an exponent, as a spreadsheet does to it: use the original file or another column";

    private record Day(long number, Warnings.Place firstRow, MutableLong rows) {}

    private final Long2ObjectHashMap<Day> days = new Long2ObjectHashMap<>();
    private int daysJudged;

    OddTimes(Warnings warnings) {
        super(warnings);
    }

    @Override
    void inspect(ParsedRows rows) {
        Day day = null;
        for (int row = 0; row < rows.count; row++) {
            if (rows.isWhole(row)) {
                long number = Math.floorDiv(rows.times[row], DAY);
                day = day != null && day.number == number ? day : day(number, rows, row);
                day.rows.increment();
                // Programs write a round time with few digits too, but then they write the others with many.
                if ((rows.flags[row] & ParsedRows.SHORT_EXPONENT) != 0 && !rows.hasLongExponents) {
                    warnings.doubt(Doubt.ROUNDED_TIME, warnings.at(rows.lines[row]), ROUNDED);
                }
            }
        }
    }

    private Day day(long number, ParsedRows rows, int row) {
        return days.computeIfAbsent(number, _ -> new Day(number, warnings.at(rows.lines[row]), new MutableLong()));
    }

    /** Starts from the middle row's day, and takes in the nearer neighbour until a gap sets the rest of that side apart. */
    @Override
    void judge() {
        if (days.size() == daysJudged) {
            return;
        }
        daysJudged = days.size();
        List<Day> sorted = days.values().stream()
                .sorted(Comparator.comparingLong(day -> day.number))
                .toList();
        long[] before = new long[sorted.size() + 1];
        Arrays.setAll(
                before, i -> i == 0 ? 0 : before[i - 1] + sorted.get(i - 1).rows.get());
        long total = before[sorted.size()];
        LongUnaryOperator gapAfter = i -> i < 0 || i + 1 >= sorted.size()
                ? Long.MAX_VALUE
                : sorted.get((int) i + 1).number - sorted.get((int) i).number;
        long leastGap = sorted.size() < 3
                ? 1
                : LongStream.range(0, sorted.size()).map(gapAfter).min().orElseThrow();
        int first = IntStream.range(0, sorted.size())
                .filter(i -> 2 * before[i + 1] > total)
                .findFirst()
                .orElse(0);
        for (int last = first; last - first + 1 < sorted.size(); ) {
            boolean earlier = gapAfter.applyAsLong(first - 1) < gapAfter.applyAsLong(last);
            long gap = gapAfter.applyAsLong(earlier ? first - 1 : last);
            long beyond = earlier ? before[first] : total - before[last + 1];
            long span = Math.max(leastGap, sorted.get(last).number - sorted.get(first).number + 1);
            Day next = sorted.get(earlier ? --first : ++last);
            boolean lone = gap > LONG_GAP_DAYS && (beyond <= FEW_IN || Math.abs(next.number) < 366);
            if (gap > SPANS * span && (lone || (gap > GAP_DAYS && beyond * FEW_IN <= total))) {
                String cause = ": its date, " + LocalDate.ofEpochDay(next.number) + ", is " + gap
                        + " days from the other rows";
                warnings.doubt(Doubt.STRAY_TIME, next.firstRow, cause + ": correct it or the unit of --time-format");
                return;
            }
        }
    }
}
