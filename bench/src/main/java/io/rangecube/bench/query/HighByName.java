package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.nio.file.Path;
import java.util.function.LongUnaryOperator;

/** A random symbol's high by its name, in a cube that it makes itself, so that it runs on release 2 too. The cube stays open. */
public final class HighByName implements LongUnaryOperator {
    private final RandomWindows windows;
    private final String[] names;
    private final Query query;

    public HighByName() {
        Run run = Run.current();
        Workload workload = Workload.of(run);
        Path path = CubeFeed.fill(run.scratch("high-" + System.identityHashCode(Cube.class) + ".cube"), workload);
        windows = RandomWindows.of(workload);
        names = workload.symbolNames();
        query = Cube.open(path).query("high").prepare();
    }

    @Override
    public long applyAsLong(long draw) {
        Row row = windows.bound(query.member(CubeFeed.SYMBOL, names[windows.symbol(draw)]), draw)
                .run();
        return row.has(0) ? row.asLong(0) : 0;
    }
}
