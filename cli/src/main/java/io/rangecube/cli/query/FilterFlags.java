package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.QueryBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that select. */
public final class FilterFlags {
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
        where.forEach(text -> Condition.parse(text, cube).addTo(query, cube, warnings));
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
}
