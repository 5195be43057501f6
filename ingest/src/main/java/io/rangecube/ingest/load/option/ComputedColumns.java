package io.rangecube.ingest.load.option;

import io.rangecube.ingest.load.compute.ComputedColumn;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.value.Shell;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The computed columns of a load, each of which may use those before it. A cube remembers the ones of its first load, and whether they were rounded.
 *
 * @param all those that the cube remembers, then those that are new
 * @param rounded how many of the first are rounded without being asked again
 * @param first whether this is the cube's first load
 */
public record ComputedColumns(List<ComputedColumn> all, int rounded, boolean first) {
    private static final String NOTE = "computed";
    private static final String ROUNDED_NOTE = "computed.rounded";
    private static final String JOINT = "\0";

    static ComputedColumns of(Map<String, String> notes, List<ComputedColumn> given) {
        List<ComputedColumn> all = new ArrayList<>();
        List<String> noted = List.of(notes.getOrDefault(NOTE, "").split(JOINT, -1));
        for (int i = 0; i + 1 < noted.size(); i += 2) {
            all.add(ComputedColumn.parse(noted.get(i), noted.get(i + 1)));
        }
        int rounded = notes.containsKey(ROUNDED_NOTE) ? all.size() : 0;
        for (ComputedColumn computation : given) {
            Optional<ComputedColumn> held = all.stream()
                    .filter(other -> ColumnNames.same(other.name(), computation.name()))
                    .findFirst();
            if (held.isEmpty()) {
                all.add(computation);
            } else if (!held.get().expression().equals(computation.expression())) {
                throw new IllegalArgumentException(
                        Shell.option("--compute", computation.toString()) + " does not agree with the earlier "
                                + held.get() + ": leave the option out, or load into a new cube");
            }
        }
        return new ComputedColumns(List.copyOf(all), rounded, !ColumnMapping.isIn(notes));
    }

    void remember(BiConsumer<String, String> notes, boolean round) {
        if (first && !all.isEmpty()) {
            notes.accept(
                    NOTE,
                    all.stream()
                            .map(column -> column.name() + JOINT + column.definition())
                            .collect(Collectors.joining(JOINT)));
            if (round) {
                notes.accept(ROUNDED_NOTE, "true");
            }
        }
    }

    public int indexOf(String name) {
        return indexOf(name, all.size());
    }

    /** The index of the column of this name among the first so many, or -1. */
    public int indexOf(String name, int among) {
        return IntStream.range(0, among)
                .filter(i -> ColumnNames.same(all.get(i).name(), name))
                .findFirst()
                .orElse(-1);
    }

    boolean isRounded(String name) {
        return indexOf(name, rounded) >= 0;
    }
}
