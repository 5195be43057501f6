package io.rangecube.ingest.apply;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.state.Failures;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Chooses among the events that have a cancel's id. A match agrees with every category that the cancel names, and is no later
 * than its time if it has one. Not thread-safe.
 */
public final class IdSearch {
    /** That of the match so far, or {@link EventFinder#NONE}. */
    long arrival;

    final long[] match;

    private final CompiledSchema schema;
    private final int[] categories;
    private final int idField;
    private long[] request = {};

    private IdScope scope = IdScope.ANY;

    public IdSearch(CompiledSchema schema) {
        this.schema = schema;
        categories = schema.categories();
        idField = Events.firstInput(schema) + schema.idInput();
        match = new long[Events.rowLongs(schema)];
    }

    void begin(long[] cancel, IdScope within) {
        request = cancel;
        scope = within;
        arrival = EventFinder.NONE;
    }

    /** Whether an event with a cancel's id is a match. */
    public boolean agrees(long[] cancel, long[] event) {
        begin(cancel, IdScope.ANY);
        offer(event, 0);
        return arrival != EventFinder.NONE;
    }

    private boolean names(int dimension) {
        return request[Events.FIRST_COORDINATE + dimension] >= 0;
    }

    /** Whether a cancel by id says when its event was at the latest. */
    public boolean hasTime(long[] cancel) {
        return schema.hasTime() && cancel[Events.FIRST_COORDINATE + CompiledSchema.TIME] >= 0;
    }

    /** Takes the events from the latest to arrive on, and says whether a further one could change the outcome. */
    boolean offer(long[] event, long eventArrival) {
        boolean namesAll = true;
        for (int d : categories) {
            if (names(d) && event[Events.FIRST_COORDINATE + d] != request[Events.FIRST_COORDINATE + d]) {
                return true;
            }
            namesAll &= names(d);
        }
        if (hasTime(request) && event[Events.TIME] > request[Events.TIME]) {
            return true;
        }
        if (arrival != EventFinder.NONE) {
            requireSameMembers(event);
            requireNoRival(event);
        }
        if (arrival == EventFinder.NONE || (hasTime(request) && event[Events.TIME] > match[Events.TIME])) {
            System.arraycopy(event, 0, match, 0, match.length);
            arrival = eventArrival;
        }
        return hasTime(request) || !namesAll || match[Events.TIME] > scope.soleAfter();
    }

    private void requireSameMembers(long[] event) {
        for (int d : categories) {
            if (event[Events.FIRST_COORDINATE + d] != match[Events.FIRST_COORDINATE + d]) {
                throw Failures.refused("cannot cancel: events of more than one " + schema.name(d) + " have the id "
                        + request[idField] + "; give the cancel its " + schema.name(d));
            }
        }
    }

    private void requireNoRival(long[] event) {
        if (Math.min(event[Events.TIME], match[Events.TIME]) > scope.soleAfter()
                && (!hasTime(request) || event[Events.TIME] == match[Events.TIME])
                && !Arrays.equals(event, Events.TIME, match.length, match, Events.TIME, match.length)) {
            throw Failures.refused(
                    "cannot cancel: two events of one day have the id " + request[idField]
                            + ", and the cancel has come after higher numbers, so one of them may be newer than it; cancel the right one by its fields");
        }
    }

    /** What the latest search was for, to follow "no event with". */
    String describe() {
        String members = IntStream.of(categories)
                .filter(this::names)
                .mapToObj(schema::name)
                .collect(Collectors.joining(" and "));
        return "the id " + request[idField] + (members.isEmpty() ? "" : " for this " + members)
                + (hasTime(request) ? " at or before this time" : "");
    }
}
