package io.rangecube.ingest.load;

/** A category's member as one parser has met it. The thread that feeds the writer fills in its number. */
final class Member {
    static final int UNRESOLVED = -1;

    final String name;
    final char[] text;
    final int hash;
    int id = UNRESOLVED;

    Member(String name, char[] text, int hash) {
        this.name = name;
        this.text = text;
        this.hash = hash;
    }
}
