package io.rangecube.ingest.load.table;

/** What a file says of one of its columns. Separated text says nothing, so all of its columns are {@link #TEXT}. */
public enum ColumnType {
    TEXT,
    NUMBER,
    BOOLEAN,
    /** A date, a time or both, which come in ISO form. */
    TEMPORAL,
    /** A time that is counted in UTC, though its text does not say so. */
    UTC_TIME,
    /** A date and time that may be in UTC or on a wall clock, as Parquet's INT96 is. */
    UNSTATED_TIME,
    /** A list of plain values, which comes as its items with commas. */
    LIST,
    /** A map, or a list of more than plain values. It cannot be selected. */
    NESTED;

    public boolean isTemporal() {
        return this == TEMPORAL || this == UTC_TIME || this == UNSTATED_TIME;
    }
}
