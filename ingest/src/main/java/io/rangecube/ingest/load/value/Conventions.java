package io.rangecube.ingest.load.value;

/**
 * What one field cannot tell, but its file can. Parsers ask only when a value depends on the answer, so a file of whole
 * numbers and ISO times is never searched. Implementations are thread-safe.
 */
public interface Conventions {
    /**
     * Returns '.' or ',', for a number in this column.
     *
     * @throws BadValue if nothing in the file decides it
     */
    char decimalMark(String column);

    /**
     * Returns whether 01/02/2024 is the first of February.
     *
     * @throws BadValue if nothing in the file decides it
     */
    boolean dayFirst();

    /** Returns the form of the file's first time that is written in digits alone. If there was none, it is this one. */
    String digitForm(String form);
}
