package io.rangecube.ingest.load.row;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.DecimalRoom;
import io.rangecube.ingest.load.value.NullMarkers;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Turns chunks of one table into {@link ParsedRows}. It knows nothing of decimals kept or bounds. Not thread-safe. */
final class RowParser implements Chunk.Visitor {
    private final ColumnBinding binding;
    private final Conventions conventions;
    private final List<Column> fileColumns;
    private final Column[] memberColumns;
    private final int inputCount;
    private final int rangesEnd;
    private final int idInput;
    private final TimeField time;
    private final MemberCache[] members;
    private final NumberField[] numbers;
    private final RowKeys keys;
    private final ComputedFields computed;
    private final ColumnCondition[] filters;
    private final ColumnCondition[] computedFilters;
    private final ColumnCondition[] volumeOnly;
    private final ColumnCondition[] cancels;
    private final ColumnCondition[] overwrites;
    private final ParsedRows rows;
    private final MarketRules market;

    RowParser(ColumnBinding binding, Conventions conventions) {
        this.binding = binding;
        this.conventions = conventions;
        ColumnMapping mapping = binding.mapping;
        FileOptions options = binding.options;
        List<String> memberNames = new ArrayList<>();
        mapping.categories().forEach(field -> memberNames.add(field.column()));
        List<String> numberNames = mapping.numberColumns();
        rangesEnd = numberNames.size();
        if (options.sourceColumn != null) {
            memberNames.add(options.sourceColumn);
        }
        if (options.sequenceColumn != null) {
            numberNames.add(options.sequenceColumn);
        }
        fileColumns = binding.fileColumns(binding.uses.fromFile());
        memberColumns = binding.columns(memberNames);
        inputCount = mapping.schema().inputs().size();
        idInput = CompiledSchema.idInput(mapping.schema());
        time = new TimeField(binding, conventions);
        members = Arrays.stream(memberColumns).map(_ -> new MemberCache()).toArray(MemberCache[]::new);
        numbers = Arrays.stream(binding.columns(numberNames))
                .map(column -> new NumberField(column, binding, conventions))
                .toArray(NumberField[]::new);
        keys = new RowKeys(binding, conventions);
        rows = new ParsedRows(members.length, numbers.length, keys.exist());
        market = new MarketRules(binding, numbers, rows);
        computed = new ComputedFields(binding, conventions, rows.tests::add);
        filters = tests(options.filters.stream().filter(condition -> !isComputed(condition)));
        computedFilters = tests(options.filters.stream().filter(this::isComputed));
        volumeOnly = tests(options.volumeOnly.stream());
        cancels = tests(options.cancels.stream());
        overwrites = tests(options.overwrites.stream());
    }

    private boolean isComputed(RowCondition condition) {
        return binding.computation(binding.column(condition.column())) >= 0;
    }

    private ColumnCondition[] tests(Stream<RowCondition> conditions) {
        List<ColumnCondition> tests = conditions
                .map(condition ->
                        new ColumnCondition(condition, binding.column(condition.column()), binding, conventions))
                .toList();
        rows.tests.addAll(tests);
        return tests.toArray(ColumnCondition[]::new);
    }

    /** The rows are valid until the next call. */
    ParsedRows parse(Chunk chunk) {
        rows.clear();
        rows.lineCount = chunk.split(this);
        rows.hasApostrophes = Arrays.stream(numbers).anyMatch(field -> field.number.sawApostrophe());
        return rows;
    }

    @Override
    public void malformed(int line, String reason, BadValue.Kind kind) {
        rows.endsInTotals = false;
        rows.faults.add(new ParsedRows.Fault(line, "", reason, kind));
    }

    @Override
    public void row(int line, Fields fields) {
        rows.endsInTotals = false;
        try {
            if (isKept(line, fields)) {
                read(line, fields);
            } else {
                rows.filtered++;
            }
        } catch (BadField bad) {
            if (isAnotherHeader(fields)) {
                String reason =
                        "this is the header of other columns, or of another order: load its part as a file of its own";
                malformed(line, reason, BadValue.Kind.UNSETTLED);
            } else {
                rows.faults.add(bad.at(line));
            }
        }
    }

    /** Nothing is computed for a row that a filter on the file's own columns drops. */
    private boolean isKept(int line, Fields fields) {
        if (!passesAll(filters, line, fields)) {
            return false;
        }
        computed.addTo(line, fields);
        return passesAll(computedFilters, line, fields);
    }

