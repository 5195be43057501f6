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
 * factor  = ("+" | "-") factor | "(" sum ")" | number | word | "quoted name" | 'text'
 * </pre>
 *
 * @param <T> what an expression becomes
 */
public abstract class ExpressionParser<T> {
    private static final int MAX_LENGTH = 4096;
    private static final int MAX_DEPTH = 64;
    private static final Pattern WORD = Pattern.compile("[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*+");
    private static final Pattern NUMBER = Pattern.compile("([0-9]++\\.?+[0-9]*+|\\.[0-9]++)([eE][+-]?[0-9]{1,2})?");

    private final String text;
    private final String operand;
    private int position;
    private int divisorPosition;
    private int depth;

    /** The operand is what messages call the thing that a name stands for. */
    protected ExpressionParser(String text, String operand) {
        if (text.length() > MAX_LENGTH) {
            throw new IllegalArgumentException(
                    "an expression may have " + MAX_LENGTH + " characters, not " + text.length());
        }
        this.text = text;
        this.operand = operand;
    }

    protected abstract T constant(BigDecimal number);

    protected abstract T named(String name);

    /** The operator is one of {@code + - * /}. */
    protected abstract T apply(char operator, T left, T right);

    /** A word that is not in quotes. A subclass that has functions reads their arguments here. */
    protected T unquoted(String word) {
        return named(word);
    }

    /** Text in single quotes. */
    protected T literal(String value) {
        throw error("a " + operand + ", a number or '(' and not text");
    }

    protected final T expression() {
        return sum();
    }

    private T sum() {
        T sum = product();
        for (char operator; (operator = takeEither('+', '-')) != 0; ) {
            sum = apply(operator, sum, product());
        }
        return sum;
    }

    private T product() {
        T product = factor();
        for (char operator; (operator = takeEither('*', '/')) != 0; ) {
            int start = position;
            T factor = factor();
            divisorPosition = start;
            product = apply(operator, product, factor);
        }
        return product;
    }

    private T factor() {
        if (depth++ > MAX_DEPTH) {
            throw new IllegalArgumentException("an expression may nest " + MAX_DEPTH + " deep");
        }
        char sign = takeEither('+', '-');
        T factor = sign == 0 ? unsignedFactor() : apply(sign, constant(BigDecimal.ZERO), factor());
        depth--;
        return factor;
    }

    private T unsignedFactor() {
        if (take('(')) {
            T inner = sum();
            expect(')');
            return inner;
        }
        if (take('\'')) {
            return literal(quoted("'"));
        }
        String number = match(NUMBER);
        if (!number.isEmpty()) {
            return constant(new BigDecimal(number));
        }
        boolean inQuotes = take('"');
        String name = inQuotes ? quoted("\"") : word();
        if (name.isBlank()) {
            throw error("a " + operand + ", a number or '('");
        }
        return inQuotes ? named(name) : unquoted(name);
    }

    /** Reads up to the closing quote; a doubled quote stands for one. */
    private String quoted(String quote) {
        int end = text.indexOf(quote, position);
        while (end >= 0 && text.startsWith(quote + quote, end)) {
            end = text.indexOf(quote, end + 2);
        }
        if (end < 0) {
            position = text.length();
            throw error("a closing quote");
        }
        String name = text.substring(position, end).replace(quote + quote, quote);
        position = end + 1;
        return name;
    }

    /** The next word, or an empty string if none comes next. */
    final String word() {
        return match(WORD);
    }

    /** Takes what the pattern matches next, which may be nothing. */
    protected final String match(Pattern pattern) {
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

    final boolean isNext(char symbol) {
        skipSpaces();
        return position < text.length() && text.charAt(position) == symbol;
    }

    /** Takes the parentheses that come next, and gives them with all that they hold. */
    final String parentheses() {
        int start = position;
        for (int open = 0; position == start || open > 0; ) {
            if (take('"')) {
                String _ = quoted("\"");
            } else if (position == text.length()) {
                throw error("')'");
            } else {
                char next = text.charAt(position++);
                open += next == '(' ? 1 : next == ')' ? -1 : 0;
            }
        }
        return text.substring(start, position);
    }

    protected final boolean take(char symbol) {
        boolean found = isNext(symbol);
        if (found) {
            position++;
        }
        return found;
    }

    protected final void expect(char symbol) {
        if (!take(symbol)) {
            throw error("'" + symbol + "'");
        }
    }

    protected final void expectEnd() {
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

    protected final IllegalArgumentException error(String expected) {
        return new IllegalArgumentException("expected " + expected + " at character " + (position + 1) + " of '" + text
                + "'; a " + operand + " whose name is not a plain word goes in double quotes");
    }
}
