package io.rangecube;

import java.time.Instant;
import java.util.Objects;

/**
 * A stretch of time in which a market is open, for {@link QueryBuilder#sessions}. Immutable.
 *
 * @param start its first instant
 * @param end the instant after its last
 * @param name what {@link QueryBuilder#bySession} groups it by, or empty for a group of its own
 */
public record Session(Instant start, Instant end, String name) {
    /** Checks that it ends after it starts. */
    public Session {
        Objects.requireNonNull(name, "name");
        if (!start.isBefore(end)) {
            throw new IllegalArgumentException(
                    "a session ends after it starts, unlike that from " + start + " to " + end);
        }
    }

    /** One without a name. */
    public Session(Instant start, Instant end) {
        this(start, end, "");
    }
}
