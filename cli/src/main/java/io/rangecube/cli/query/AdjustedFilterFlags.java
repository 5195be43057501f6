package io.rangecube.cli.query;

import io.rangecube.Action;
import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that select, for a command that only reads and so can apply actions. */
public final class AdjustedFilterFlags extends FilterFlags {
    @Option(
            names = "--actions",
            paramLabel = "FILE",
            description = "Applies the splits and new names in rows of time,member,ratio,becomes.")
    @Nullable
    Path file;

    private @Nullable List<Action> actions;

    private List<Action> actions(Cube cube) {
        if (actions == null) {
            actions = file == null
                    ? List.of()
                    : Loader.readActions(
                            file, cube.schema().time().map(Dimension.Time::zone).orElse(ZoneOffset.UTC));
        }
        return actions;
    }

    @Override
    public void addTo(QueryBuilder query, Cube cube, boolean byDays, Consumer<String> warnings) {
        if (file != null) {
            query.actions(actions(cube));
            warnOfCase(cube, warnings);
            if (actions(cube).isEmpty()) {
                warnings.accept(file + " has no actions");
            }
        }
        super.addTo(query, cube, byDays, warnings);
    }

    /** A list of actions has many members that a cube lacks, so only a near miss is worth a word. */
    private void warnOfCase(Cube cube, Consumer<String> warnings) {
        KnownMembers known = new KnownMembers(cube.members(firstCategory(cube)));
        actions(cube).stream()
                .flatMap(action -> Stream.of(action.member(), action.becomes()))
                .distinct()
                .filter(member ->
                        !known.has(member) && !known.suggestion(member).isEmpty())
                .forEach(member -> warnings.accept(
                        "the actions name '" + member + "', which the cube lacks" + known.suggestion(member)));
    }

    private static String firstCategory(Cube cube) {
        return cube.schema().dimensions().stream()
                .filter(Dimension.Category.class::isInstance)
                .map(Dimension::name)
                .findFirst()
                .orElse("");
    }

    @Override
    List<String> members(Cube cube, String category) {
        boolean first = firstCategory(cube).equalsIgnoreCase(category);
        return Stream.concat(
                        super.members(cube, category).stream(),
                        actions(cube).stream()
                                .filter(action -> first && !action.becomes().equals(action.member()))
                                .map(Action::becomes))
                .toList();
    }
}
