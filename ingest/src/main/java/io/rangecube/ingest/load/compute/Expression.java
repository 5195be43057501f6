package io.rangecube.ingest.load.compute;

import java.math.BigDecimal;
import java.util.List;
import java.util.function.BiConsumer;

/** The formula of a computed column. Two that differ only in spaces or in needless brackets are equal. */
public sealed interface Expression {
    record Constant(BigDecimal number) implements Expression {}

    record Text(String text) implements Expression {}

    record Column(String name) implements Expression {}

    record Arithmetic(char operator, Expression left, Expression right) implements Expression {}

    record Absolute(Expression inner) implements Expression {}

    record Choice(Comparison test, Expression then, Expression otherwise) implements Expression {}

    /** It compares text if either side is text, and numbers if either is a number. Two columns are numbers if both read as such. */
    record Comparison(String operator, Expression left, Expression right) {
        boolean isOfText() {
            return left instanceof Text || right instanceof Text;
        }

        boolean isOfNumbers() {
            return !isOfText() && (left.isNumber() || right.isNumber());
        }
    }

    /** Whether this is a number however it is used. A bare column may be text as well. */
    default boolean isNumber() {
        return switch (this) {
            case Constant _, Arithmetic _, Absolute _ -> true;
            case Text _, Column _ -> false;
            case Choice choice -> (choice.then.isNumber() || choice.otherwise.isNumber()) && !choice.hasWords();
        };
    }

    /** Whether this may give text that is not empty, and so cannot be used as a number. */
    default boolean hasWords() {
        return this instanceof Text literal
                ? !literal.text.isEmpty()
                : this instanceof Choice choice && (choice.then.hasWords() || choice.otherwise.hasWords());
    }

    /** Names each column that it reads, and says whether as a number. */
    default void forEachColumn(boolean asNumber, BiConsumer<String, Boolean> action) {
        switch (this) {
            case Constant _, Text _ -> {}
            case Column column -> action.accept(column.name, asNumber);
            case Absolute absolute -> absolute.inner.forEachColumn(true, action);
            case Arithmetic arithmetic ->
                List.of(arithmetic.left, arithmetic.right).forEach(side -> side.forEachColumn(true, action));
            case Choice choice -> {
                List.of(choice.test.left, choice.test.right)
                        .forEach(side -> side.forEachColumn(choice.test.isOfNumbers(), action));
                List.of(choice.then, choice.otherwise)
                        .forEach(side -> side.forEachColumn(asNumber || isNumber(), action));
            }
        }
    }
}
