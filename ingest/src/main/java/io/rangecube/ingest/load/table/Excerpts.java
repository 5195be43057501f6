package io.rangecube.ingest.load.table;

/** Prepares a file's text for quoting in a message. */
public final class Excerpts {
    private static final int MAX_SHOWN = 60;

    private Excerpts() {}

    /** As much of the text as a message should quote. */
    public static String shortened(String text) {
        String start = text.length() <= MAX_SHOWN ? text : text.substring(0, MAX_SHOWN) + "...";
        return start.replace(Fields.UNDECODABLE, '\ufffd');
    }
}
