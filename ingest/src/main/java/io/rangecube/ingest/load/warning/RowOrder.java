package io.rangecube.ingest.load.warning;

import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Ohlc;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.TimeFormat;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Doubts what the order of a file's rows speaks against: that tied rows come oldest first, that all are of one date, and that {@code .7} is 700 ms. */
final class RowOrder extends Check {
    private static final long SECOND = 1_000_000_000;

    /** So many steps forwards, unless most go the other way, show that a file does not run backwards. */
    private static final int ENOUGH_STEPS = 100;

    private static final int MAX_MEMBERS = 100_000;

    /** Only a clock that passes midnight goes back by so much. */
    private static final long MOST_OF_A_DAY = 18 * 3_600 * SECOND;

    /** Steps of time, by their direction. */
    private static final class Steps {
        long forwards;
        long backwards;

        void add(long from, long to) {
            forwards += to > from ? 1 : 0;
            backwards += to < from ? 1 : 0;
        }

        long against(boolean falling) {
            return falling ? forwards : backwards;
        }
    }

    private record Latest(long time, List<Double> values) {}

    /** What one file has shown so far. */
    private static final class Evidence {
        final Steps ofFile = new Steps();
        final Steps ofMembers = new Steps();
        final Steps asDecimals = new Steps();
        final Steps asCounts = new Steps();
        final Map<String, Latest> latest = new HashMap<>();
        long previous = Long.MIN_VALUE;
        int previousDigits;
        int mostDigits;
        boolean padded;

        Warnings.@Nullable Place tie;
        Warnings.@Nullable Place fraction;
        Warnings.@Nullable Place midnight;
        final Set<String> members = new HashSet<>();
    }

    /** The inputs of which the order of tied rows decides a first or a last. */
    private final List<Integer> ordered;

    private Evidence file = new Evidence();

    RowOrder(Warnings warnings) {
        super(warnings);
        Schema schema = warnings.mapping.schema();
        ordered = warnings.options.reorders() || Ohlc.hasBars(schema)
                ? List.of()
                : Ohlc.measuresOf(schema, Definition.Function.FIRST, Definition.Function.LAST).stream()
                        .flatMap(measure -> measure.inputs().stream().map(schema::input))
                        .toList();
    }

    @Override
    void inspect(ParsedRows rows) {

        for (int row = 0; row < rows.count; row++) {
            if (rows.adds(row)) {
                if (!ordered.isEmpty()
                        && file.ofMembers.forwards < Math.max(ENOUGH_STEPS, file.ofMembers.backwards / 2)) {
                    followMember(rows, row);
                }
                if (!file.padded && !(warnings.options.timeFormat instanceof TimeFormat.Unpadded)) {
                    followFraction(rows, row);
                }
                if (warnings.options.date != null && file.midnight == null) {
                    followDate(rows, row);
                }
                file.ofFile.add(file.previous == Long.MIN_VALUE ? rows.times[row] : file.previous, rows.times[row]);
                file.previous = rows.times[row];
            }
        }
    }

    /** Only steps and ties within one member of the first category count, or a file that is sorted by symbol would have some. */
    private void followMember(ParsedRows rows, int row) {
        Latest now = new Latest(
                rows.times[row],
                ordered.stream().map(input -> rows.approximate(row, input)).toList());
        Latest before = file.latest.put(rows.firstMember(row), now);
        if (before != null) {
            file.ofMembers.add(before.time, now.time);
            if (file.tie == null && before.time == now.time && !before.equals(now)) {
                file.tie = warnings.at(rows.lines[row]);
            }
        } else if (file.latest.size() > MAX_MEMBERS) {
            file.latest.clear();
        }
    }

    /** A file that is sorted by symbol starts its day again with each new one. */
    private void followDate(ParsedRows rows, int row) {
        boolean known = file.members.size() >= MAX_MEMBERS || !file.members.add(rows.firstMember(row));
        if (known && file.previous > rows.times[row] + MOST_OF_A_DAY) {
            file.midnight = warnings.at(rows.lines[row]);
        }
    }

    /** Only two fractions of different lengths can be in one order as decimals and in the other as counts. */
    private void followFraction(ParsedRows rows, int row) {
        long time = rows.times[row];
        int digits = rows.fractionDigits[row];
        file.padded = digits > 1 && Math.floorMod(time, SECOND) < SECOND / 10;
        if (digits != file.previousDigits && Math.floorDiv(time, SECOND) == Math.floorDiv(file.previous, SECOND)) {
            file.asDecimals.add(file.previous, time);
            file.asCounts.add(file.previousDigits, digits);
            if (file.fraction == null && (time > file.previous) != (digits > file.previousDigits)) {
                file.fraction = warnings.at(rows.lines[row]);
            }
        }
        file.previousDigits = digits;
        file.mostDigits = Math.max(file.mostDigits, digits);
    }

    @Override
    void judge() {
        Steps steps = file.ofMembers.forwards + file.ofMembers.backwards > 0 ? file.ofMembers : file.ofFile;
        // A feed's first step back is a late row.
        if (file.tie != null
                && steps.backwards
                        > 2 * steps.forwards + (warnings.scan().input().live() ? 1 : 0)) {
            String cause =
                    ": this row is tied with one above it in a file that runs backwards, so first and last may be swapped: ";
            String cure =
                    (warnings.live ? "use 'load' with" : "give") + " --newest-first, or --order-by and a column of ids";
            warnings.doubt(Doubt.BACKWARDS, file.tie, cause + cure);
        }
        if (file.midnight != null && file.ofFile.forwards >= 2 * file.ofFile.backwards) {
            String cause = ": the times run on past midnight, but all get the one --date: ";
            warnings.doubt(Doubt.MIDNIGHT, file.midnight, cause + "load the rows from here on with the next date");
        }
        boolean falling =
                file.ofFile.backwards - file.asDecimals.backwards > file.ofFile.forwards - file.asDecimals.forwards;
        if (file.fraction != null
                && !file.padded
                && file.asDecimals.against(falling) > 2 * file.asCounts.against(falling)) {
            String cause =
                    ": the times are in order only if their fractions lack their first zeros, so that .7 is not .700";
            String cure = ": give " + new TimeFormat.Unpadded(file.mostDigits).option();
            warnings.doubt(Doubt.UNPADDED_FRACTION, file.fraction, cause + cure);
        }
    }

    @Override
    void endOfFile() {
        judge();
        file = new Evidence();
    }
}
