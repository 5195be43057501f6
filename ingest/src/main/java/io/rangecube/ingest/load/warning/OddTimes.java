package io.rangecube.ingest.load.warning;

import io.rangecube.index.schema.Definition;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Excerpts;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.collections.Long2ObjectHashMap;

/** Warns of a time that is far from the rest or at a clock change, and of tied times in a file that runs backwards. */
final class OddTimes implements Warnings.Check {
    private static final long DAY = TimeUnit.DAYS.toNanos(1);

    /** A gap sets rows apart if it is so many times the span of the rest, and either very long or before a few rows. */
    private static final int SPANS = 10;

    private static final int LONG_GAP_DAYS = 5 * 366;
    private static final int GAP_DAYS = 31;
    private static final int FEW_IN = 20;

    /** A stream that has stepped back so often is not merely late. */
    private static final int STEPS_TO_JUDGE_BY = 100;

    private static final int MAX_MEMBERS_OF_A_TIME = 10_000;

    private static final class Day {
        final long number;
        final String firstRow;
        long rows;

        Day(long number, String firstRow) {
            this.number = number;
            this.firstRow = firstRow;
        }
    }

    private final Warnings warnings;
    private final boolean timed;
    private final boolean tiesMatter;
    private final Long2ObjectHashMap<Day> days = new Long2ObjectHashMap<>();
    private long atClockChange;
    private String firstAtClockChange = "";

    // These are of the current file.
    private final Set<String> membersOfTime = new HashSet<>();
    private long previous = Long.MIN_VALUE;
    private String previousMember = "";
    private long forwards = -1;
    private long backwards;
    private String firstTie = "";

    OddTimes(ColumnMapping mapping, FileOptions options, Warnings warnings) {
        this.warnings = warnings;
        timed = mapping.schema().time().isPresent();
        tiesMatter = !options.reorders()
                && mapping.schema().measures().stream()
                        .map(measure -> Definition.parse(measure.definition()).function())
                        .anyMatch(function ->
                                function == Definition.Function.FIRST || function == Definition.Function.LAST);
    }

    @Override
    public void inspect(FileScan scan, ParsedRows rows) {
        if (!timed) {
            return;
        }
        int daysBefore = days.size();
        countDays(scan, rows);
        for (int row = 0; row < rows.count && tiesMatter && forwards <= backwards + STEPS_TO_JUDGE_BY; row++) {
            if (rows.isWhole(row)) {
                step(scan, rows, row);
            }
        }
        if (scan.input().live() && days.size() > daysBefore) {
            judgeDays();
        }
        if (backwards >= STEPS_TO_JUDGE_BY) {
            judgeDirection();
        }
    }

    private void countDays(FileScan scan, ParsedRows rows) {
        Day day = null;
        for (int row = 0; row < rows.count; row++) {
            if (rows.isWhole(row)) {
                long number = Math.floorDiv(rows.times[row], DAY);
                day = day != null && day.number == number ? day : day(number, scan, rows, row);
                day.rows++;
                if ((rows.flags[row] & ParsedRows.AT_CLOCK_CHANGE) != 0 && atClockChange++ == 0) {
                    firstAtClockChange = scan.place(rows.lines[row]);
                }
            }
        }
    }

    private Day day(long number, FileScan scan, ParsedRows rows, int row) {
        Day day = days.get(number);
        if (day == null) {
            day = new Day(number, describe(scan, rows, row));
            days.put(number, day);
        }
        return day;
    }

    private static String describe(FileScan scan, ParsedRows rows, int row) {
        return scan.place(rows.lines[row]) + ": the time " + Instant.EPOCH.plusNanos(rows.times[row]) + " of '"
                + Excerpts.shortened(scan.text(rows.lines[row])) + "'";
    }

    /** Only a tie within one member of the first category counts, or every file of daily bars would have some. */
    private void step(FileScan scan, ParsedRows rows, int row) {
        long time = rows.times[row];
        if (time != previous) {
            forwards += time > previous ? 1 : 0;
            backwards += time < previous ? 1 : 0;
            membersOfTime.clear();
        } else if (firstTie.isEmpty() && membersOfTime.size() < MAX_MEMBERS_OF_A_TIME) {
            membersOfTime.add(previousMember);
            firstTie = membersOfTime.contains(rows.firstMember(row)) ? describe(scan, rows, row) : "";
        }
        previous = time;
        previousMember = rows.firstMember(row);
    }

    private void judgeDirection() {
        if (backwards > 2 * Math.max(0, forwards) && !firstTie.isEmpty()) {
            warnings.once(
                    "backwards",
                    () -> firstTie
                            + " is tied with a row above it in a file that runs backwards, so first and last may be swapped:"
                            + " load a new cube with --newest-first, or with --order-by and a column of ids");
        }
    }

    /** Starts from the middle row's day, and takes in the nearer neighbour until a gap sets the rest of that side apart. */
    private void judgeDays() {
        List<Day> sorted = days.values().stream()
                .sorted(Comparator.comparingLong(day -> day.number))
                .toList();
        long[] before = new long[sorted.size() + 1];
        Arrays.setAll(before, i -> i == 0 ? 0 : before[i - 1] + sorted.get(i - 1).rows);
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
            if (gap > SPANS * span && (gap > LONG_GAP_DAYS || (gap > GAP_DAYS && beyond * FEW_IN <= total))) {
                warnings.once(
                        "far",
                        () -> next.firstRow + " is " + gap + " days from the other rows: check it, and --time-format");
                return;
            }
        }
    }

    @Override
    public void endOf(FileScan scan) {
        judgeDirection();
        previous = Long.MIN_VALUE;
        forwards = -1;
        backwards = 0;
        firstTie = "";
    }

    @Override
    public void conclude() {
        judgeDays();
        if (atClockChange > 0) {
            warnings.once(
                    "clock change",
                    () -> firstAtClockChange + (atClockChange > 1 ? " and " + (atClockChange - 1) + " more" : "")
                            + ": a clock change skips or repeats this local time; it is read with the offset from before the change");
        }
    }
}
