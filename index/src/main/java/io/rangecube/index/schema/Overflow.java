package io.rangecube.index.schema;

/** Says that a measure cannot hold a number. It is the cause of the refusal, so that a loader can choose a cure. */
public final class Overflow extends ArithmeticException {
    /** What is too large. */
    public enum Kind {
        /** The value of one event, whatever the cube holds. */
        EVENT,
        /** A sum that would have more room if its measure were wide. */
        NARROW_SUM,
        /** A sum that is as wide as it can be. */
        WIDEST_SUM
    }

    private final Kind kind;

    public Overflow(Kind kind, String message) {
        super(message);
        this.kind = kind;
    }

    public Kind kind() {
        return kind;
    }
}
