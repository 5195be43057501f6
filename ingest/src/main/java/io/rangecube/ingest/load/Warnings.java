package io.rangecube.ingest.load;

import io.rangecube.ingest.LoadListener;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** Looks at the rows of one pass for what is probably not meant, and gives each warning once. Not thread-safe. */
final class Warnings {
    private static final int MAX_WARNINGS = 100;

    /** Looks for one kind of mistake. */
    interface Check {
        void inspect(Scan scan, Rows rows);

        default void endOf(Scan scan) {}

        /** Called after the last row, for what only all rows can show. */
        default void conclude() {}
    }

    final SimilarMembers members;
    private final LoadListener listener;
    private final List<Check> checks;
    private final Set<String> subjects = new HashSet<>();
    private final List<String> waiting = new ArrayList<>();

    /** The function gives the members that a category had before. */
    Warnings(Mapping mapping, FileOptions options, Function<String, List<String>> earlierMembers) {
        listener = options.listener;
        members = new SimilarMembers(mapping, earlierMembers, this);
        checks = List.of(
                new FileDoubts(this),
                new UnmetConditions(this),
                new OddNumbers(mapping, this),
                new OddTimes(mapping, options, this));
    }

    void once(String subject, Supplier<String> message) {
        if (subjects.size() <= MAX_WARNINGS && subjects.add(subject)) {
            waiting.add(
                    subjects.size() <= MAX_WARNINGS
                            ? message.get()
                            : "there are more warnings than the limit of " + MAX_WARNINGS);
        }
    }

    void inspect(Scan scan, Rows rows) {
        checks.forEach(check -> check.inspect(scan, rows));
    }

    void endOf(Scan scan) {
        checks.forEach(check -> check.endOf(scan));
    }

    void conclude() {
        checks.forEach(Check::conclude);
    }

    /** Tells the listener. A bulk load waits until it is committed, since it may have to start again. */
    void deliver() {
        waiting.forEach(listener::warning);
        waiting.clear();
    }
}
