package io.rangecube.ingest.load.warning;

import io.rangecube.Cube;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.ColumnMapping;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.LoadInputs;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.value.BadValue;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Looks at the rows of one pass, before they are sent, for what is probably not meant. What would change a number is a {@link Doubt}, and
 * stops the pass at its row. The rest are warnings, each given once. Not thread-safe.
 */
public final class Warnings {
    private static final int MAX_WARNINGS = 100;
    private static final int LINE_BITS = 40;

    /** A line, with its order among those of all files. */
    record Place(long order, String text) {}

    /** Whether rows stay once they are sent, so that no verdict can wait for later ones. */
    final boolean live;

    final ColumnMapping mapping;
    final FileOptions options;

    private final List<Check> checks = new ArrayList<>();
    private final Overlaps overlaps;
    private final ChangedOptions changedOptions;
    private final Set<String> given = new HashSet<>();
    private final List<String> waiting = new ArrayList<>();
    private long files;
    private @Nullable FileScan scan;
    private @Nullable Place stop;

    /** The notes and the cube are those from before the pass. A new cube has neither. */
    public Warnings(LoadInputs inputs, Map<String, String> notes, @Nullable Cube cube, boolean live) {
        mapping = inputs.mapping();
        options = inputs.options();
        this.live = live;
        overlaps = new Overlaps(this, notes, cube);
        changedOptions = new ChangedOptions(this, notes);
        checks.addAll(List.of(changedOptions, new FileDoubts(this), new UnmetConditions(this)));
        checks.addAll(OddNumbers.ofEachInput(this));
        checks.add(new SimilarMembers(this, cube));
        if (mapping.schema().time().isPresent()) {
            // The first corrects the times that the others read.
            checks.addAll(List.of(new RepeatedHours(this), new RowOrder(this), new OddTimes(this), overlaps));
            if (inputs.files().size() > 1 && SharedRows.matter(mapping, options)) {
                checks.add(new SharedRows(this));
            }
        }
    }

    FileScan scan() {
        return Objects.requireNonNull(scan);
    }

    /** A line of the current rows. */
    Place at(int line) {
        return new Place((files << LINE_BITS) + scan().lineNumber(line), scan().place(line));
    }

    /** The message goes on from the place, and ends in the cure. */
    void doubt(Doubt doubt, Place place, String message) {
        if (!options.accepted.contains(doubt) && (stop == null || place.order < stop.order)) {
            stop = new Place(place.order, place.text + message + BadValue.orAccept(doubt));
        }
    }

    public void once(String message) {
        if (given.size() <= MAX_WARNINGS && given.add(message)) {
            waiting.add(
                    given.size() <= MAX_WARNINGS
                            ? message
                            : "there are more warnings than the limit of " + MAX_WARNINGS);
        }
    }

    public boolean gaveAny() {
        return !given.isEmpty();
    }

    /** Returns the first of the rows' lines that must not be sent, at which the caller {@linkplain #stopAtDoubt stops}. */
    public long inspect(FileScan scan, ParsedRows rows) {
        this.scan = scan;
        checks.forEach(check -> check.inspect(rows));
        if (live) {
            checks.forEach(Check::judge);
        }
        return stop == null ? Long.MAX_VALUE : stop.order - at(0).order;
    }

    public void stopAtDoubt() {
        if (stop != null) {
            throw new LoadException(stop.text);
        }
    }

    public void endOf(FileScan scan) {
        this.scan = scan;
        checks.forEach(Check::endOfFile);
        files++;
        stopAtDoubt();
    }

    public void conclude() {
        checks.forEach(Check::judge);
        checks.forEach(Check::conclude);
        stopAtDoubt();
    }

    /** Hands out the notes by which later loads are checked against this one. */
    public void remember(BiConsumer<String, String> notes) {
        overlaps.remember(notes);
        changedOptions.remember(notes);
    }

    /** Whether later loads would not yet be held to all the options of this one. */
    public boolean hasUnnotedOptions() {
        return changedOptions.hasUnnoted();
    }

    /** Hands out the note of those alone, for a stream, which has no end to wait for. */
    public void rememberOptions(BiConsumer<String, String> notes) {
        changedOptions.remember(notes);
    }

    /** Tells the listener. A bulk load waits until it is committed, since it may have to start again. */
    public void deliver() {
        waiting.forEach(options.listener::warning);
        waiting.clear();
    }
}
