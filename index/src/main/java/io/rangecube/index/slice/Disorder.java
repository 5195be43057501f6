package io.rangecube.index.slice;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import java.util.ArrayList;
import java.util.List;

/**
 * Watches for events that come far out of the order of time, as a file that is sorted by symbol does, and whose slices therefore
 * cover much of each other's time. It samples them, and a slice is <em>behind</em> if many of its events are earlier than the end
 * of the slice before. None of this is stored. Not thread-safe; allocates nothing while events are in order.
 */
public final class Disorder {
    /** Slices that were behind one after another: the coordinates that they cover, both included, and their events. */
    public record Run(long first, long last, long events) {}

    private static final int STRIDE = 64;

    /** A slice is behind if so many of its samples are, and one in four. */
    private static final int LEAST_SAMPLES = 16;

    /** A batch has jumped if it would make its slice so many times as long as its pace so far suggests. */
    private static final int JUMP = 8;

    private static final int LEAST_EVENTS_FOR_PACE = 256;

    private final SliceWriter writer;
    private final List<Run> runs = new ArrayList<>();
    private boolean inRun;

    // The latest sample of the slice before, and what is known of the open one.
    private long frontier;
    private long latest;
    private int samples;
    private int behind;

    private int untilSample;
    private long slice;
    private boolean mayCloseEarly = true;

    /** Starts at the last coordinate in use. */
    public Disorder(SliceWriter writer, long last) {
        this.writer = writer;
        frontier = last;
    }

    /** Comes between the writer's {@link SliceWriter#begin begin} and the events with a noted span of its batch. */
    public void before(Events events, int members) {
        slice = writer.open();
        if (mayCloseEarly && jumps(events, members)) {
            // Only once for each full slice, so that two feeds that take turns cannot make a slice of every batch.
            mayCloseEarly = false;
            writer.close();
            endSlice();
        }
        long[] times = events.coordinates[CompiledSchema.TIME];
        for (; untilSample < events.size; untilSample += STRIDE) {
            samples++;
            behind += times[untilSample] < frontier ? 1 : 0;
            latest = Math.max(latest, times[untilSample]);
        }
        untilSample -= events.size;
    }

    private boolean jumps(Events events, int members) {
        if (events.least >= frontier && events.greatest - latest < SliceWriter.MIN_SPAN) {
            return false;
        }
        long held = writer.header(slice, Slices.EVENTS);
        long first = writer.header(slice, Slices.FIRST);
        long last = writer.header(slice, Slices.LAST);
        double expected =
                (double) (last - first + 1) * (double) SliceWriter.eventsPerSlice(members) / (double) Math.max(1, held);
        return held >= LEAST_EVENTS_FOR_PACE
                && (double) (Math.max(last, events.greatest) - Math.min(first, events.least))
                        > JUMP * Math.max(expected, (double) (last - first + SliceWriter.MIN_SPAN));
    }

    /** Comes after the writer's {@link SliceWriter#end end}. */
    public void after() {
        if (writer.open() != slice) {
            mayCloseEarly = true;
            endSlice();
        }
    }

    private boolean isBehind() {
        return behind >= Math.max(LEAST_SAMPLES, samples / Slices.FAN_OUT);
    }

    private void endSlice() {
        boolean joins = inRun;
        inRun = isBehind();
        if (inRun || (joins && behind > samples / Slices.FAN_OUT)) {
            Run run = new Run(
                    writer.header(slice, Slices.FIRST), writer.header(slice, Slices.LAST), (long) STRIDE * behind);
            Run before = joins ? runs.removeLast() : new Run(run.first, run.last, 0);
            runs.add(new Run(
                    Math.min(before.first, run.first), Math.max(before.last, run.last), before.events + run.events));
        }
        frontier = samples == 0 ? frontier : latest;
        latest = 0;
        samples = 0;
        behind = 0;
        slice = writer.open();
    }

    /** Whether {@link #takeRuns} has any to give, if asked for those that go on too or not. */
    public boolean hasRuns(boolean unfinished) {
        return unfinished ? !runs.isEmpty() || isBehind() : !runs.isEmpty() && !inRun;
    }

    /** Gives up all the runs. The writer must have begun. */
    public List<Run> takeRuns() {
        slice = writer.open();
        if (writer.header(slice, Slices.EVENTS) > 0) {
            endSlice();
        }
        inRun = false;
        behind = 0;
        List<Run> taken = List.copyOf(runs);
        runs.clear();
        return taken;
    }
}
