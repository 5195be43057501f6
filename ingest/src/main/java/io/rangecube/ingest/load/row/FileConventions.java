package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.NumberParser;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Decides a file's decimal mark and order of day and month, by searching it for values that read only one way. The
 * first chunk that has any decides by majority, so that one typing error does not.
 */
public final class FileConventions implements Conventions {
    /** The file's chunks from its start, or the latest one of a stream. */
    interface Search {
        void until(Predicate<Chunk> found);
    }

    private static final Pattern NUMERIC_DATE =
            Pattern.compile("(?:\\p{Alpha}+[., ]+)?(\\d{1,2})[-/., ]+(\\d{1,2})[-/., ]+\\d{4}");
    /** In a file separated by commas, this many values like 1.234 and none like 1,234 end the search for others. */
    private static final int ENOUGH_POINTS = 10_000;

    private final ColumnBinding binding;
    private final Search search;
    private char mark;
    private Optional<Boolean> dayFirst;
    private boolean searchedMark;
    private boolean searchedOrder;
    private Optional<String> doubt = Optional.empty();
    private String digitForm = "";

    FileConventions(ColumnBinding binding, Search search) {
        this.binding = binding;
        this.search = search;
        mark = binding.options.decimalMark;
        dayFirst = Optional.ofNullable(binding.options.dayFirst);
    }

    @Override
    public synchronized char decimalMark() {
        if (mark == 0 && !searchedMark) {
            searchedMark = true;
            mark = searchMark();
        }
        if (mark == 0) {
            throw BadValue.unsettled("could have a decimal mark or a thousands separator, and no other number tells:"
                    + " give --decimal-mark . or --decimal-mark ,");
        }
        return mark;
    }

    private char searchMark() {
        List<Votes> columns = binding.fileColumns(binding.uses.numbersFromFile()).stream()
                .filter(column -> !column.hasPoints())
                .map(Votes::new)
                .toList();
        ToLongFunction<ToLongFunction<Votes>> total =
                votes -> columns.stream().mapToLong(votes).sum();
        search.until(chunk -> {
            forEachRow(chunk, row -> columns.forEach(votes -> votes.count(row)));
            return total.applyAsLong(votes -> votes.points - votes.commas) != 0
                    || (binding.separator == ','
                            && total.applyAsLong(votes -> votes.openPoints) > ENOUGH_POINTS
                            && total.applyAsLong(votes -> votes.openCommas) == 0);
        });
        long lead = total.applyAsLong(votes -> votes.points - votes.commas);
        // Semicolons are the sign of a locale in which 1.234 is a whole number.
        if (lead == 0
                && (total.applyAsLong(votes -> votes.points + votes.openCommas) > 0 || binding.separator == ';')) {
            return 0;
        }
        char found = lead < 0 ? ',' : '.';
        boolean usual = found == '.' && (binding.separator == ',' || binding.separator == 0);
        doubt = columns.stream()
                .filter(votes -> !usual && (found == '.' ? votes.openPoints : votes.openCommas) > 0)
                .filter(votes -> lead == 0 || (votes.points + votes.commas == 0 && votes.wholes > 0))
                .map(votes -> "in column " + votes.column.name + ", numbers like 1" + found
                        + "234 are read as having decimals; if that mark separates thousands, see --decimal-mark")
                .findFirst();
        return found;
    }

    /** One column's numbers, by the decimal mark that they need. An open one, like 1,234, reads either way. */
    private static final class Votes {
        final Column column;
        long wholes;
        long points;
        long commas;
        long openPoints;
        long openCommas;

        Votes(Column column) {
            this.column = column;
        }

        void count(Fields row) {
            String text = column.string(row);
            boolean hasComma = text.indexOf(',') >= 0;
            if (!hasComma && text.indexOf('.') < 0) {
                wholes += NumberParser.isMissing(text) ? 0 : 1;
                return;
            }
            boolean point = NumberParser.readsWith('.', text);
            boolean comma = NumberParser.readsWith(',', text);
            points += point && !comma ? 1 : 0;
            commas += comma && !point ? 1 : 0;
            openPoints += point && comma && !hasComma ? 1 : 0;
            openCommas += point && comma && hasComma ? 1 : 0;
        }
    }

    /** A warning, if nothing in some column speaks for the decimal mark that it was read with. */
    synchronized Optional<String> doubt() {
        return doubt;
    }

    @Override
    public synchronized boolean dayFirst() {
        if (dayFirst.isEmpty() && !searchedOrder) {
            searchedOrder = true;
            List<String> time = binding.mapping.timeColumns().stream().limit(1).toList();
            // A computed time, or one that only orders the rows, may have its dates in any column that is read.
            List<Column> dates = !time.isEmpty() && binding.computation(binding.column(time.getFirst())) < 0
                    ? List.of(binding.columns(time))
                    : binding.fileColumns(binding.uses.fromFile());
            long[] lead = {0};
            search.until(chunk -> {
                forEachRow(chunk, row -> dates.forEach(date -> lead[0] += voteForDayFirst(date.string(row))));
                return lead[0] != 0;
            });
            dayFirst = lead[0] == 0 ? Optional.empty() : Optional.of(lead[0] > 0);
        }
        return dayFirst.orElseThrow(() -> BadValue.unsettled("could have the day or the month first, and no other date"
                + " tells: give --date-order dmy or --date-order mdy"));
    }

    private static int voteForDayFirst(String text) {
        Matcher date = NUMERIC_DATE.matcher(text);
        if (!date.lookingAt()) {
            return 0;
        }
        return Boolean.compare(Integer.parseInt(date.group(1)) > 12, Integer.parseInt(date.group(2)) > 12);
    }

    @Override
    public synchronized String digitForm(String form) {
        if (digitForm.isEmpty()) {
            digitForm = form;
        }
        return digitForm;
    }

    public static void forEachRow(Chunk chunk, Consumer<Fields> action) {
        chunk.split(new Chunk.Visitor() {
            @Override
            public void row(int line, Fields fields) {
                action.accept(fields);
            }

            @Override
            public void malformed(int line, String reason, boolean mayBeGood) {}
        });
    }
}
