package io.rangecube.ingest.load.warning;

import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** Looks at the rows of one pass for what is probably not meant, and gives each warning once. Not thread-safe. */
public final class Warnings {
    private static final int MAX_WARNINGS = 100;

    /** Looks for one kind of mistake. */
    interface Check {
        void inspect(FileScan scan, ParsedRows rows);

        default void endOf(FileScan scan) {}

        /** Called after the last row, for what only all rows can show. */
        default void conclude() {}
    }

    public final SimilarMembers members;
    private final LoadListener listener;
    private final List<Check> checks;
    private final Set<String> subjects = new HashSet<>();
    private final List<String> waiting = new ArrayList<>();

    /** The function gives the members that a category had before. */
    public Warnings(ColumnMapping mapping, FileOptions options, Function<String, List<String>> earlierMembers) {
        listener = options.listener;
        members = new SimilarMembers(mapping, earlierMembers, this);
        checks = List.of(
                new FileDoubts(this),
                new UnmetConditions(this),
                new OddNumbers(mapping, this),
                new OddTimes(mapping, options, this));
    }

    public void once(String subject, Supplier<String> message) {
        if (subjects.size() <= MAX_WARNINGS && subjects.add(subject)) {
            waiting.add(
                    subjects.size() <= MAX_WARNINGS
                            ? message.get()
                            : "there are more warnings than the limit of " + MAX_WARNINGS);
        }
    }

    public void inspect(FileScan scan, ParsedRows rows) {
        checks.forEach(check -> check.inspect(scan, rows));
    }

    public void endOf(FileScan scan) {
        checks.forEach(check -> check.endOf(scan));
    }

    public void conclude() {
        checks.forEach(Check::conclude);
    }

    /** Tells the listener. A bulk load waits until it is committed, since it may have to start again. */
    public void deliver() {
        waiting.forEach(listener::warning);
        waiting.clear();
    }
}
