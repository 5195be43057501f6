package io.rangecube.ingest.load;

import io.rangecube.Dimension;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.ingest.load.Binding.Column;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.TextDecoder;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.TimeFormat;
import io.rangecube.ingest.load.value.TimeParser;
import java.math.BigDecimal;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Turns chunks of one table into {@link Rows}. It knows nothing of decimals kept or bounds. Not thread-safe. */
final class RowParser implements Chunk.Visitor {
    private static final Pattern TOTALS =
            Pattern.compile("(?i)((grand|sub)[ -]?)?totals?(:.*| (rows|records|count)\\b.*)?|(sum|summe|gesamt):?");

    private static final Pattern FOOTNOTE = Pattern.compile(
            "(?is)(end of |generated |exported |copyright|\\u00a9|#|(source|note)s?:|\\(?\\d+ (rows?|records?)\\b).*|eof");

    private record Test(RowCondition condition, Column column, NumberParser numbers) {}

    private final Binding binding;
    private final Conventions conventions;
    private final Column[] timeColumns;
    private final Column[] memberColumns;
    private final Column[] numberColumns;
    private final int inputCount;
    private final int idInput;
    private final TimeParser times;
    private final MemberCache[] members;
    private final NumberParser[] numbers;
    private final Test[] filters;
    private final Test[] volumeOnly;
    private final Test[] cancels;
    private final Test[] overwrites;
    private final Rows rows;
    private char[] joined = new char[64];

    RowParser(Binding binding, Conventions conventions) {
        this.binding = binding;
        this.conventions = conventions;
        Mapping mapping = binding.mapping;
        FileOptions options = binding.options;
        List<String> memberNames = new ArrayList<>();
        mapping.categories().forEach(field -> memberNames.add(field.column()));
        List<String> numberNames = mapping.numberColumns();
        if (options.sourceColumn != null) {
            memberNames.add(options.sourceColumn);
        }
        if (options.sequenceColumn != null) {
            numberNames.add(options.sequenceColumn);
        }
        timeColumns = binding.columns(mapping.timeColumns());
        memberColumns = binding.columns(memberNames);
        numberColumns = binding.columns(numberNames);
        inputCount = mapping.schema().inputs().size();
        idInput = CompiledSchema.idInput(mapping.schema());
        ZoneId zone = mapping.schema().time().map(Dimension.Time::zone).orElse(ZoneOffset.UTC);
        times = new TimeParser(
                binding.typedTimes ? new TimeFormat.Iso() : options.timeFormat, options.date, zone, conventions);
        members = Arrays.stream(memberColumns).map(_ -> new MemberCache()).toArray(MemberCache[]::new);
        numbers = Arrays.stream(numberColumns).map(this::numberParser).toArray(NumberParser[]::new);
        filters = tests(options.filters);
        volumeOnly = tests(options.volumeOnly);
        cancels = tests(options.cancels);
        overwrites = tests(options.overwrites);
        rows = new Rows(members.length, numbers.length);
    }

    private NumberParser numberParser(Column column) {
        return new NumberParser(column.typed ? () -> '.' : conventions::decimalMark);
    }

    private Test[] tests(List<RowCondition> conditions) {
        return conditions.stream()
                .map(condition -> {
                    Column column = binding.column(condition.column());
                    return new Test(condition, column, numberParser(column));
                })
                .toArray(Test[]::new);
    }

    /** The rows are valid until the next call. */
    Rows parse(Chunk chunk) {
        rows.clear();
        rows.lineCount = chunk.split(this);
        return rows;
    }

    @Override
    public void malformed(int line, String reason) {
        rows.endsInTotals = false;
        rows.faults.add(new Rows.Fault(line, "", reason, true));
    }

    @Override
    public void row(int line, Fields fields) {
        rows.endsInTotals = false;
        try {
            for (Test filter : filters) {
                if (!passes(filter, fields)) {
                    rows.filtered++;
                    return;
                }
            }
            rows.makeRoomForOne();
            int row = rows.count;
            int flags = cancelsById(fields)
                    ? readCancel(row, fields)
                    : readTime(row, fields) | readMembers(row, fields) | readNumbers(row, fields);
            flags |= passesAny(volumeOnly, fields) ? Rows.VOLUME_ONLY : 0;
            flags |= passesAny(cancels, fields) ? Rows.CANCEL : 0;
            flags |= passesAny(overwrites, fields) ? Rows.OVERWRITE : 0;
            rows.flags[row] = (byte) flags;
            rows.lines[row] = line;
            rows.count++;
            rows.endsInTotals = binding.mayEndInTotals
                    && (isTotals(row, fields)
                            || ((flags & Rows.HAS_MISSING) != 0
                                    && FOOTNOTE.matcher(fields.string(0)).matches()));
        } catch (BadField bad) {
            rows.faults.add(
                    isAnotherHeader(fields)
                            ? new Rows.Fault(
                                    line,
                                    "",
                                    "this is the header of other columns, or of another order: load its part as a file of its own",
                                    false)
                            : new Rows.Fault(line, bad.column, String.valueOf(bad.getMessage()), bad.skippable));
        }
    }

    private boolean cancelsById(Fields fields) {
        return idInput >= 0
                && passesAny(cancels, fields)
                && readNumber(numbers[idInput], numberColumns[idInput], fields);
    }

