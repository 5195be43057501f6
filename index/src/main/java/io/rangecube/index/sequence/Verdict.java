package io.rangecube.index.sequence;

/** What a numbered message is, by what its source has sent before. All but the first two are refused. */
public enum Verdict {
    NEW,
    /** Its number has been had, or has left the window. */
    REPLAY,
    STARTS_AGAIN,
    OTHER_TIME,
    CANCEL_WITH_USED_NUMBER,
    BEFORE_ALL,
    UNKNOWN_TIMES;

    /** The cause and the cure of a refusal, given how the caller would restart the source. */
    public String explain(String source, long number, String restart) {
        String message = "number " + number + " of the source " + source;
        return switch (this) {
            case NEW, REPLAY -> throw new IllegalStateException(message + " is not refused");
            case STARTS_AGAIN ->
                message + " is refused, since the feed has started its numbers again with other events; " + restart
                        + ", and send the new session from its start";
            case OTHER_TIME ->
                message
                        + " came before with another time; a replay must have the feed's own times, and for a new session "
                        + restart;
            case CANCEL_WITH_USED_NUMBER ->
                message + " is a cancel, but an event has had that number; a cancel needs a number of its own";
            case UNKNOWN_TIMES ->
                message
                        + " may be a replay of the session before, whose times an earlier release did not store; if it is new, send it under another source";
            case BEFORE_ALL ->
                message
                        + " has never come, but is more than a window below the highest; send such history under another source";
        };
    }
}
