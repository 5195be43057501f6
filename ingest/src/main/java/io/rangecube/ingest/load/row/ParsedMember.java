package io.rangecube.ingest.load.row;

import io.rangecube.ingest.check.SeriesKeys;

/** A category's member as one parser has met it. The thread that feeds the writer compares it with others once, and fills in its number. */
public final class ParsedMember {
    public static final int UNRESOLVED = -1;

    public String name;
    final char[] text;
    final int hash;
    long key;
    public int id = UNRESOLVED;
    public boolean inspected;

    ParsedMember(String name, char[] text, int hash) {
        this.name = name;
        this.text = text;
        this.hash = hash;
        key = SeriesKeys.of(name);
    }

    /** Makes it the member that has the same text in another of Unicode's encodings. */
    public void spellAs(String other) {
        name = other;
        key = SeriesKeys.of(other);
    }
}
