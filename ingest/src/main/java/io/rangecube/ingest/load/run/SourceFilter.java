package io.rangecube.ingest.load.run;

import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.Verdict;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.pipeline.SequenceForecast;
import java.util.function.Supplier;

/** Tells a live run which rows their source has sent before, and stops at one that would be lost. Not thread-safe. */
final class SourceFilter {
    final int id;

    private final String name;
    private final String column;
    private final SequenceForecast forecast;

    // The latest numbers that this run has skipped and not seen since, as a half-open range.
    private long gapFrom;
    private long gapTo;

    SourceFilter(CubeWriter writer, Appender appender, String name, FileOptions options) {
        this.name = name;
        column = String.valueOf(options.sequenceColumn);
        if (options.restartSources) {
            writer.restartSource(name);
        }
        id = options.sequenceWindow == null ? writer.sourceId(name) : writer.sourceId(name, options.sequenceWindow);
        forecast = new SequenceForecast(writer, appender, id);
    }

    /** Whether the appender's event, which has this number, is to be sent. */
    boolean isNew(long number, boolean cancels, Supplier<String> place) {
        Verdict verdict = forecast.judge(cancels);
        if (verdict == Verdict.STARTS_AGAIN) {
            // No row to skip, since all the rest would follow it.
            throw new LoadException(place.get() + ": " + verdict.explain(name, number, "give --restart-sources"), null);
        } else if (verdict == Verdict.REPLAY && number >= gapFrom && number < gapTo) {
            throw new EventFiller.Misfit(
                    column,
                    number + " fills a gap that has left the window; it needed a --sequence-window above "
                            + (forecast.seen().last() - number) + " from the start",
                    false);
        } else if (verdict != Verdict.NEW && verdict != Verdict.REPLAY) {
            throw new EventFiller.Misfit(column, verdict.explain(name, number, "give --restart-sources"), false);
        }
        return verdict == Verdict.NEW;
    }

    void sent(long number, boolean cancels) {
        long last = forecast.seen().last();
        if (number > last + 1 && last != SeenNumbers.NONE) {
            gapFrom = last + 1;
            gapTo = number;
        } else if (number >= gapFrom && number < gapTo) {
            gapFrom = number + 1;
        }
        forecast.taken(cancels);
    }
}
