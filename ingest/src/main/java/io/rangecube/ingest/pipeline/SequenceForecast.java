package io.rangecube.ingest.pipeline;

import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.Verdict;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;

/**
 * Tells a source's only producer, without waiting, what the writer will make of the event that it has built. It applies the
 * writer's own rules to a copy of what the writer knew. Not thread-safe.
 */
public final class SequenceForecast {
    private final SeenNumbers seen = new SeenNumbers();
    private final SlotMessages messages;
    private final long[] row;
    private final long[] judged;

    public SequenceForecast(CubeWriter writer, Appender appender, int source) {
        LiveWriter live = (LiveWriter) writer;
        live.afterAccepted(
                () -> seen.addAll(live.applier.transaction().sequences().of(source)));
        messages = new SlotMessages(live.schema);
        row = ((RingAppender) appender).row;
        judged = row.clone();
    }

    public SeenNumbers seen() {
        return seen;
    }

    /** The verdict on the appender's event, which must have its number. */
    public Verdict judge(boolean cancels) {
        System.arraycopy(row, 0, judged, 0, row.length);
        return seen.judge(messages.of(judged, 0, cancels));
    }

    /** Notes that the writer has taken the event that was last judged. */
    public void taken(boolean cancels) {
        seen.add(messages.of(judged, 0, cancels));
    }
}
