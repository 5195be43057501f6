package io.rangecube.ingest;

import java.util.Locale;

/**
 * A reason for which a {@link Loader} or a merge stops: the rows can be read in two ways that give different numbers. Accepting it takes
 * them as they are written. Later releases may add more.
 */
public enum Doubt {
    /** A number such as -9999 may stand for no value. */
    NULL_MARKER,
    /** A size, a volume or a weight is negative. */
    NEGATIVE_SIZE,
    /** A bar's high and low do not enclose its other prices. */
    BAD_BAR,
    /** A row with neither price nor size would count as a trade. */
    NO_TRADE,
    /** A number such as {@code 110'165} may be a price in 32nds. */
    FRACTIONS,
    /** A number such as {@code 1,200} stands among whole ones. */
    DECIMAL_MARK,
    /** Rows of one time differ, in a file that runs backwards. */
    BACKWARDS,
    /** A clock change skips a local time, or repeats it where the order of the rows does not tell which is meant. */
    CLOCK_CHANGE,
    /** Times of day, which all get one date, run on past midnight. */
    MIDNIGHT,

    /** The times are in order only if {@code .7} is 7 milliseconds or the like. */
    UNPADDED_FRACTION,
    /** A time such as {@code 1.71E+12} has lost digits. */
    ROUNDED_TIME,
    /** A time is far from all the rest. */
    STRAY_TIME,
    /** Two members differ only in case or in characters that do not show. */
    SIMILAR_MEMBERS,
    /** A condition misses a value only because it is in a list or in another case. */
    CONDITION,
    /** Whole rows lie between two quotes. */
    STRAY_QUOTE,
    /** The cube already has rows of these members for this time, or a bar comes twice, or two files have the same rows. */
    OVERLAP,
    /** An option that gave an earlier load its meaning is left out. */
    CHANGED_OPTIONS,
    /** Overwriting with every row would keep only one of a cell's events. */
    OVERWRITE;

    /** The name in messages and on the command line, such as {@code null-marker}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
