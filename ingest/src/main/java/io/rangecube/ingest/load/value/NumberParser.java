package io.rangecube.ingest.load.value;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads decimal numbers exactly. After {@link #parse} the number is {@code unscaled / 10^scale}, with the least scale
 * that is not negative, unless the scale is {@link #LONG}. Plain numbers allocate nothing. Not thread-safe.
 */
public final class NumberParser {
    /** Every number of this many digits fits a long. */
    public static final int MAX_DIGITS = 18;

    /** The scale of a number that has too many digits for a long, and that only {@link #value} gives. */
    public static final int LONG = MAX_DIGITS + 1;

    private static final int MAX_LENGTH = 400;
    private static final Pattern LIKE_MISSING = Pattern.compile(
            "(?i)[^\\p{L}\\p{N}]+|#.*|<na>|n\\.?[ad]\\.?|nat|nil|missing|unknown|undefined|[-+]?inf(inity)?");
    private static final Set<String> MISSING = Set.of("null", "na", "n/a", "#n/a", "nan", "none", "-", "\\n");
    private static final Pattern CURRENCY = Pattern.compile("(?<=^[-+(]?)\\p{Sc}\\h*|\\h*\\p{Sc}(?=[-)]?$)");
    private static final Pattern NEGATIVE = Pattern.compile("\\((.+)\\)|(.+)-");
    private static final Pattern WITH_POINT = grammar('.', ',');
    private static final Pattern WITH_COMMA = grammar(',', '.');

    private final Supplier<Character> decimalMark;
    private char mark;
    private long unscaled;
    private int scale;
    private BigDecimal longValue = BigDecimal.ZERO;
    private boolean sawApostrophe;

    /** The decimal mark is asked for when a number first depends on it. */
    public NumberParser(Supplier<Character> decimalMark) {
        this.decimalMark = decimalMark;
    }

    /** Groups of three (or of two before the last, as in India) that do not start with a zero, or no groups. */
    private static Pattern grammar(char mark, char thousands) {
        String grouped = "[1-9]\\d{0,2}(?<gap>[" + thousands + " \u00a0\u202f\u2009'\u2019])"
                + "(?:(?:\\d{3}\\k<gap>)*|(?:\\d{2}\\k<gap>)*)\\d{3}";
        return Pattern.compile("(?<sign>[-+\u2212]?)(?=[" + mark + "]?\\d)(?<whole>" + grouped + "|\\d*)" + "(?:["
                + mark + "](?<fraction>\\d*))?(?:[eE](?<exponent>[-+]?\\d{1,4}))?");
    }

    /** Whether the text is a number with a decimal point or with a decimal comma. */
    public static boolean readsWithEitherMark(String text) {
        return readsWith('.', text) || readsWith(',', text);
    }

    /** Whether the text is a number in a file with this decimal mark. */
    public static boolean readsWith(char mark, String text) {
        return read(mark, text) != null;
    }

    /** Whether the text is one of the usual ways to write "no value". */
    public static boolean isMissing(String text) {
        return text.isEmpty() || MISSING.contains(text.toLowerCase(Locale.ROOT));
    }

    /** Takes off what accounts put on a number: a currency sign, and brackets or a minus behind it for a negative. */
    private static String undressed(String text) {
        String bare = CURRENCY.matcher(text).replaceFirst("");
        Matcher negative = NEGATIVE.matcher(bare);
        return negative.matches() ? "-" + negative.group(negative.start(1) < 0 ? 2 : 1) : bare;
    }

    private static @Nullable BigDecimal read(char mark, String text) {
        if (text.length() > MAX_LENGTH) {
            return null;
        }
        Matcher number = (mark == '.' ? WITH_POINT : WITH_COMMA).matcher(text);
        if (!number.matches() && !number.reset(undressed(text)).matches()) {
            return null;
        }
        String gap = number.group("gap");
        String fraction = number.group("fraction");
        String exponent = number.group("exponent");
        String sign = number.group("sign");
        return new BigDecimal((sign.isEmpty() || sign.equals("+") ? "0" : "-0")
                + (gap == null ? number.group("whole") : number.group("whole").replace(gap, ""))
                + (fraction == null ? "" : "." + fraction)
                + (exponent == null ? "" : "e" + exponent));
    }

    /**
     * Reads trimmed text, and returns false if it stands for a missing number.
     *
     * @throws BadValue if it is no number
     */
    public boolean parse(char[] text, int from, int to) {
        if (from == to) {
            return false;
        }
        boolean negative = text[from] == '-';
        int first = negative ? from + 1 : from;
        if (to - first > MAX_DIGITS || first == to) {
            return parseAnyForm(new String(text, from, to - from));
        }
        long digits = 0;
        int markAt = -1;
        for (int i = first; i < to; i++) {
            char c = text[i];
            if (c >= '0' && c <= '9') {
                digits = digits * 10 + (c - '0');
            } else if (c == mark && c != 0 && markAt < 0 && to - first > 1) {
                markAt = i;
            } else {
                return parseAnyForm(new String(text, from, to - from));
            }
        }
        int decimals = markAt < 0 ? 0 : to - markAt - 1;
        for (int i = to - 1; decimals > 0 && text[i] == '0'; i--) {
            digits /= 10;
            decimals--;
        }
        unscaled = negative ? -digits : digits;
        scale = decimals;
        return true;
    }

    private boolean parseAnyForm(String text) {
        if (isMissing(text)) {
            return false;
        }
        boolean marked = text.indexOf('.') >= 0 || text.indexOf(',') >= 0;
        if (mark == 0 && marked && readsWithEitherMark(text)) {
            mark = decimalMark.get();
        }
        BigDecimal number = read(mark == 0 ? '.' : mark, text);
        if (number == null) {
            throw notANumber(text);
        }
        sawApostrophe |= text.indexOf('\'') >= 0 || text.indexOf('\u2019') >= 0;
        set(number);
        return true;
    }

    private BadValue notANumber(String text) {
        if (text.length() > MAX_LENGTH) {
            return BadValue.wrong("is longer than the limit of " + MAX_LENGTH + " characters for a number");
        }
        if (readsWith(mark == ',' ? '.' : ',', text)) {
            return BadValue.doubtful("does not have this file's decimal mark '" + mark + "' (see --decimal-mark)");
        }
        int denominator = Fractions.likelyDenominator(text);
        if (denominator > 0) {
            return BadValue.doubtful("is not a number; if it is a price in fractions, give --fractions "
                    + BadValue.COLUMN + "=" + denominator);
        }
        String asNull = "is not a number; if it stands for no value, give " + Shell.option("--null", text);
        if (LIKE_MISSING.matcher(text).matches()) {
            return BadValue.doubtful(asNull);
        }
        return text.chars().anyMatch(Character::isDigit)
                ? BadValue.doubtful("is not a number in a known form: correct it in the file")
                : BadValue.wrong(asNull);
    }

    /** Makes a number that was read in another way the current one. */
    public void set(BigDecimal number) {
        BigDecimal least = number.stripTrailingZeros();
        longValue = least.scale() < 0 ? least.setScale(0) : least;
        boolean fits = longValue.scale() <= MAX_DIGITS
                && longValue.unscaledValue().abs().bitLength() < Long.SIZE;
        scale = fits ? longValue.scale() : LONG;
        unscaled = fits ? longValue.unscaledValue().longValue() : 0;
    }

    public BigDecimal value() {
        return scale == LONG ? longValue : BigDecimal.valueOf(unscaled, scale);
    }

    /** Whether any number so far had apostrophes, which were taken to separate thousands. */
    public boolean sawApostrophe() {
        return sawApostrophe;
    }

    public long unscaled() {
        return unscaled;
    }

    public int scale() {
        return scale;
    }
}
