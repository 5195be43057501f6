package io.rangecube;

/** How a range dimension compares with a number in {@link QueryBuilder#where(String, Comparison, java.math.BigDecimal)}. */
public enum Comparison {
    /** {@code <} */
    LESS,
    /** {@code <=} */
    AT_MOST,
    /** {@code >=} */
    AT_LEAST,
    /** {@code >} */
    GREATER
}
