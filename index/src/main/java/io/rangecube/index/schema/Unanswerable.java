package io.rangecube.index.schema;
/** Refuses a query for a reason that shows only while it runs. Any other failure then means that the data makes no sense. */
public final class Unanswerable extends IllegalArgumentException {
    public Unanswerable(String message) {
        super(message);
    }

    /** The refusal of something that a cube of cells cannot do. */
    public static Unanswerable withoutEvents(String what, CompiledSchema schema) {
        return new Unanswerable(what + " needs the events, "
                + (schema.keepsEvents()
                        ? "which an earlier release wrote; open a writer on the cube to convert them, or make a backup and use that"
                        : "and this cube has aggregates only; load the rows into a cube that keeps events"));
    }
}
