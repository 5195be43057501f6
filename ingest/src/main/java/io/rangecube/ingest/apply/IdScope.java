package io.rangecube.ingest.apply;

/**
 * Which matches a cancel by id may take. Both fields are times.
 *
 * @param after a match counts only if it is later than this
 * @param soleAfter two matches that are later than this make the cancel ambiguous, unless its time tells them apart
 */
public record IdScope(long after, long soleAfter) {
    public static final IdScope ANY = new IdScope(Long.MIN_VALUE, Long.MAX_VALUE);
}
