package io.rangecube.ingest.load.value;

/**
 * A field that cannot be read. The message continues a sentence that starts with the field's text, and names the
 * cure. There is no stack trace, because a file may hold millions of these.
 */
public final class BadValue extends RuntimeException {
    private final boolean unsettled;

    private BadValue(String message, boolean unsettled) {
        super(message, null, false, false);
        this.unsettled = unsettled;
    }

    /** The row is at fault, so it may be skipped. */
    public static BadValue wrong(String message) {
        return new BadValue(message, false);
    }

    /** The row may well be right, and an option has to say how to read it. Skipping it would lose good data. */
    public static BadValue unsettled(String message) {
        return new BadValue(message, true);
    }

    public boolean isUnsettled() {
        return unsettled;
    }

    public String reason() {
        return String.valueOf(getMessage());
    }
}
