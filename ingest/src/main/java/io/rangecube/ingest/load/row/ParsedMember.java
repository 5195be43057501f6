package io.rangecube.ingest.load.row;

import io.rangecube.ingest.check.SeriesKeys;

/** A category's member as one parser has met it. The thread that feeds the writer compares it with others once, and fills in its number. */
public final class ParsedMember {
    public static final int UNRESOLVED = -1;

    public final String name;
    final char[] text;
    final int hash;
    final long key;
    public int id = UNRESOLVED;
    public boolean inspected;

    ParsedMember(String name, char[] text, int hash) {
        this.name = name;
        this.text = text;
        this.hash = hash;
        key = SeriesKeys.of(name);
    }
}