    /** The other columns of such a row may be empty. */
    private int readCancel(int row, Fields fields) {
        readMembers(row, fields);
        readNumber(row, idInput, fields);
        if (binding.options.sequenceColumn != null) {
            readNumber(row, numbers.length - 1, fields);
        }
        return Rows.BY_ID;
    }

    /** Skipping such a line would misread every row after it. */
    private boolean isAnotherHeader(Fields fields) {
        return Stream.of(timeColumns, memberColumns, numberColumns)
                .flatMap(Arrays::stream)
                .allMatch(column -> column.index < 0 || binding.hasColumn(column.string(fields)));
    }

    private int readTime(int row, Fields fields) {
        if (timeColumns.length == 0) {
            return 0;
        }
        Column first = timeColumns[0];
        char[] text = first.text(fields);
        int from = first.start(fields);
        int to = first.end(fields);
        if (timeColumns.length == 2) {
            Column second = timeColumns[1];
            int dateLength = to - from;
            int clockLength = second.end(fields) - second.start(fields);
            if (joined.length <= dateLength + clockLength) {
                joined = new char[dateLength + clockLength + 1];
            }
            System.arraycopy(text, from, joined, 0, dateLength);
            joined[dateLength] = ' ';
            System.arraycopy(second.text(fields), second.start(fields), joined, dateLength + 1, clockLength);
            text = joined;
            from = 0;
            to = dateLength + 1 + clockLength;
        }
        try {
            rows.times[row] = times.parse(text, from, to);
        } catch (BadValue bad) {
            String name = timeColumns.length == 1 ? first.name : first.name + "+" + timeColumns[1].name;
            throw new BadField(name, new String(text, from, to - from), bad);
        }
        return times.wasAtClockChange() ? Rows.AT_CLOCK_CHANGE : 0;
    }

    private int readMembers(int row, Fields fields) {
        int flags = 0;
        for (int i = 0; i < members.length; i++) {
            Column column = memberColumns[i];
            int from = column.start(fields);
            int to = column.end(fields);
            try {
                rows.members[row * members.length + i] = members[i].of(column.text(fields), from, to);
            } catch (BadValue bad) {
                throw new BadField(column.name, column.string(fields), bad);
            }
            flags |= from == to ? Rows.HAS_MISSING : 0;
        }
        return flags;
    }

    private int readNumbers(int row, Fields fields) {
        int flags = 0;
        for (int i = 0; i < numbers.length; i++) {
            flags |= readNumber(row, i, fields);
        }
        return flags;
    }

    private int readNumber(int row, int i, Fields fields) {
        int at = row * numbers.length + i;
        if (readNumber(numbers[i], numberColumns[i], fields)) {
            rows.unscaled[at] = numbers[i].unscaled();
            rows.scales[at] = (byte) numbers[i].scale();
            return 0;
        } else if (i < inputCount) {
            rows.scales[at] = Rows.MISSING;
            return Rows.HAS_MISSING;
        }
        throw new BadField(
                numberColumns[i].name,
                numberColumns[i].string(fields),
                BadValue.wrong("is a missing number, and every row needs this one"));
    }

    private static boolean readNumber(NumberParser parser, Column column, Fields fields) {
        try {
            return parser.parse(column.text(fields), column.start(fields), column.end(fields));
        } catch (BadValue bad) {
            throw new BadField(column.name, column.string(fields), bad);
        }
    }

    private static boolean passesAny(Test[] tests, Fields fields) {
        for (Test test : tests) {
            if (passes(test, fields)) {
                return true;
            }
        }
        return false;
    }

    private static boolean passes(Test test, Fields fields) {
        Column column = test.column();
        if (test.condition().limit() != null) {
            return readNumber(test.numbers(), column, fields)
                    && test.condition()
                            .accepts(BigDecimal.valueOf(
                                    test.numbers().unscaled(), test.numbers().scale()));
        }
        try {
            TextDecoder.requireDecoded(column.text(fields), column.start(fields), column.end(fields));
        } catch (BadValue bad) {
            throw new BadField(column.name, column.string(fields), bad);
        }
        return test.condition().accepts(column.text(fields), column.start(fields), column.end(fields));
    }

    private boolean isTotals(int row, Fields fields) {
        boolean totals = isTotals(fields.text(), fields.start(0), fields.end(0));
        for (int i = 0; i < members.length && !totals; i++) {
            char[] name = rows.members[row * members.length + i].text;
            totals = memberColumns[i].index >= 0 && isTotals(name, 0, name.length);
        }
        return totals;
    }

    private static boolean isTotals(char[] text, int from, int to) {
        return to - from >= 3
                && "tTsSgG".indexOf(text[from]) >= 0
                && "oOuUrReE".indexOf(text[from + 1]) >= 0
                && TOTALS.matcher(new String(text, from, to - from)).matches();
    }

    /** A bad value with its column. */
    private static final class BadField extends RuntimeException {
        final String column;
        final boolean skippable;

        BadField(String column, String text, BadValue bad) {
            super("'" + BadRows.shortened(text) + "' " + bad.reason(), null, false, false);
            this.column = column;
            skippable = !bad.isUnsettled();
        }
    }
}
