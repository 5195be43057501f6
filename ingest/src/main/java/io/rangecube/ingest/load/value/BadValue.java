package io.rangecube.ingest.load.value;

import io.rangecube.ingest.Doubt;

/**
 * A field that cannot be read. The message continues a sentence that starts with the field's text, and names the
 * cure. There is no stack trace, because a file may hold millions of these.
 */
public final class BadValue extends RuntimeException {
    /** Stands for the name of the field's column in a message. */
    public static final String COLUMN = "{column}";

    /** What would be lost by leaving the row out. */
    public enum Kind {
        /** The row is at fault, so an error may offer to skip it. */
        WRONG,
        /** The row may be right. It is skipped if that is asked for, but no error offers it. */
        DOUBTFUL,
        /** The row may well be right, and an option has to say how to read it. It is never skipped. */
        UNSETTLED
    }

    private final Kind kind;

    private BadValue(String message, Kind kind) {
        super(message, null, false, false);
        this.kind = kind;
    }

    public static BadValue wrong(String message) {
        return new BadValue(message, Kind.WRONG);
    }

    public static BadValue doubtful(String message) {
        return new BadValue(message, Kind.DOUBTFUL);
    }

    public static BadValue unsettled(String message) {
        return new BadValue(message, Kind.UNSETTLED);
    }

    /** A value with two readings. The message ends in its cure. */
    public static BadValue of(Doubt doubt, String message) {
        return unsettled(message + orAccept(doubt));
    }

    /** Ends the message of every doubt. */
    public static String orAccept(Doubt doubt) {
        return ", or --accept " + doubt + " to load it as written";
    }

    public Kind kind() {
        return kind;
    }

    public String reason() {
        return String.valueOf(getMessage());
    }
}
