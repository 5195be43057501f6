package io.rangecube.ingest.load.row;

/** A category's member as one parser has met it. The thread that feeds the writer fills in its number. */
public final class ParsedMember {
    public static final int UNRESOLVED = -1;

    public final String name;
    final char[] text;
    public final int hash;
    public int id = UNRESOLVED;

    ParsedMember(String name, char[] text, int hash) {
        this.name = name;
        this.text = text;
        this.hash = hash;
    }
}
