package io.rangecube.cli.chart;

import io.rangecube.cli.output.Column;
import io.rangecube.cli.output.Text;
import io.rangecube.cli.query.Answer;
import io.rangecube.cli.query.Field;
import io.rangecube.cli.query.Grouping;
import java.math.BigDecimal;
import java.time.LocalTime;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A query's rows as coordinates: milliseconds for a time, the place in its list for a member, and NaN for no value.
 *
 * @param names of the groupings, then of the measures
 * @param members for each grouping, its members in the order to draw them
 */
public record ChartData(List<Grouping> groupings, List<String> names, List<List<String>> members, List<double[]> rows) {
    private static final int MAX_ROWS = 500_000;

    public static ChartData of(Answer answer) {
        List<List<@Nullable Object>> values = new ArrayList<>();
        answer.forEachRow(row -> {
            if (values.size() == MAX_ROWS) {
                throw new IllegalArgumentException(
                        "a chart holds up to " + MAX_ROWS + " groups: use a larger step or a narrower selection");
            }
            values.add(row);
        });
        boolean byAmount = answer.groupings().stream()
                .anyMatch(grouping -> grouping.field().kind() == Field.Kind.AMOUNTS);
        if (byAmount && answer.groupings().size() > 1) {
            throw new IllegalArgumentException(
                    "bars of an amount are drawn alone: select one member with --where, and give one --by");
        }
        List<List<String>> members = new ArrayList<>();
        List<double[]> rows = values.stream().map(row -> new double[row.size()]).toList();
        for (int column = 0; column < answer.columns().size(); column++) {
            // Bars keep the order of the rows, which may be a ranking.
            Set<String> seen = answer.groupings().size() == 1
                            || (column < 2
                                    && answer.groupings().get(column).field().kind() == Field.Kind.SESSIONS)
                    ? new LinkedHashSet<>()
                    : new TreeSet<>();
            for (List<@Nullable Object> row : values) {
                if (row.get(column) instanceof String member) {
                    seen.add(member);
                }
            }
            Map<String, Integer> places = new HashMap<>();
            seen.forEach(member -> places.put(member, places.size()));
            for (int row = 0; row < rows.size(); row++) {
                rows.get(row)[column] = switch (values.get(row).get(column)) {
                    case BigDecimal number -> number.doubleValue();
                    case ZonedDateTime time ->
                        byAmount ? row : (double) time.toInstant().toEpochMilli();
                    case LocalTime clock -> clock.get(ChronoField.MILLI_OF_DAY);
                    case String member -> Objects.requireNonNull(places.get(member));
                    case null, default -> Double.NaN;
                };
            }
            members.add(
                    byAmount && column == 0
                            ? labels(values)
                            : seen.stream().map(Text::printable).toList());
        }
        return new ChartData(
                answer.groupings(),
                answer.columns().stream().map(Column::name).map(Text::printable).toList(),
                members,
                rows);
    }

    /** Bars of an amount stand evenly spaced, each under the time of its first event. */
    private static List<String> labels(List<List<@Nullable Object>> rows) {
        List<ZonedDateTime> times = rows.stream()
                .map(row -> (ZonedDateTime) Objects.requireNonNull(row.getFirst()))
                .toList();
        boolean oneDay =
                times.stream().map(ZonedDateTime::toLocalDate).distinct().count() == 1;
        return times.stream()
                .map(DateTimeFormatter.ofPattern(oneDay ? "HH:mm:ss" : "yyyy-MM-dd HH:mm", Locale.US)::format)
                .toList();
    }

    /** The column of a measure, or -1. */
    int column(String measure) {
        for (int i = groupings.size(); i < names.size(); i++) {
            if (names.get(i).equalsIgnoreCase(measure)) {
                return i;
            }
        }
        return -1;
    }

    DoubleSummaryStatistics statistics(int column) {
        return rows.stream()
                .mapToDouble(row -> row[column])
                .filter(Double::isFinite)
                .summaryStatistics();
    }

    /** The middle of a row's group. */
    double centre(double[] row, int grouping) {
        return row[grouping]
                + (members.get(grouping).isEmpty() ? groupings.get(grouping).width() / 2 : 0);
    }
}
