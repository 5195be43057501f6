package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads arithmetic, and leaves it to a subclass what to make of it.
 *
 * <pre>
 * sum     = product { ("+" | "-") product }
 * product = factor { ("*" | "/") factor }
 * factor  = ("+" | "-") factor | "(" sum ")" | number | word | quoted name
 * </pre>
 *
 * @param <T> what an expression becomes
 */
abstract class ExpressionParser<T> {
    private static final int MAX_LENGTH = 4096;
    private static final int MAX_DEPTH = 64;
    private static final Pattern WORD = Pattern.compile("[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*+");
    private static final Pattern NUMBER = Pattern.compile("([0-9]++\\.?+[0-9]*+|\\.[0-9]++)([eE][+-]?[0-9]{1,2})?");

    private final String text;
    private final String operand;
    private int position;
    private int divisorPosition;

    /** The operand is what messages call the thing that a name stands for. */
    ExpressionParser(String text, String operand) {
        if (text.length() > MAX_LENGTH) {
            throw new IllegalArgumentException(
                    "a measure's definition may have " + MAX_LENGTH + " characters, not " + text.length());
        }
        this.text = text;
        this.operand = operand;
    }

    abstract T constant(BigDecimal number);

    abstract T named(String name);

    /** The operator is one of {@code + - * /}. */
    abstract T apply(char operator, T left, T right);

    final T expression() {
        return sum(0);
    }

    private T sum(int depth) {
        T sum = product(depth);
        for (char operator; (operator = takeEither('+', '-')) != 0; ) {
            sum = apply(operator, sum, product(depth));
        }
        return sum;
    }

    private T product(int depth) {
        T product = factor(depth);
        for (char operator; (operator = takeEither('*', '/')) != 0; ) {
            int start = position;
            T factor = factor(depth);
            divisorPosition = start;
            product = apply(operator, product, factor);
        }
        return product;
    }

    private T factor(int depth) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException("an expression may nest " + MAX_DEPTH + " deep");
        }
        char sign = takeEither('+', '-');
        if (sign != 0) {
            return apply(sign, constant(BigDecimal.ZERO), factor(depth + 1));
        }
        if (take('(')) {
            T inner = sum(depth + 1);
            expect(')');
            return inner;
        }
        String number = match(NUMBER);
        if (!number.isEmpty()) {
            return constant(new BigDecimal(number));
        }
        String name = take('"') ? quoted() : word();
        if (name.isBlank()) {
            throw error("a " + operand + ", a number or '('");
        }
        return named(name);
    }

    /** Reads up to the closing quote; a doubled quote stands for one. */
    private String quoted() {
        int end = text.indexOf('"', position);
        while (end >= 0 && text.startsWith("\"\"", end)) {
            end = text.indexOf('"', end + 2);
        }
        if (end < 0) {
            position = text.length();
            throw error("a closing quote");
        }
        String name = text.substring(position, end).replace("\"\"", "\"");
        position = end + 1;
        return name;
    }

    /** The next word, or an empty string if none comes next. */
    final String word() {
        return match(WORD);
    }

    private String match(Pattern pattern) {
        skipSpaces();
        Matcher matcher = pattern.matcher(text).region(position, text.length());
        if (!matcher.lookingAt()) {
            return "";
        }
        position = matcher.end();
        return matcher.group();
    }

    private char takeEither(char one, char other) {
        return take(one) ? one : take(other) ? other : 0;
    }

    final boolean take(char symbol) {
        skipSpaces();
        boolean found = position < text.length() && text.charAt(position) == symbol;
        if (found) {
            position++;
        }
        return found;
    }

    final void expect(char symbol) {
        if (!take(symbol)) {
            throw error("'" + symbol + "'");
        }
    }

    final void expectEnd() {
        skipSpaces();
        if (position < text.length()) {
            throw error("nothing more");
        }
    }

    private void skipSpaces() {
        while (position < text.length() && Character.isWhitespace(text.charAt(position))) {
            position++;
        }
    }

    /** An error at the divisor that {@link #apply} has been given. */
    final IllegalArgumentException wrongDivisor(String expected) {
        position = divisorPosition;
        return error(expected);
    }

    private IllegalArgumentException error(String expected) {
        return new IllegalArgumentException("expected " + expected + " at character " + (position + 1) + " of '" + text
                + "'; a " + operand + " whose name is not a plain word goes in double quotes");
    }
}
