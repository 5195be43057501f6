package io.rangecube.ingest.load.value;

/** A position in the text of one field. Not thread-safe. */
final class TextScanner {
    char[] text = {};
    int at;
    int end;

    /** The digits that a fraction has with its first zeros, in a file that leaves those out, or 0. */
    int paddedDigits;

    /** The digits of the fraction that was taken, up to 9. */
    int fractionDigits;

    void reset(char[] chars, int from, int to) {
        text = chars;
        at = from;
        end = to;
        fractionDigits = 0;
    }

    boolean atEnd() {
        return at == end;
    }

    /** The character that many places on, or 0 past the end. */
    char peek(int ahead) {
        return at + ahead < end ? text[at + ahead] : 0;
    }

    boolean skip(char c) {
        if (at < end && text[at] == c) {
            at++;
            return true;
        }
        return false;
    }

    /** Skips any run of these characters, and returns whether there was one. */
    boolean skipAny(String characters) {
        int from = at;
        while (at < end && characters.indexOf(text[at]) >= 0) {
            at++;
        }
        return at > from;
    }

    /** The number of digits that come next. */
    int digitsAhead() {
        int i = at;
        while (i < end && isDigit(text[i])) {
            i++;
        }
        return i - at;
    }

    boolean isDigits(int from, int to) {
        for (int i = from; i < to; i++) {
            if (!isDigit(text[i])) {
                return false;
            }
        }
        return true;
    }

    /** Takes digits that are known to be there. */
    long takeDigits(int count) {
        long value = 0;
        for (int i = 0; i < count; i++) {
            value = value * 10 + (text[at++] - '0');
        }
        return value;
    }

    /** Takes a run of digits of a length within these bounds, or nothing and returns -1. */
    int takeNumber(int minDigits, int maxDigits) {
        int count = digitsAhead();
        return count < minDigits || count > maxDigits ? -1 : (int) takeDigits(count);
    }

    /** Takes a decimal mark and its digits, if they come next, as billionths. Further digits are dropped. */
    int takeFraction() {
        if ((peek(0) != '.' && peek(0) != ',') || !isDigit(peek(1))) {
            return 0;
        }
        at++;
        int value = 0;
        int kept = 0;
        for (; at < end && isDigit(text[at]); at++) {
            if (kept < 9) {
                value = value * 10 + (text[at] - '0');
                kept++;
            }
        }
        fractionDigits = kept;
        if (paddedDigits > 0 && kept > paddedDigits) {
            throw BadValue.unsettled("has more digits in its fraction than the unit of --time-format");
        }
        for (kept = Math.max(kept, paddedDigits); kept < 9; kept++) {
            value *= 10;
        }
        return value;
    }

    /** Skips this lower-case word, in any case. */
    boolean skipWord(String word) {
        for (int i = 0; i < word.length(); i++) {
            if (Character.toLowerCase(peek(i)) != word.charAt(i)) {
                return false;
            }
        }
        at += word.length();
        return true;
    }

    static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    static boolean isLetter(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    }
}
