package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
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
                    "symbol=A,B, venue!=D, price=10..20 (both ends included), or <, <=, > or >=, on dimensions, groups or inputs. Repeats combine with AND.")
    List<String> where = new ArrayList<>();

    @Option(
            names = "--group",
            paramLabel = "NAME=FILE",
            description =
                    "Groups of the first category's members, from rows of member,group, for --where NAME=X and --by NAME.")
    List<String> groups = new ArrayList<>();

    /** By the name of each grouping, the group of each member. Read when first needed. */
    private final Map<String, Map<String, String>> groupsByName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    private Map<String, Map<String, String>> groups(Cube cube) {
        for (int i = groupsByName.size(); i < groups.size(); i++) {
            String[] parts = groups.get(i).split("=", 2);
            if (parts.length < 2 || groupsByName.containsKey(parts[0].strip())) {
                throw new IllegalArgumentException(
                        "--group takes NAME=FILE with a name of its own, as in sector=sectors.csv, not '"
                                + groups.get(i) + "'");
            }
            groupsByName.put(
                    parts[0].strip(), Loader.readGroups(Path.of(parts[1]), firstCategory(cube), parts[0].strip()));
        }
        return groupsByName;
    }

    static String firstCategory(Cube cube) {
        return cube.schema().dimensions().stream()
                .filter(Dimension.Category.class::isInstance)
                .map(Dimension::name)
                .findFirst()
                .orElse("");
    }

    /** What a name in an option stands for. */
    Field field(String name, Cube cube) {
        return Field.of(name, cube.schema(), groups(cube).keySet());
    }

    private Condition condition(String text, Cube cube) {
        return Condition.parse(text, name -> field(name, cube));
    }

    /** The values that the conditions on one field list. */
    Stream<String> valuesOf(String name, Cube cube) {
        return where.stream()
                .map(text -> condition(text, cube))
                .filter(condition -> condition.field().name().equals(name))
                .flatMap(condition -> condition.values().stream());
    }

    /** The conditions, in a few words. */
    String conditions() {
        return (String.join(" ", where) + " " + time.conditions()).strip();
    }

    /** Adds the conditions to a query, which may have groups of whole days. */
    public void addTo(QueryBuilder query, Cube cube, boolean byDays, Consumer<String> warnings) {
        time.addTo(query, cube, byDays, warnings);
        groups(cube).forEach((name, groupsByMember) -> {
            query.group(name, groupsByMember);
            warnOfCase("the groups of " + name, groupsByMember.keySet().stream().sorted(), cube, warnings);
        });
        where.forEach(text -> condition(text, cube).addTo(query, category -> members(cube, category), warnings));
    }

    /** A list has many members that a cube lacks, so only a near miss is worth a word. */
    static void warnOfCase(String list, Stream<String> members, Cube cube, Consumer<String> warnings) {
        KnownMembers known = new KnownMembers(cube.members(firstCategory(cube)));
        members.distinct()
                .filter(member ->
                        !known.has(member) && !known.suggestion(member).isEmpty())
                .forEach(member -> warnings.accept(
                        list + " name '" + member + "', which the cube lacks" + known.suggestion(member)));
    }

    /** The names that a query may know. */
    List<String> members(Cube cube, String category) {
        Map<String, String> groupsByMember = groups(cube).get(category);
        return groupsByMember == null
                ? cube.members(category)
                : Stream.concat(Stream.of(""), groupsByMember.values().stream()).toList();
    }

    /** A window's member would take the place of such a condition. */
    void requireNoneOn(List<String> categories, Cube cube) {
        for (String text : where) {
            String name = condition(text, cube).field().name();
            if (categories.stream()
                    .anyMatch(category -> field(category, cube).name().equals(name))) {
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
                .map(text -> condition(text, cube))
                .filter(condition -> condition.operator().equals("!="))
                .forEach(condition -> condition.warnOfUnknown(category -> members(cube, category), unknown -> {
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
