package io.rangecube.index.update;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.state.StateCheck;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.storage.heap.ScratchBlocks;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class CubeUpdaterTest {
    private static final int MEMBERS = 3;

    @SuppressWarnings("ArrayRecordComponent")
    private record Event(long[] point, long[] cell) {}

    private final List<Event> model = new ArrayList<>();
    private Random random;
    private CompiledSchema schema;
    private Transaction cube;

    private void create(ScratchBlocks store, int dimensions) {
        Schema.Builder builder =
                Schema.builder().decimal("p", 2).decimal("q", 0).ohlcv("p", "q");
        builder.measure("x", "xor(q)").measure("g", "product(p)").wide("notional");
        for (int d = 0; d < dimensions; d++) {
            if (d == 0 && random.nextInt(4) > 0) {
                builder.time(Duration.ofSeconds(1), ZoneOffset.UTC);
            } else if (random.nextBoolean()) {
                builder.category("d" + d);
            } else {
                builder.range("d" + d, 0, random.nextInt(dimensions > 5 ? 2 : 7));
            }
        }
        schema = new CompiledSchema(builder.build());
        cube = new Transaction(store, Transaction.createRoot(store, schema.schema(), plan()), schema, (_, _) -> {});
        for (int d = 0; d < dimensions; d++) {
            for (int id = 0; schema.isCategory(d) && id < MEMBERS; id++) {
                cube.dictionaries().of(d).add("m" + id);
            }
        }
        model.clear();
    }

    private IndexPlan plan() {
        return IndexPlan.of(schema.schema(), List.of(Layout.values()).get(random.nextInt(4)), random.nextInt(1, 4));
    }

    private long coordinate(int dimension) {
        if (schema.isTime(dimension)) {
            return TimeAxis.EPOCH_COORDINATE + random.nextInt(random.nextBoolean() ? 4 : 150) - 2;
        }
        return random.nextLong(schema.isCategory(dimension) ? MEMBERS : schema.extent(dimension));
    }

    @Property(tries = 120, seed = "10")
    void everyCuboidEqualsAScanAfterRandomChanges(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 8) int dimensions) {
        random = new Random(seed);
        try (ScratchBlocks store = new ScratchBlocks()) {
            create(store, dimensions);
            for (int round = 0; round < 8; round++) {
                int change = random.nextInt(8);
                if (change == 0 && schema.hasTime()) {
                    long before = coordinate(0);
                    Trimming.run(cube, before);
                    model.removeIf(event -> event.point[0] < before);
                } else if (change == 1) {
                    Reindexing.run(cube, plan());
                } else if (change == 2 && !model.isEmpty()) {
                    long[] point = model.remove(random.nextInt(model.size())).point;
                    Selection cell = new Selection(schema);
                    cell.point(point, -1);
                    new CubeUpdater(cube).cancelByRemainder(-1, point, scan(cell));
                } else {
                    add(change == 3);
                }
                cube.state().moveTo(cube.commit());
                store.commit();
                check();
            }
        }
    }

    @Example
    void verifyingFindsARollUpThatMissedABatch() {
        random = new Random(1);
        try (ScratchBlocks store = new ScratchBlocks()) {
            create(store, 3);
            add(false);
            cube.commit();
            store.commit();
            long stale = cube.state().root().directory(1);
            add(false);
            cube.state().root().directory(1, stale);
            cube.state().moveTo(cube.commit());
            List<String> problems = new ArrayList<>();
            StateCheck.run(cube.state(), problems::add);
            assertThat(problems).anyMatch(problem -> problem.contains("not the roll-up"));
        }
    }

    private void add(boolean bulk) {
        Events events = new Events(schema);
        for (int i = random.nextInt(random.nextInt(12) == 0 ? 1200 : 40); i >= 0; i--) {
            long[] row = new long[Events.rowLongs(schema)];
            row[Events.FLAGS] = (!bulk && random.nextInt(20) == 0 ? Events.OVERWRITES : 0)
                    | (random.nextInt(9) == 0 ? Events.VOLUME_ONLY : 0);
            for (int d = 0; d < schema.dimensionCount(); d++) {
                row[Events.FIRST_COORDINATE + d] = coordinate(d);
            }
            row[Events.TIME] =
                    schema.hasTime() ? schema.time().start(row[Events.FIRST_COORDINATE]) + random.nextInt(3) : 0;
            for (int input = Events.firstInput(schema); input < row.length; input++) {
                row[input] = random.nextInt(9) == 0 ? Formula.MISSING : random.nextInt(-5, 6);
            }
            events.add(row);
        }
        EventCells cells = new EventCells(schema);
        for (int i = 0; i < events.size; i++) {
            long[] row = events.read(i, new long[events.columns.length]);
            Event event = new Event(
                    Arrays.copyOfRange(row, Events.FIRST_COORDINATE, Events.firstInput(schema)),
                    cells.of(row, cube.state().root().arrivals() + i));
            if ((row[Events.FLAGS] & Events.OVERWRITES) != 0) {
                model.removeIf(earlier -> Arrays.equals(earlier.point, event.point));
            }
            model.add(event);
        }
        if (bulk) {
            BulkUpdater rows = new BulkUpdater(cube);
            rows.add(events);
            rows.settle();
        } else {
            new CubeUpdater(cube).add(events);
        }
    }

    private long[] scan(Selection box) {
        long[] total = new long[schema.lanes().count()];
        schema.lanes().clear(total);
        model.stream()
                .filter(event -> IntStream.range(0, box.lo.length)
                        .allMatch(d -> box.count(d, event.point[d], event.point[d] + 1) > 0))
                .forEach(event -> schema.lanes().merge(total, event.cell));
        return total;
    }

    private void check() {
        List<String> problems = new ArrayList<>();
        StateCheck.run(cube.state(), problems::add);
        assertThat(problems).isEmpty();
        assertThat(cube.state().root().magnitude(Lanes.ROWS)).isEqualTo(model.size());
        if (schema.hasTime()) {
            assertThat(cube.state().root().timeFrom())
                    .isEqualTo(model.stream().mapToLong(e -> e.point[0]).min().orElse(0));
            assertThat(cube.state().root().timeTo())
                    .isEqualTo(
                            model.stream().mapToLong(e -> e.point[0] + 1).max().orElse(0));
        }
        for (int i = 0; i < 12; i++) {
            CuboidReader cuboid =
                    cube.state().planner().cuboid(i % cube.state().planner().cuboidCount());
            Selection box = new Selection(schema);
            for (int d = 0; d < schema.dimensionCount(); d++) {
                if (cuboid.shape().has(d) && random.nextBoolean()) {
                    long a = coordinate(d);
                    long b = coordinate(d);
                    box.window(d, Math.min(a, b), Math.max(a, b) + 1);
                }
            }
            Accumulator actual = Accumulator.ofAll(schema.lanes());
            cuboid.aggregate(box, actual);
            assertThat(actual.values).as("%s", cuboid.shape().cuboid()).isEqualTo(scan(box));
        }
    }
}
