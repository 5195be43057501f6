package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.sequence.Message;

/** Reads the source and the {@link Message} of a slot of the {@link Ring}. Not thread-safe. */
final class SlotMessages {
    static final int NO_SOURCE = -1;

    private final Message message = new Message();
    private final boolean timed;
    private final int firstInput;
    private final int sourceIndex;

    SlotMessages(CompiledSchema schema) {
        timed = schema.hasTime();
        firstInput = Events.firstInput(schema);
        sourceIndex = Ring.sourceIndex(schema);
    }

    int source(long[] slots, int at) {
        return (int) slots[at + sourceIndex] - 1;
    }

    /** Always the same object. */
    Message of(long[] slots, int at, boolean cancels) {
        long flags = slots[at + Events.FLAGS];
        boolean hasTime = timed
                && (flags & Ring.BY_ID) == 0
                && slots[at + Events.FIRST_COORDINATE + CompiledSchema.TIME] != EventFields.UNSET;
        message.number = slots[at + sourceIndex + 1];
        message.time = hasTime ? slots[at + Events.TIME] : Message.NO_TIME;
        message.cancels = cancels;
        message.values(slots, at + firstInput, at + ((flags & Ring.SKIPS) == 0 ? sourceIndex : firstInput));
        return message;
    }
}
