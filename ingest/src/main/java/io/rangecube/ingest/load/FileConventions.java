package io.rangecube.ingest.load;

import io.rangecube.ingest.load.Binding.Column;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.NumberParser;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Decides a file's decimal mark and order of day and month, by searching it for values that read only one way. The
 * first chunk that has any decides by majority, so that one typing error does not.
 */
final class FileConventions implements Conventions {
    /** The file's chunks from its start, or the latest one of a stream. */
    interface Search {
        void until(Predicate<Chunk> found);
    }

    private static final Pattern NUMERIC_DATE =
            Pattern.compile("(?:\\p{Alpha}+[., ]+)?(\\d{1,2})[-/., ]+(\\d{1,2})[-/., ]+\\d{4}");
    /** In a file separated by commas, this many values like 1.234 and none like 1,234 end the search for others. */
    private static final int ENOUGH_POINTS = 10_000;

    private final Binding binding;
    private final Search search;
    private char mark;
    private Optional<Boolean> dayFirst;
    private boolean searchedMark;
    private boolean searchedOrder;
    private boolean assumedPoint;
    private String digitForm = "";

    FileConventions(Binding binding, Search search) {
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
        class Votes {
            long points;
            long commas;
            long openPoints;
            long openCommas;

            void count(String text) {
                boolean hasComma = text.indexOf(',') >= 0;
                if (hasComma || text.indexOf('.') >= 0) {
                    boolean point = NumberParser.readsWith('.', text);
                    boolean comma = NumberParser.readsWith(',', text);
                    points += point && !comma ? 1 : 0;
                    commas += comma && !point ? 1 : 0;
                    openPoints += point && comma && !hasComma ? 1 : 0;
                    openCommas += point && comma && hasComma ? 1 : 0;
                }
            }
        }
        Votes votes = new Votes();
        List<String> names = binding.mapping.numberColumns();
        binding.options.conditions().stream()
                .filter(condition -> condition.limit() != null)
                .forEach(condition -> names.add(condition.column()));
        List<Column> columns = Arrays.stream(binding.columns(names))
                .filter(column -> !column.typed)
                .toList();
        search.until(chunk -> {
            forEachRow(chunk, row -> columns.forEach(column -> votes.count(column.string(row))));
            return votes.points != votes.commas
                    || (binding.separator == ',' && votes.openPoints > ENOUGH_POINTS && votes.openCommas == 0);
        });
        if (votes.points != votes.commas) {
            return votes.points > votes.commas ? '.' : ',';
        }
        // Semicolons are the sign of a locale in which 1.234 is a whole number.
        if (votes.points > 0 || votes.openCommas > 0 || binding.separator == ';') {
            return 0;
        }
        assumedPoint = votes.openPoints > 0 && binding.separator != ',' && binding.separator != 0;
        return '.';
    }

    /** Whether numbers like 1.234 were read with a decimal point although nothing in the file speaks for that. */
    synchronized boolean assumedPoint() {
        return assumedPoint;
    }

    @Override
    public synchronized boolean dayFirst() {
        if (dayFirst.isEmpty() && !searchedOrder) {
            searchedOrder = true;
            Column date = binding.column(binding.mapping.timeColumns().getFirst());
            long[] lead = {0};
            search.until(chunk -> {
                forEachRow(chunk, row -> lead[0] += voteForDayFirst(date.string(row)));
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

    static void forEachRow(Chunk chunk, Consumer<Fields> action) {
        chunk.split(new Chunk.Visitor() {
            @Override
            public void row(int line, Fields fields) {
                action.accept(fields);
            }

            @Override
            public void malformed(int line, String reason) {}
        });
    }
}
