package io.rangecube.bench.feed;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Jvm;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import org.HdrHistogram.Histogram;

/** A second JVM that times random VWAPs one after another, every other one up to the present. It takes a {@link Pace} a line, and answers each with the p99 in nanoseconds. */
public final class ReaderProcess implements AutoCloseable {
    private static final String REPLY = "reader: ";

    private final Process process;
    private final PrintStream requests;
    private final BufferedReader replies;

    /** Starts the process and waits until it has the cube open. */
    ReaderProcess(Run run, Path cube) throws IOException {
        process = Jvm.command(run, List.of(), ReaderProcess.class, cube.toString())
                .redirectInput(Redirect.PIPE)
                .redirectOutput(Redirect.PIPE)
                .start();
        requests = new PrintStream(process.getOutputStream(), true, UTF_8);
        replies = process.inputReader(UTF_8);
        reply();
    }

    void start(Pace pace) {
        requests.println(pace.line());
    }

    /** Waits for the end of the schedule. */
    double finish() throws IOException {
        return Double.parseDouble(reply());
    }

    /** Skips what a profiler or the JVM prints. */
    private String reply() throws IOException {
        for (String line = replies.readLine(); line != null; line = replies.readLine()) {
            if (line.startsWith(REPLY)) {
                return line.substring(REPLY.length());
            }
        }
        throw new IOException("the reader ended early");
    }

    @Override
    public void close() {
        requests.close();
        process.onExit().join();
    }

    /** Takes the cube's directory. */
    public static void main(String[] arguments) throws IOException {
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        try (Cube cube = Cube.open(Path.of(arguments[0]))) {
            RandomWindows windows = RandomWindows.of(Workload.of(Run.current()));
            IntFunction<Query> vwaps = Question.bySymbol(windows.workload(), () -> cube.query("vwap"));

            Histogram nanos = Pace.histogram();
            System.out.println(REPLY + "ready");
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                Pace pace = Pace.parse(line);
                nanos.reset();
                pace.await(0);
                for (long asked = 0; pace.since(pace.count()) < 0; asked++) {
                    nanos.recordValue(timeQuery(vwaps, windows, Draws.of(pace.startNanos() + asked), asked % 2 == 1));
                }

                System.out.println(REPLY + nanos.getValueAtPercentile(99));
            }
        }
    }

    private static long timeQuery(IntFunction<Query> vwaps, RandomWindows windows, long draw, boolean untilNow) {
        long to = untilNow ? Long.MAX_VALUE : windows.workload().nanos(windows.to(draw));
        long start = System.nanoTime();
        if (Question.vwap(vwaps.apply(windows.symbol(draw))
                        .between(windows.workload().nanos(windows.from(draw)), to)
                        .run())
                < 0) {
            throw new IllegalStateException("a VWAP of positive prices is negative");
        }
        return System.nanoTime() - start;
    }
}