    private void read(int line, Fields fields) {
        rows.makeRoomForOne();
        int row = rows.count;
        int flags = passesAny(cancels, line, fields) ? ParsedRows.CANCEL : 0;
        flags |= flags != 0 && idInput >= 0 && numbers[idInput].read(fields)
                ? readCancel(row, fields)
                : (time.exists() ? time.read(fields, rows, row) : 0)
                        | readMembers(row, fields)
                        | readNumbers(row, fields);
        flags |= passesAny(volumeOnly, line, fields) ? ParsedRows.VOLUME_ONLY : 0;
        flags |= passesAny(overwrites, line, fields) ? ParsedRows.OVERWRITE : 0;
        if ((flags & ParsedRows.BY_ID) == 0 && !market.admit(row, flags, fields)) {
            rows.filtered++;
            return;
        }
        keys.read(fields, rows.keys, row * RowKeys.LONGS);
        rows.flags[row] = (byte) flags;
        rows.lines[row] = line;
        rows.count++;
        rows.endsInTotals = binding.mayEndInTotals
                && (isTotals(row, fields)
                        || ((flags & ParsedRows.HAS_MISSING) != 0 && TotalsRow.isFootnote(fields.string(0))));
    }

    /** The other columns of such a row may be empty. */
    private int readCancel(int row, Fields fields) {
        time.readLimit(fields, rows, row);
        readMembers(row, fields);
        for (int i = 0; i < numbers.length; i++) {
            rows.scales[row * numbers.length + i] = ParsedRows.MISSING;
            if (i == idInput || i == rangesEnd) {
                readNumber(row, i, fields);
            }
        }
        return ParsedRows.BY_ID;
    }

    /** Skipping such a line would misread every row after it. */
    private boolean isAnotherHeader(Fields fields) {
        return !fileColumns.isEmpty()
                && fileColumns.stream().allMatch(column -> binding.hasColumn(column.string(fields)));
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
                throw new BadField(column, fields, bad);
            }
            flags |= from == to ? ParsedRows.HAS_MISSING : 0;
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
        NumberParser number = numbers[i].number;
        if (numbers[i].read(fields)) {
            rows.unscaled[at] = number.scale() == NumberParser.LONG ? keepLong(i, fields) : number.unscaled();
            rows.scales[at] = (byte) number.scale();
            return 0;
        } else if (i < inputCount) {
            rows.scales[at] = ParsedRows.MISSING;
            return ParsedRows.HAS_MISSING;
        }
        throw new BadField(
                numbers[i].column, fields, BadValue.wrong("is a missing number, and every row needs this one"));
    }

    /** Returns what a long number has in place of its digits. An input's waits to be rounded, and a range's is cut, which keeps it in its step. */
    private long keepLong(int i, Fields fields) {
        Column column = numbers[i].column;
        NumberParser number = numbers[i].number;
        BigDecimal value = number.value();
        int room = DecimalRoom.of(value);
        if (room < 0) {
            int exponent = value.precision() - value.scale() - NumberParser.MAX_DIGITS / 2;
            String reason = "has more than the limit of " + NumberParser.MAX_DIGITS
                    + " digits before its point: count in larger units, as with "
                    + Shell.option("--compute", column.name + "=" + Shell.column(column.name) + "/1e" + exponent);
            throw new BadField(
                    column,
                    fields,
                    BadValue.doubtful(NullMarkers.isLimit(value) ? NullMarkers.advice(column.string(fields)) : reason));
        }
        if (i >= inputCount && i < rangesEnd) {
            number.set(value.setScale(Math.min(room, value.scale()), RoundingMode.FLOOR));
            return number.unscaled();
        }
        rows.longNumbers.add(value);
        return rows.longNumbers.size() - 1L;
    }

    private static boolean passesAll(ColumnCondition[] tests, int line, Fields fields) {
        for (ColumnCondition test : tests) {
            if (!test.passes(line, fields)) {
                return false;
            }
        }
        return true;
    }

    private static boolean passesAny(ColumnCondition[] tests, int line, Fields fields) {
        boolean passed = false;
        for (ColumnCondition test : tests) {
            try {
                // One that has met no row yet sees every row, or it would seem to match none.
                passed |= (!passed || !test.met) && test.passes(line, fields);
            } catch (BadField bad) {
                if (!passed) {
                    throw bad;
                }
            }
        }
        return passed;
    }

    private boolean isTotals(int row, Fields fields) {
        boolean totals = TotalsRow.isTotals(fields.text(), fields.start(0), fields.end(0));
        for (int i = 0; i < members.length && !totals; i++) {

            char[] name = rows.members[row * members.length + i].text;
            totals = memberColumns[i].index >= 0 && TotalsRow.isTotals(name, 0, name.length);
        }
        return totals;
    }
}
