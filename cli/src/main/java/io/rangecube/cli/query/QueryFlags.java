package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.QueryBuilder;
import io.rangecube.TimeStep;
import io.rangecube.cli.output.Figures;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that select and group. */
public final class QueryFlags {
    /** A fill of more rows than this is announced. */
    private static final long MANY_ROWS = 2_000_000;

    @Mixin
    AdjustedFilterFlags filters = new AdjustedFilterFlags();

    @Option(
            names = "--origin",
            paramLabel = "HH:MM",
            description = "Groups of time count from this time of day, and days start then.")
    @Nullable
    String origin;

    @Option(
            names = "--by",
            paramLabel = "DIM[:STEP]",
            description =
                    "A row for each non-empty group; repeatable. Time steps are in ms, s, m, h, d, w, mo, q or y. It also takes an input (price:0.05), a sum for bars of that amount (volume:10000), timeofday:5m, session, and a --group.")
    List<String> by = new ArrayList<>();

    @Option(names = "--fill", description = "Shows the empty groups too.")
    boolean fill;

    @Option(names = "--carry", description = "With --fill, an empty group of time takes the last known price.")
    boolean carry;

    @Option(names = "--top", paramLabel = "N", description = "Only the N largest groups by the first measure.")
    @Nullable
    Integer top;

    @Option(names = "--bottom", paramLabel = "N", description = "Only the N smallest groups by the first measure.")
    @Nullable
    Integer bottom;

    @Option(
            names = "--changed-since",
            paramLabel = "VERSION",
            description =
                    "Only the members of the first --by category that have changed since a version. It prints the one to give next time; start with 0.")
    @Nullable
    Long changedSince;

    @Option(names = "--rolling", paramLabel = "SPAN", description = "Each time row covers the trailing span.")
    @Nullable
    String rolling;

    @Option(
            names = "--cumulative",
            paramLabel = "1d|session|all",
            description = "Each time row covers all from the start of its day, its session or the query.")
    @Nullable
    String cumulative;

    /** They may name the query's own measures. */
    public List<Grouping> groupings(Cube cube, List<String> measures) {
        return by.stream()
                .map(text -> Grouping.parse(text, cube, measures, name -> filters.field(name, cube)))
                .toList();
    }

    public boolean asksForChanges() {
        return changedSince != null;
    }

    /** The conditions and groupings, in a few words. */
    public String conditions() {
        return (filters.conditions() + (by.isEmpty() ? "" : "  by " + String.join(", ", by))).strip();
    }

    public Answer prepare(Cube cube, List<String> measures, Set<Answer.Detail> details, Consumer<String> warnings) {
        QueryBuilder query = cube.query(measures.toArray(String[]::new));
        List<Grouping> groupings = groupings(cube, measures);
        filters.addTo(query, cube, groupings.stream().anyMatch(Grouping::isDays), warnings);
        if (origin != null) {
            query.origin(TimeBound.clock("--origin", origin));
        }
        groupings.forEach(grouping -> grouping.addTo(query));
        requireGroups(groupings);
        if (changedSince != null && filters.file != null) {
            throw new IllegalArgumentException(
                    "--changed-since goes by the stored names, so it cannot go with --actions");
        } else if (changedSince != null) {
            String category = groupings.stream()
                    .map(Grouping::field)
                    .filter(field -> field.kind() == Field.Kind.NAMES && Field.isDimension(field.name(), cube.schema()))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException(
                            "--changed-since needs groups of a category: add one, as in --by symbol"))
                    .name();
            query.where(category, cube.changedSince(category, changedSince).toArray(String[]::new));
        }
        shape(query);
        Answer answer = new Answer(cube, query, groupings, details, top != null || bottom != null);
        long rows = fill ? answer.estimateRows() : 0;
        if (rows > MANY_ROWS) {
            warnings.accept("--fill gives about " + Figures.count(rows, "row")
                    + "; for fewer, use a longer step, or --from, --to, --hours or --where");
        }
        return answer;
    }

    private void requireGroups(List<Grouping> groupings) {
        if (top != null && bottom != null) {
            throw new IllegalArgumentException("give --top or --bottom, not both");
        }
        if (groupings.isEmpty() && (fill || top != null || bottom != null)) {
            throw new IllegalArgumentException(
                    (fill ? "--fill" : top != null ? "--top" : "--bottom") + " needs groups: add --by DIM");
        }
        if (carry && !fill) {
            throw new IllegalArgumentException("--carry gives values to empty groups: add --fill");
        }
        if (rolling != null && cumulative != null) {
            throw new IllegalArgumentException("give --rolling or --cumulative, not both");
        }
        boolean bySession =
                groupings.stream().anyMatch(grouping -> grouping.field().kind() == Field.Kind.SESSIONS);
        if (filters.time.sessions == null && (bySession || "session".equalsIgnoreCase(cumulative))) {
            throw new IllegalArgumentException(
                    (bySession ? "--by" : "--cumulative") + " session needs the sessions: add --sessions FILE");
        }
        requireTime(groupings);
    }

    private void requireTime(List<Grouping> groupings) {
        boolean needsOrigin = origin != null
                && groupings.stream().noneMatch(grouping -> grouping.field().kind() == Field.Kind.TIMES_OF_DAY);
        String option = rolling != null
                ? "--rolling"
                : cumulative != null ? "--cumulative" : carry ? "--carry" : needsOrigin ? "--origin" : "";
        if (!option.isEmpty() && groupings.stream().noneMatch(Grouping::isTime)) {
            throw new IllegalArgumentException(option + " needs groups of time: add one, as in --by time:1m");
        }
    }

    private void shape(QueryBuilder query) {
        if (fill) {
            query.fill();
        }
        if (carry) {
            query.carry();
        }
        if (top != null) {
            query.top(top);
        }
        if (bottom != null) {
            query.bottom(bottom);
        }
        if (rolling != null) {
            query.rolling(TimeStep.parse(rolling));
        }
        if (cumulative != null) {
            QueryBuilder _ = switch (cumulative.toLowerCase(Locale.ROOT)) {
                case "all" -> query.cumulative();
                case "session" -> query.cumulativeInSession();
                case String step when step.matches("\\d.*") -> query.cumulative(TimeStep.parse(cumulative));
                default ->
                    throw new IllegalArgumentException(
                            "--cumulative takes a step such as 1d, or session, or all, not '" + cumulative + "'");
            };
        }
    }
}
