package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.QueryBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that select. */
public sealed class FilterFlags permits AdjustedFilterFlags {
    @Mixin
    TimeFlags time = new TimeFlags();

    @Option(
            names = "--where",
            paramLabel = "COND",
            description =
                    "symbol=A,B, venue!=D, price=10..20 (both ends included), or <, <=, > or >=. Repeats combine with AND.")
    List<String> where = new ArrayList<>();

    /** The conditions, in a few words. */
    String conditions() {
        return (String.join(" ", where) + " " + time.conditions()).strip();
    }

    /** Adds the conditions to a query, which may have groups of whole days. */
    public void addTo(QueryBuilder query, Cube cube, boolean byDays, Consumer<String> warnings) {
        time.addTo(query, cube, byDays, warnings);
        where.forEach(text -> Condition.parse(text, cube).addTo(query, category -> members(cube, category), warnings));
    }

    /** The names that a query may know. */
    List<String> members(Cube cube, String category) {
        return cube.members(category);
    }

    /** A window's member would take the place of such a condition. */
    void requireNoneOn(List<String> categories, Cube cube) {
        for (String text : where) {
            String name = Condition.parse(text, cube).dimension().name();
            if (categories.stream()
                    .anyMatch(category ->
                            cube.schema().dimension(category) == cube.schema().dimension(name))) {
                throw new IllegalArgumentException(
                        "each row names its own " + name + ", so choose the rows with --filter, and not with --where");
            }
        }
    }

    public boolean isEmpty() {
        return conditions().isEmpty() && time.from == null && time.to == null;
    }

    /** A misspelt member that is to be left out would leave nothing out. */
    public void requireKnownExclusions(Cube cube) {
        where.stream()
                .map(text -> Condition.parse(text, cube))
                .filter(condition -> condition.operator().equals("!="))
                .forEach(condition -> condition.addTo(cube.query(), cube::members, unknown -> {
                    throw new IllegalArgumentException("nothing was deleted, since != names an " + unknown);
                }));
    }

    /** Refuses a time of day without a date in a cube of several, for a command that must not guess. */
    public void requireDates(Cube cube) {
        for (String text :
                Stream.of(time.from, time.to).filter(Objects::nonNull).toList()) {
            if (TimeBound.lacksDate(text) && TimeBound.hasSeveralDates(cube)) {
                throw new IllegalArgumentException("'" + text
                        + "' has no date, and the cube has several: give the date, or use --hours for every day");
            }
        }
    }
}
