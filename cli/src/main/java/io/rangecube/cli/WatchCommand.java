package io.rangecube.cli;

import io.rangecube.Counters;
import io.rangecube.Cube;
import io.rangecube.TimeStep;
import io.rangecube.cli.output.Figures;
import io.rangecube.cli.output.RowWriter;
import io.rangecube.cli.output.TableWriter;
import io.rangecube.cli.output.Terminal;
import io.rangecube.cli.query.Answer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "watch",
        description = {
            "Refreshes a query in the terminal, with the ingest rate and lag. Ctrl-C ends it.",
            "The lag is the number of events that are accepted but not yet visible."
        },
        footer = "  rangecube watch live.cube notional vwap close --by symbol --top 10")
final class WatchCommand extends AskingCommand {
    private static final int LINES_AROUND_ROWS = 6;

    @Option(names = "--interval", paramLabel = "STEP", description = "The time between refreshes. Default: 1s.")
    String interval = "1s";

    @Mixin
    TimesFlag times = new TimesFlag();

    @Option(names = "--count", paramLabel = "N", description = "Ends after this many refreshes.")
    long count = Long.MAX_VALUE;

    @Override
    void ask(Terminal terminal, Cube cube) throws InterruptedException {
        Duration pause = TimeStep.parse(interval).nominal();
        Counters before = cube.counters();
        long beforeNanos = System.nanoTime();
        for (long frame = 0; frame < count; frame++) {
            // Even the first frame waits a little, to have a rate.
            Thread.sleep(frame == 0 ? Duration.ofMillis(100) : pause);
            Counters now = cube.counters();
            long nanos = System.nanoTime();
            List<String> lines =
                    new ArrayList<>(List.of(directory + ": " + activity(before, now, nanos - beforeNanos), ""));
            List<String> warnings = new ArrayList<>();
            // Prepared anew, because a time of day means the cube's latest date, and unknown members may appear.
            addRows(
                    lines,
                    flags.prepare(cube, measures, times.given ? Set.of(Answer.Detail.TIMES) : Set.of(), warnings::add),
                    terminal.isOutTerminal()
                            ? Math.max(1, terminal.height() - LINES_AROUND_ROWS - warnings.size())
                            : Integer.MAX_VALUE);
            lines.addAll(warnings);
            terminal.frame(lines);
            before = now;
            beforeNanos = nanos;
        }
    }

    private static String activity(Counters before, Counters now, long nanos) {
        if (now.writerPid() == 0) {
            return "no writer";
        }
        long events = now.visible() - (before.writerPid() == now.writerPid() ? before.visible() : 0);
        return "writer " + now.writerPid() + ", ingest rate " + Figures.rate(Math.max(0, events), nanos)
                + " events/s, lag " + Figures.count(Math.max(0, now.accepted() - now.visible()), "event") + ", "
                + now.visible() + " visible, " + now.refused() + " refused";
    }

    /** What does not fit is left out: the oldest of rows that go by time, and otherwise the last. */
    private void addRows(List<String> lines, Answer answer, int room) {
        Deque<List<@Nullable Object>> shown = new ArrayDeque<>();
        boolean keepLatest = answer.isInTimeOrder();
        long total = answer.forEachRow(row -> {
            shown.add(row);
            if (shown.size() > room) {
                var _ = keepLatest ? shown.removeFirst() : shown.removeLast();
            }
        });
        RowWriter table = new TableWriter(lines::add, answer.columns());
        shown.forEach(table::row);
        table.finish();
        if (total > shown.size()) {
            lines.add("(" + Figures.count(total - shown.size(), keepLatest ? "earlier row" : "more row") + ")");
        }
    }
}
