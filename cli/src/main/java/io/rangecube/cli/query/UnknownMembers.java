package io.rangecube.cli.query;

import io.rangecube.Cube;
import io.rangecube.cli.output.Figures;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Counts the rows of a file that name a member which the cube lacks, since their empty answers may be a misspelling. */
final class UnknownMembers {
    private final List<String> categories;
    private final List<Set<String>> known;
    private long rows;
    private String first = "";

    UnknownMembers(Cube cube, FilterFlags filters, List<String> categories) {
        this.categories = categories;
        known = categories.stream()
                .map(category -> Set.copyOf(filters.members(cube, category)))
                .toList();
    }

    void check(List<String> members) {
        for (int i = 0; i < members.size(); i++) {
            if (!known.get(i).contains(members.get(i))) {
                first = rows++ > 0 ? first : categories.get(i) + " '" + members.get(i) + "'";
                return;
            }
        }
    }

    void report(Consumer<String> warnings) {
        if (rows > 0) {
            warnings.accept("the cube lacks the member of " + Figures.count(rows, "row") + ", first the " + first);
        }
    }
}
