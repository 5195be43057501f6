package io.rangecube.ingest.load.row;

import io.rangecube.ingest.Doubt;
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
final class FileConventions implements Conventions {
    private static final Pattern NUMERIC_DATE =
            Pattern.compile("(?:\\p{Alpha}+[., ]+)?(\\d{1,2})[-/., ]+(\\d{1,2})[-/., ]+\\d{4}");
    /** In a file separated by commas, this many values like 1.234 and none like 1,234 end the search for others. */
    private static final int ENOUGH_POINTS = 10_000;

    private final ColumnBinding binding;
    /** Offers the file's chunks from its start, or the latest one of a stream, until one passes a test. */
    private final Consumer<Predicate<Chunk>> search;

    private char mark;
    private Optional<Boolean> dayFirst;
    private boolean searchedMark;
    private boolean searchedOrder;

    /** The columns in which nothing speaks for the mark. */
    private List<String> doubtful = List.of();

    private String cure = "";
    private String digitForm = "";

    FileConventions(ColumnBinding binding, Consumer<Predicate<Chunk>> search) {
        this.binding = binding;
        this.search = search;
        mark = binding.options.decimalMark;
        dayFirst = Optional.ofNullable(binding.options.dayFirst);
    }

    @Override
    public synchronized char decimalMark(String column) {
        if (mark == 0 && !searchedMark) {
            searchedMark = true;
            mark = searchMark();
        }
        if (mark == 0) {
            throw BadValue.unsettled("could have a decimal mark or a thousands separator, and no other number tells:"
                    + " give --decimal-mark . or --decimal-mark ,");
        }
        if (doubtful.contains(column) && !binding.options.accepted.contains(Doubt.DECIMAL_MARK)) {
            throw BadValue.of(
                    Doubt.DECIMAL_MARK,
                    "would have decimals, among whole numbers: if its mark separates thousands, " + cure);
        }
        return mark;
    }

    private char searchMark() {
        char separator = binding.shape.separator();
        List<Votes> columns = binding.fileColumns(binding.uses.numbersFromFile()).stream()
                .filter(column -> !column.hasPoints())
                .map(Votes::new)
                .toList();
        ToLongFunction<ToLongFunction<Votes>> total =
                votes -> columns.stream().mapToLong(votes).sum();
        search.accept(chunk -> {
            chunk.split((_, row) -> columns.forEach(votes -> votes.count(row)));
            return total.applyAsLong(votes -> votes.points - votes.commas) != 0
                    || (separator == ','
                            && total.applyAsLong(votes -> votes.openPoints) > ENOUGH_POINTS
                            && total.applyAsLong(votes -> votes.openCommas) == 0);
        });
        long lead = total.applyAsLong(votes -> votes.points - votes.commas);
        // Semicolons are the sign of a locale in which 1.234 is a whole number.
        if (lead == 0 && (total.applyAsLong(votes -> votes.points + votes.openCommas) > 0 || separator == ';')) {
            return 0;
        }
        char found = lead < 0 ? ',' : '.';
        boolean usual = found == '.' && (separator == ',' || separator == 0);
        doubtful = columns.stream()
                .filter(votes -> !usual && (found == '.' ? votes.openPoints : votes.openCommas) > 0)
                .filter(votes -> votes.points + votes.commas == 0 && votes.wholes > 0)
                .map(votes -> votes.column.name)
                .toList();
        cure = lead == 0
                ? "give --decimal-mark ','"
                : "take it out of the file, whose other numbers have it before their decimals";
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
            search.accept(chunk -> {
                chunk.split((_, row) -> dates.forEach(date -> lead[0] += voteForDayFirst(date.string(row))));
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
}
