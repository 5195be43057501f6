package io.rangecube.examples;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Snapshot;
import io.rangecube.TimeStep;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;

/**
 * Follows a cube from a second process, which needs only rangecube-index and no JVM flag. Run with the directory of
 * the cube that {@code FeedHandler} writes. It ends once the feed has been quiet for a second.
 */
public final class LiveReader {
    private LiveReader() {}

    public static void main(String[] args) throws InterruptedException {
        try (Cube cube = Cube.open(Path.of(args[0]))) {
            Query vwap = cube.query("vwap", "volume").where("symbol", "AAA").prepare();
            long seen;
            do {
                seen = cube.version();
                Row row = vwap.run();
                if (row.has(0)) {
                    System.out.println("AAA vwap " + row.asDecimal(0) + " on " + row.asLong(1) + " shares");
                }
            } while (cube.awaitVersionAfter(seen, Duration.ofSeconds(1)));
            printReport(cube);
        }
    }

    /** Two queries on one snapshot agree with each other, whatever the writer does meanwhile. */
    private static void printReport(Cube cube) {
        Query leaders = cube.query("notional").by("symbol").top(2).prepare();
        Query bars = cube.query("open", "high", "low", "close")
                .where("symbol", "AAA")
                .by(TimeStep.parse("1m"))
                .prepare();
        try (Snapshot snapshot = cube.snapshot()) {
            for (Cursor leader = leaders.cursor(snapshot); leader.next(); ) {
                System.out.println(leader.member(0) + " traded " + leader.asDecimal(0));
            }
            for (Cursor bar = bars.cursor(snapshot); bar.next(); ) {
                // A minute of nothing but odd lots has no prices.
                if (bar.has(0)) {
                    System.out.println(Instant.EPOCH.plusNanos(bar.time()) + " open " + bar.asDecimal(0) + " high "
                            + bar.asDecimal(1) + " low " + bar.asDecimal(2) + " close " + bar.asDecimal(3));
                }
            }
        }
    }
}
