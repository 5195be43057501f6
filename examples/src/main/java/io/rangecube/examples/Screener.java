package io.rangecube.examples;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Query;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A live screener. It keeps each symbol's change since its first trade, and asks again only about the symbols that have traded.
 * Run with the directory of the cube that {@code FeedHandler} writes, and the change in percent from which a symbol is shown. It
 * ends once the feed has been quiet for a second.
 */
public final class Screener {
    private Screener() {}

    public static void main(String[] args) throws InterruptedException {
        double least = Double.parseDouble(args[1]);
        Set<String> shown = new HashSet<>();
        try (Cube cube = Cube.open(Path.of(args[0]))) {
            int category = cube.schema().dimension("symbol");
            Query changes =
                    cube.query("percent=100*(close/open-1)").by("symbol").prepare();
            long seen = 0;
            do {
                // The version is read first, so a trade that comes meanwhile is reported next time at the latest.
                long version = cube.version();
                List<String> changed = cube.changedSince("symbol", seen);
                seen = version;
                for (Cursor row = changes.members(category, changed).cursor(); row.next(); ) {
                    boolean moved = row.has(0) && Math.abs(row.asDouble(0)) >= least;
                    if (moved && shown.add(row.member(0))) {
                        System.out.println(row.member(0) + " has moved " + row.asDecimal(0) + "%");
                    } else if (!moved && shown.remove(row.member(0))) {
                        System.out.println(row.member(0) + " is back within " + least + "%");
                    }
                }
            } while (cube.awaitVersionAfter(seen, Duration.ofSeconds(1)));
        }
    }
}
