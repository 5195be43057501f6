package io.rangecube.cli.output;

import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** The progress of a load, redrawn at most ten times a second. */
public final class ProgressBar {
    private static final int WIDTH = 24;
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Terminal terminal;
    private long start = System.nanoTime();
    private long shownAt = start - PAUSE_NANOS;
    private long lastRows;

    public ProgressBar(Terminal terminal) {
        this.terminal = terminal;
    }

    /** A fraction of 0 is unknown, and gets no bar. */
    public void show(double fraction, long rows) {
        long now = System.nanoTime();
        if (rows < lastRows) {
            start = shownAt;
        }
        lastRows = rows;
        if (now - shownAt >= PAUSE_NANOS) {
            shownAt = now;
            int filled = (int) Math.round(Math.min(1, fraction) * WIDTH);
            String bar = String.format(
                    Locale.ROOT, "[%s%s] %3.0f%%  ", "#".repeat(filled), "-".repeat(WIDTH - filled), 100 * fraction);
            terminal.progress((fraction > 0 ? bar : "") + Figures.count(rows, "row") + ", "
                    + Figures.rate(rows, now - start) + "/s");
        }
    }
}
