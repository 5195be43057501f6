package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Measure;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that select and group. */
public final class QueryFlags {
    @Option(names = "--from", paramLabel = "T", description = "Time from T on: " + TimeBound.FORMS + ".")
    @Nullable
    String from;

    @Option(names = "--to", paramLabel = "T", description = "Time before T.")
    @Nullable
    String to;

    @Option(
            names = "--where",
            paramLabel = "COND",
            description =
                    "symbol=A,B, venue!=D, price=10..20 (both ends included), or <, <=, > or >=. Repeats combine with AND.")
    List<String> where = new ArrayList<>();

    @Option(
            names = "--by",
            paramLabel = "DIM[:STEP]",
            description = "A row for each non-empty group; repeatable. Time steps are in ms, s, m, h, d, w or mo.")
    List<String> by = new ArrayList<>();

    @Option(names = "--fill", description = "Shows the empty groups too.")
    boolean fill;

    @Option(names = "--top", paramLabel = "N", description = "Only the N largest groups by the first measure.")
    @Nullable
    Integer top;

    @Option(names = "--rolling", paramLabel = "SPAN", description = "Each time row covers the trailing span.")
    @Nullable
    String rolling;

    public List<Grouping> groupings(Schema schema) {
        return by.stream().map(text -> Grouping.parse(text, schema)).toList();
    }

    /** The conditions and groupings, in a few words. */
    public String conditions() {
        return (String.join("  ", where) + (by.isEmpty() ? "" : "  by " + String.join(", ", by))).strip();
    }

    public Answer prepare(Cube cube, List<String> names, Answer.Detail detail, Consumer<String> warnings) {
        Schema schema = cube.schema();
        List<Measure> measures = names.isEmpty()
                ? schema.measures()
                : names.stream()
                        .map(name -> schema.measures().get(schema.measure(name)))
                        .toList();
        QueryBuilder query = cube.query(measures.stream().map(Measure::name).toArray(String[]::new));
        selectTime(query, cube);
        where.forEach(text -> Condition.parse(text, cube).addTo(query, cube, warnings));
        List<Grouping> groupings = groupings(schema);
        groupings.forEach(grouping -> grouping.addTo(query));
        if (groupings.isEmpty() && (fill || top != null)) {
            throw new IllegalArgumentException((fill ? "--fill" : "--top") + " needs groups: add --by DIM");
        }
        if (fill) {
            query.fill();
        }
        if (top != null) {
            query.top(top);
        }
        if (rolling != null) {
            if (groupings.stream().noneMatch(Grouping::isTime)) {
                throw new IllegalArgumentException("--rolling needs groups of time: add one, as in --by time:1m");
            }
            query.rolling(TimeStep.parse(rolling));
        }
        return new Answer(cube, query, groupings, measures, detail, top != null);
    }

    private void selectTime(QueryBuilder query, Cube cube) {
        Instant start = from == null ? null : TimeBound.parse("--from", from, cube);
        Instant end = to == null ? null : TimeBound.parse("--to", to, cube);
        if (start != null && end != null && start.isAfter(end)) {
            throw new IllegalArgumentException("--from " + from + " is after --to " + to + ": swap them");
        }
        if (start != null) {
            query.from(start);
        }
        if (end != null) {
            query.to(end);
        }
    }
}
