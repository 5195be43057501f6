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
        }
        super.addTo(query, cube, byDays, warnings);
    }

    @Override
    List<String> members(Cube cube, String category) {
        boolean first = cube.schema().dimensions().stream()
                .filter(Dimension.Category.class::isInstance)
                .limit(1)
                .anyMatch(dimension -> dimension.name().equalsIgnoreCase(category));
        return Stream.concat(
                        super.members(cube, category).stream(),
                        actions(cube).stream().filter(_ -> first).map(Action::becomes))
                .toList();
    }
}
