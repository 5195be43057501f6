package io.rangecube.ingest.load.table;

/** What a file says of one of its columns. Separated text says nothing, so all of its columns are {@link #TEXT}. */
public enum ColumnType {
    TEXT,
    NUMBER,
    BOOLEAN,
    /** A date, a time or both, which come in ISO form. */
    TEMPORAL,
    /** A time of day that is counted in UTC. */
    UTC_TIME,
    /** A map, or a list of more than plain values. It cannot be selected. */
    NESTED;

    public boolean isTemporal() {
        return this == TEMPORAL || this == UTC_TIME;
    }
}
