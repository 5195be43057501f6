package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A measure's definition, parsed.
 *
 * <pre>
 *   definition = function "(" [ sum { "," sum } ] ")"
 *   sum        = product { ("+" | "-") product }
 *   product    = factor { "*" factor | "/" factor }       a divisor is a power of ten
 *   factor     = ("+" | "-") factor | "(" sum ")" | number | word | quoted name
 * </pre>
 */
public final class Definition {
    /** The aggregates. */
    public enum Function {
        COUNT(0),
        SUM(1),
        AVG(1),
        WAVG(2),
        MIN(1),
        MAX(1),
        FIRST(1),
        LAST(1),
        XOR(1),
        PRODUCT(1);

        private final int arity;

        Function(int arity) {
            this.arity = arity;
        }

        String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private static final int MAX_LENGTH = 4096;
    private static final int MAX_DEPTH = 64;
    private static final Pattern WORD = Pattern.compile("[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*+");
    private static final Pattern NUMBER = Pattern.compile("([0-9]++\\.?+[0-9]*+|\\.[0-9]++)([eE][+-]?[0-9]{1,2})?");

    private final String text;
    private final Function function;
    private final List<Polynomial> arguments = new ArrayList<>();
    private final Map<String, String> inputsByKey = new LinkedHashMap<>();
    private int position;

    private Definition(String text) {
        this.text = text;
        String name = Names.key(match(WORD));
        function = Arrays.stream(Function.values())
                .filter(candidate -> candidate.word().equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("'" + text + "' must start with one of "
                        + Arrays.stream(Function.values()).map(Function::word).collect(Collectors.joining(", "))));
    }

    public static Definition parse(String text) {
        if (text.length() > MAX_LENGTH) {
            throw new IllegalArgumentException(
                    "a measure's definition may have " + MAX_LENGTH + " characters, not " + text.length());
        }
        Definition definition = new Definition(text);
        definition.parseArguments();
        return definition;
    }

    Function function() {
        return function;
    }

    Polynomial argument(int index) {
        return arguments.get(index);
    }

    /** The names of the inputs, as first spelled. */
    public List<String> inputs() {
        return List.copyOf(inputsByKey.values());
    }

    public boolean sameAs(Definition other) {
        return function == other.function && arguments.equals(other.arguments);
    }

    private void parseArguments() {
        expect('(');
        for (int i = 0; i < function.arity; i++) {
            if (i > 0) {
                expect(',');
            }
            arguments.add(sum(0));
        }
        if (function == Function.COUNT) {
            take('*');
        }
        expect(')');
        skipSpaces();
        if (position < text.length()) {
            throw error("nothing more");
        }
    }

    private Polynomial sum(int depth) {
        Polynomial sum = product(depth);
        while (true) {
            if (take('+')) {
                sum = sum.plus(product(depth));
            } else if (take('-')) {
                sum = sum.plus(product(depth).negated());
            } else {
                return sum;
            }
        }
    }

    private Polynomial product(int depth) {
        Polynomial product = factor(depth);
        while (true) {
            if (take('*')) {
                product = product.times(factor(depth));
            } else if (take('/')) {
                product = product.times(reciprocal(depth));
            } else {
                return product;
            }
        }
    }

    private Polynomial reciprocal(int depth) {
        int start = position;
        Polynomial divisor = factor(depth);
        BigDecimal number = divisor.terms().getOrDefault(List.<String>of(), BigDecimal.ZERO);
        if (!divisor.inputs().isEmpty() || !number.unscaledValue().equals(BigInteger.ONE)) {
            position = start;
            throw error("a power of ten, the only exact divisor,");
        }
        return Polynomial.constant(BigDecimal.ONE.scaleByPowerOfTen(number.scale()));
    }

    private Polynomial factor(int depth) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException("an expression may nest " + MAX_DEPTH + " deep");
        }
        if (take('+')) {
            return factor(depth + 1);
        }
        if (take('-')) {
            return factor(depth + 1).negated();
        }
        if (take('(')) {
            Polynomial inner = sum(depth + 1);
            expect(')');
            return inner;
        }
        String number = match(NUMBER);
        if (!number.isEmpty()) {
            return Polynomial.constant(new BigDecimal(number));
        }
        String name = take('"') ? quoted() : match(WORD);
        if (name.isBlank()) {
            throw error("a column, a number or '('");
        }
        inputsByKey.putIfAbsent(Names.key(name), name.strip());
        return Polynomial.input(Names.key(name));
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

    private String match(Pattern pattern) {
        skipSpaces();
        Matcher matcher = pattern.matcher(text).region(position, text.length());
        if (!matcher.lookingAt()) {
            return "";
        }
        position = matcher.end();
        return matcher.group();
    }

    private boolean take(char symbol) {
        skipSpaces();
        boolean found = position < text.length() && text.charAt(position) == symbol;
        if (found) {
            position++;
        }
        return found;
    }

    private void expect(char symbol) {
        if (!take(symbol)) {
            throw error("'" + symbol + "'");
        }
    }

    private void skipSpaces() {
        while (position < text.length() && Character.isWhitespace(text.charAt(position))) {
            position++;
        }
    }

    private IllegalArgumentException error(String expected) {
        return new IllegalArgumentException("expected " + expected + " at character " + (position + 1) + " of '" + text
                + "'; a column whose name is not a plain word goes in double quotes");
    }
}
