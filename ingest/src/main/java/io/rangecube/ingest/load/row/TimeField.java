package io.rangecube.ingest.load.row;

import io.rangecube.Dimension;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.TimeFormat;
import io.rangecube.ingest.load.value.TimeParser;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneRules;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the time of a row from one column or two, in the file's zone and with its shift. Not thread-safe. */
final class TimeField {
    /** A spreadsheet shows a long number with an exponent and at most so many digits, and saves what it shows. */
    private static final int SPREADSHEET_DIGITS = 6;

    private final Column[] columns;
    private final TimeParser parser;
    private final List<String> nulls;
    private final ZoneId zone;
    private final ZoneRules rules;
    private final @Nullable String cure;
    private final boolean needsZone;
    private final boolean takesSkipped;
    private final Duration shift;
    private char[] joined = new char[64];

    TimeField(ColumnBinding binding, Conventions conventions) {
        FileOptions options = binding.options;
        columns = binding.columns(binding.mapping.timeColumns());
        nulls = options.nulls;
        shift = options.shift;
        takesSkipped = options.accepted.contains(Doubt.CLOCK_CHANGE);
        boolean inUtc = Arrays.stream(columns).anyMatch(column -> column.type == ColumnType.UTC_TIME);
        ZoneId cubeZone =
                binding.mapping.schema().time().map(Dimension.Time::zone).orElse(ZoneOffset.UTC);
        zone = options.zone != null ? options.zone : inUtc ? ZoneOffset.UTC : cubeZone;
        rules = options.cubeRules != null && zone.equals(cubeZone) ? options.cubeRules : zone.getRules();
        cure = options.timeCure;
        needsZone = options.zone == null
                && !zone.normalized().equals(ZoneOffset.UTC)
                && Arrays.stream(columns).anyMatch(column -> column.type == ColumnType.UNSTATED_TIME);
        // The file's own types make its times ISO, whatever --time-format says of other files.
        boolean typed = Arrays.stream(columns).anyMatch(column -> column.index >= 0)
                && Arrays.stream(columns).allMatch(column -> column.index < 0 || column.type.isTemporal());
        parser = new TimeParser(
                typed ? new TimeFormat.Iso() : options.timeFormat, options.date, zone, rules, conventions);
    }

    boolean exists() {
        return columns.length > 0;
    }

    /** Stores the latest time that a cancel by id can mean, or {@link ParsedRows#NO_TIME} if its row has none. */
    void readLimit(Fields fields, ParsedRows rows, int row) {
        boolean given = exists()
                && Arrays.stream(columns)
                        .map(column -> column.string(fields))
                        .noneMatch(text -> text.isBlank() || nulls.contains(text));
        rows.times[row] = given ? read(fields) + Math.max(0, parser.repeatedNanos()) : ParsedRows.NO_TIME;
    }

    /** Stores a row's time, and returns its flags. */
    int read(Fields fields, ParsedRows rows, int row) {
        rows.times[row] = read(fields);
        rows.fractionDigits[row] = (byte) parser.fractionDigits();
        int digits = parser.digitsBeforeExponent();
        rows.hasLongExponents |= digits > SPREADSHEET_DIGITS;
        if (parser.repeatedNanos() > 0) {
            rows.repeatedNanos = parser.repeatedNanos();
            return ParsedRows.REPEATED_TIME;
        }
        return digits > 0 && digits <= SPREADSHEET_DIGITS ? ParsedRows.SHORT_EXPONENT : 0;
    }

    private long read(Fields fields) {
        Column first = columns[0];
        char[] text = first.text(fields);
        int from = first.start(fields);
        int to = first.end(fields);
        if (columns.length == 2) {
            to = join(fields);
            from = 0;
            text = joined;
        }
        try {
            if (!nulls.isEmpty() && nulls.contains(first.string(fields))) {
                throw BadValue.wrong("is a missing time, and every row needs one");
            }
            if (needsZone) {
                throw BadValue.unsettled(
                        "is an INT96 time, which states no zone: give --file-zone UTC if its writer stored instants, or else --file-zone "
                                + zone);
            }
            long time = parse(text, from, to);
            if (parser.repeatedNanos() < 0 && !takesSkipped) {
                throw BadValue.of(
                        Doubt.CLOCK_CHANGE,
                        "never was in " + zone
                                + ", whose clock skipped it: name the file's own zone, as with --file-zone UTC");
            }
            return shift.isZero() ? time : shifted(time);
        } catch (BadValue bad) {
            throw new BadField(
                    columns.length == 1 ? first.name : first.name + "+" + columns[1].name,
                    new String(text, from, to - from),
                    bad);
        }
    }

    private long parse(char[] text, int from, int to) {
        try {
            return parser.parse(text, from, to);
        } catch (BadValue bad) {
            throw cure == null ? bad : BadValue.unsettled("is no time, or could be two: " + cure);
        }
    }

    private int join(Fields fields) {
        int dateLength = columns[0].end(fields) - columns[0].start(fields);
        int clockLength = columns[1].end(fields) - columns[1].start(fields);
        if (joined.length <= dateLength + clockLength) {
            joined = new char[dateLength + clockLength + 1];
        }
        System.arraycopy(columns[0].text(fields), columns[0].start(fields), joined, 0, dateLength);
        joined[dateLength] = ' ';
        System.arraycopy(columns[1].text(fields), columns[1].start(fields), joined, dateLength + 1, clockLength);
        return dateLength + 1 + clockLength;
    }

    /** Whole days count on the wall clock, so that midnight stays midnight across a clock change. */
    private long shifted(long time) {
        try {
            if (!shift.equals(shift.truncatedTo(ChronoUnit.DAYS))) {
                return Math.addExact(time, shift.toNanos());
            }
            Instant instant = Instant.EPOCH.plusNanos(time);
            LocalDateTime local =
                    LocalDateTime.ofInstant(instant, rules.getOffset(instant)).plusDays(shift.toDays());
            return ChronoUnit.NANOS.between(Instant.EPOCH, local.toInstant(rules.getOffset(local)));
        } catch (ArithmeticException | DateTimeException e) {
            throw BadValue.doubtful("is outside the years 1678 to 2261 after its --shift");
        }
    }
}
