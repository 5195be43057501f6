package io.rangecube.ingest.load.run;

import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.LoadListener;
import io.rangecube.ingest.load.option.FileOptions;
import java.util.function.Supplier;

/** Tells a live run which rows their source has sent before, and warns where one may not be a repeat. Not thread-safe. */
final class SourceFilter {
    final int id;

    private final CubeWriter writer;
    private final String name;
    private final LoadListener listener;
    private final long lastAtStart;
    private final int window;
    private long last;

    // The latest numbers that this run has skipped, as a half-open range.
    private long gapFrom;
    private long gapTo;
    private boolean warned;

    SourceFilter(CubeWriter writer, String name, FileOptions options) {
        this.writer = writer;
        this.name = name;
        listener = options.listener;
        if (options.restartSources) {
            writer.restartSource(name);
        }
        id = options.sequenceWindow == null ? writer.sourceId(name) : writer.sourceId(name, options.sequenceWindow);
        window = writer.sequenceWindow(name);
        lastAtStart = writer.lastSequence(name).orElse(-1);
        last = lastAtStart;
    }

    boolean isAhead(long number) {
        return number > last;
    }

    /** Decides on a number that is not ahead. */
    boolean isRepeat(long number, boolean cancels, Supplier<String> place) {
        if (number > last - window && !writer.hasSequence(name, number)) {
            return false;
        }
        if (!warned && number >= gapFrom && number < gapTo && number <= last - window) {
            warn(place.get() + ": the number " + number + " fills a gap, but is dropped since " + last
                    + " came before it; give a --sequence-window above " + (last - number));
        } else if (!warned && cancels && number > lastAtStart) {
            warn(place.get() + ": this cancel is dropped, since an earlier row had its number " + number
                    + "; a cancel needs a number of its own");
        }
        return true;
    }

    private void warn(String warning) {
        warned = true;
        listener.warning(warning);
    }

    void sent(long number) {
        if (number > last + 1 && last >= 0) {
            gapFrom = last + 1;
            gapTo = number;
        }
        last = Math.max(last, number);
    }
}
