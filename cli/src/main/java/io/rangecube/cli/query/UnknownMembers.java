package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.cli.output.Figures;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Counts the rows of a file that name a member which the cube lacks, since their empty answers may be a misspelling, and notes names that actions have ended. */
final class UnknownMembers {
    private final List<String> categories;
    private final List<Set<String>> known;
    private final Map<String, String> oldNames;
    private final int firstCategory;
    private final Set<String> ofOldNames = new LinkedHashSet<>();
    private long rows;
    private String first = "";

    UnknownMembers(Cube cube, AdjustedFilterFlags filters, List<String> categories) {
        oldNames = filters.oldNames(cube);
        firstCategory = categories.stream()
                .map(name -> filters.field(name, cube).name())
                .toList()
                .indexOf(FilterFlags.firstCategory(cube));
        this.categories = categories;
        known = categories.stream()
                .map(category -> Set.copyOf(filters.members(cube, category)))
                .toList();
    }

    void check(List<String> members) {
        for (int i = 0; i < members.size(); i++) {
            if (i == firstCategory && oldNames.containsKey(members.get(i))) {
                ofOldNames.add(oldNames.get(members.get(i)));
            }
            if (!known.get(i).contains(members.get(i))) {
                first = rows++ > 0 ? first : categories.get(i) + " '" + members.get(i) + "'";
                return;
            }
        }
    }

    void report(Consumer<String> warnings) {
        ofOldNames.forEach(warnings);
        if (rows > 0) {
            warnings.accept("the cube lacks the member of " + Figures.count(rows, "row") + ", first the " + first);
        }
    }
}
