package io.rangecube.cli.query;

import io.rangecube.Action;
import io.rangecube.Cube;
import io.rangecube.QueryBuilder;
import io.rangecube.TimeStep;
import io.rangecube.ingest.Loader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that select, for a command that only reads, and so can apply actions and find its own window. */
public final class AdjustedFilterFlags extends FilterFlags {
    @Option(
            names = "--actions",
            paramLabel = "FILE",
            description = "Applies the splits and new names in rows of time,member,ratio,becomes.")
    @Nullable
    Path file;

    @Option(
            names = "--last",
            paramLabel = "SPAN",
            description = "The time of this length that ends now, by the clock, as in 5m.")
    @Nullable
    String last;

    @Option(
            names = "--until",
            paramLabel = "MEASURE=N",
            description =
                    "Ends with the event that brings a sum or a count to N, as in volume=50000. With --by symbol, each has its own end.")
    @Nullable
    String until;

    private @Nullable List<Action> actions;

    /** Whether an amount ends each window. */
    public boolean hasUntil() {
        return until != null;
    }

    @Override
    String conditions() {
        return (super.conditions() + (last == null ? "" : " last " + last) + (until == null ? "" : " until " + until))
                .strip();
    }

    private List<Action> actions(Cube cube) {
        if (actions == null) {
            actions = file == null ? List.of() : Loader.readActions(file, cube);
        }
        return actions;
    }

    @Override
    public void addTo(QueryBuilder query, Cube cube, boolean byDays, Consumer<String> warnings) {
        if (file != null) {
            query.actions(actions(cube));
            warnOfCase(
                    "the actions",
                    actions(cube).stream().flatMap(action -> Stream.of(action.member(), action.becomes())),
                    cube,
                    warnings);
            if (actions(cube).isEmpty()) {
                warnings.accept(file + " has no actions");
            }
        }
        super.addTo(query, cube, byDays, warnings);
        Map<String, String> oldNames = oldNames(cube);
        valuesOf(firstCategory(cube), cube)
                .filter(oldNames::containsKey)
                .map(oldNames::get)
                .forEach(warnings);
        if (last != null && (time.from != null || time.to != null)) {
            throw new IllegalArgumentException("--last takes the place of --from and --to: give one or the other");
        } else if (last != null) {
            query.last(TimeStep.parse(last).nominal());
        }
        int equals = until == null ? -1 : until.lastIndexOf('=');
        if (until != null && equals < 1) {
            throw new IllegalArgumentException("--until takes MEASURE=N, as in volume=50000, not '" + until + "'");
        } else if (until != null) {
            query.until(until.substring(0, equals), Condition.number("--until", until.substring(equals + 1)));
        }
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

    /** By each name that the actions end and give to no other member, a warning for whoever still asks for it. */
    Map<String, String> oldNames(Cube cube) {
        List<Action> renamings = actions(cube).stream()
                .filter(action -> !action.becomes().equals(action.member()))
                .toList();
        Map<String, String> warnings = new HashMap<>();
        renamings.forEach(action -> warnings.put(
                action.member(),
                "the actions count the earlier events of '" + action.member() + "' under '" + action.becomes()
                        + "', so ask by the latest name"));
        renamings.forEach(action -> warnings.remove(action.becomes()));
        return warnings;
    }
}
